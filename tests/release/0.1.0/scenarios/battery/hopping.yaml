name: hopping
description: Every attacker against every kind of hops, on a simulated wire, with the least-squares receiver.
tags: [battery]
params: {hops: keyed_phase}
steps:
  - hopping: {amplitude: 0, hops: "${hops}", count: 20}
    label: no attacker
    expect: {reported: {max: 0 %}}
  - sweep: {attacker: [constant, tone, all_tones, own_sequence]}
    steps:
      - hopping: {attacker: "${attacker}", hops: "${hops}", count: 200}
        expect: {shift: {max: 1 %}, reported: {min: 100 %}}
  - sweep: {weak: [chaotic_map, aes]}
    steps:
      - hopping: {attacker: constant, hops: "${weak}", count: 5}
        label: a constant is rejected without the keyed phase too
        expect: {shift: {max: 1 %}, reported: {min: 100 %}}
      - hopping: {attacker: all_tones, hops: "${weak}", count: 5}
        label: but whoever knows the band sets the reading
        expect: {shift: {min: 95 %}, reported: {min: 100 %}}
  - hopping: {attacker: echo, hops: "${hops}", count: 5}
    label: an echo shifts the reading, and is reported
    expect: {shift: {min: 85 %}, reported: {min: 100 %}}
  - hopping: {attacker: gain, hops: "${hops}", count: 5}
    label: a gain goes unseen, so hopping is no substitute for a MAC
    expect: {shift: {min: 99 %}, reported: {max: 0 %}}
