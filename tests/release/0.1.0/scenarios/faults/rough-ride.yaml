name: rough-ride
description: The tag, its sensor and the air fail in turn for a moment, and no sample is lost.
tags: [faults]
steps:
  - include: _start.yaml
  - sweep:
      kind: [tag_removed, tag_moved, brown_out, jamming, collision, bit_flip, reply_cut, reply_late,
             sensor_brown_out, sensor_nak, data_nak, bus_held]
    steps:
      - fault: {kind: "${kind}", transfer: 9, for: 20 ms}
      - measure: {count: 4, verify: each}
        expect:
          temperature: {min: 24.9 degC, max: 25.1 degC}
          retries: {min: 1}
          lost_samples: {max: 0}
      - clear_faults
