name: fixed-rate
description: Sampling on a schedule, up to the paper's 33 samples a second, with no deadline missed.
tags: [timing]
params: {samples: 100}
steps:
  - include: _start_up.yaml
  - sweep: {rate: [5 Hz, 10 Hz, 20 Hz, 33 Hz]}
    steps:
      - measure: {count: "${samples}", rate: "${rate}"}
        expect:
          missed_deadlines: {max: 0}
          jitter.p99: {max: 2 ms}
