name: energy
description: >
  Estimated energy for a sample, with the field always on and with the field off in between. The 1 W is the
  paper's figure for its reader, which gave 25.82 mJ a sample (section V-E); the 50 mW is an assumption.
  For a real bench, move `power` to its bench file, with your own figures.
tags: [timing, paper]
power: {field_on: 1 W, field_off: 50 mW}
steps:
  - include: _start_up.yaml
  - measure: {count: 100}
    label: as fast as possible
    expect: {energy_estimate: {max: 25.82 mJ}}
  - measure: {count: 10, period: 1 s}
    label: once a second, field on
    expect: {energy_estimate: {min: 999 mJ, max: 1001 mJ}}
  - measure: {count: 10, period: 1 s, field_off: true}
    label: once a second, field off between
    expect:
      energy_estimate: {max: 200 mJ}
      wake_time: {max: 130 ms}
      missed_deadlines: {max: 0}
