name: field-cut
description: The field drops out, and the tag is authenticated again before the next sample. Runs on hardware too.
tags: [faults]
steps:
  - include: _start.yaml
  - fault: {kind: field_cut, transfer: 25, for: 50 ms}
  - measure: {count: 10, verify: each}
    expect:
      losses: {min: 1}
      lost_samples: {max: 0}
      recovery_time: {max: 2 s}
