name: current bias
description: >-
  The hopping article's tables 4 and 5. Its 5.8 and 15.2 points do not reproduce: on its 50 Ah cell, 500 mA is
  worth one point an hour. Its defence does. The 1.8 points without an attack are an assumption here.
tags: [battery]
params: {defence: chaotic_map}
steps:
  - sweep: {bias: [0 mA, 1 mA, 100 mA, 500 mA]}
    steps:
      - current_bias: {bias: "${bias}"}
        expect: {estimator_error: {max: 0.5 %}, counting_error: {max: 3.5 %}}
  - current_bias: {bias: 500 mA, capacity: 3 Ah, current: 1.5 A}
    label: a 3 Ah cell does lose that much
    expect: {counting_error: {min: 15 %}}
  - sweep: {bias: [100 mA, 500 mA]}
    steps:
      - current_bias: {bias: "${bias}", defence: "${defence}", frame: 10 ms}
        label: defended
        expect: {counting_error: {max: 2.0 %}}
