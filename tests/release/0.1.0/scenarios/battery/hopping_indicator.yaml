name: hopping indicator
description: The article's two bursts as its own receiver sees them, and how a large reading hides them.
tags: [battery]
steps:
  - hopping: {hops: chaotic_map, receiver: published, reading: 3.9, amplitude: 0.1, count: 100}
    expect: {indicator_peak: {min: 0.11, max: 0.17}}
  - hopping: {hops: chaotic_map, receiver: published, reading: 3.9, amplitude: 0.2, count: 100}
    expect: {indicator_peak: {min: 0.21, max: 0.27}}
  - hopping: {hops: chaotic_map, receiver: published, reading: 25, amplitude: 0, count: 100}
    label: a reading of 25 leaks more than the first burst, with no attacker
    expect: {indicator_peak: {min: 0.17}}
  - hopping: {hops: chaotic_map, reading: 25, amplitude: 0.1, count: 10}
    label: the least-squares receiver returns what was injected
    expect: {indicator: {min: 0.0995, max: 0.1005}}
