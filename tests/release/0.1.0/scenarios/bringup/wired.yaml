name: bringup-wired
description: >
  What I2C on the wired bus assumes of its adapter. It needs a BMP180 there. A wait that is too short, or whose
  clock pulses reach the bus, shows as a conversion that has not ended.
tags: [bringup]
requires: [wired]
steps:
  - i2c: {address: 0x77, write: D0, equals: "55"}
    label: STOP before the read
  - i2c: {address: 0x77, write: D0, equals: "55", repeated_start: true}
    label: repeated START
  - wired_measure: {count: 10, pressure: true, oversampling: 3}
    label: waits inside the adapter
    expect:
      temperature: {min: -40 degC, max: 85 degC}
      pressure: {min: 300 hPa, max: 1100 hPa}
