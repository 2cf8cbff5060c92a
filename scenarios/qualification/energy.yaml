name: energy by phase
description: >
  What the reader and its tag draw in each phase of a readout, from a Power Profiler Kit II in the reader's supply.
  The budget for a sample is the 25.82 mJ of the readout paper (section V-E); the others are examples.
tags: [qualification]
params:
  samples: 20
  start_up_max: 120 mJ
  sample_max: 25.82 mJ
  peak_max: 150 mA
  idle_max: 100 mW
steps:
  - background: power
    steps:
      - discover:
        id: found
      - authenticate:
        id: trusted
      - harvest:
        id: powered
      - init_tag:
        id: tag
      - init_sensor:
        id: sensor
      - compute:
          start_up_energy: >-
            sum(found.power_energy, trusted.power_energy, powered.power_energy, tag.power_energy, sensor.power_energy)
        label: from field on to a sensor that is ready
        verifies: ENERGY-START
        expect: {start_up_energy: {max: "${start_up_max}"}}
      - measure: {count: "${samples}"}
        label: sampling
        verifies: ENERGY-SAMPLE
        expect:
          power_energy_each: {max: "${sample_max}"}
          power_peak: {max: "${peak_max}"}
          power_lost: {max: 0}
      - field_off
      - wait: 200 ms
        label: field off
        verifies: ENERGY-IDLE
        expect: {power_power: {max: "${idle_max}"}}
