name: range
description: >
  Harvesting at 3 V works up to 5.4 cm; beyond that the tag answers but cannot power its sensor (thesis,
  section 5.3.1.2). The virtual field is calibrated to that figure, so this tests the readout, not the antenna.
tags: [timing, paper]
requires: [virtual]
steps:
  - sweep: {distance: [1 cm, 2 cm, 3 cm, 4 cm, 5 cm, 5.4 cm]}
    steps:
      - simulate: {distance: "${distance}"}
      - include: _start_up.yaml
      - measure: {count: 10}
        expect:
          sample_time: {max: 27.2 ms}
          retries: {max: 0}
      - field_off
  - sweep: {distance: [5.5 cm, 6 cm]}
    steps:
      - simulate: {distance: "${distance}"}
      - discover
      - authenticate
      - harvest:
        expect_failure: field_too_weak
      - field_off
