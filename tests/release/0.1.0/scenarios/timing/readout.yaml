name: readout
description: The whole sequence once, then samples as fast as the bench can take them.
params: {samples: 100}
steps:
  - discover
  - authenticate
  - harvest: {voltage: 3.0 V}
  - init_tag
  - init_sensor
  - measure: {count: "${samples}", verify: last}
    expect:
      temperature: {min: -40 degC, max: 85 degC}
      sample_time.p99: {max: 30 ms}
  - read_sram: {bytes: 256}
