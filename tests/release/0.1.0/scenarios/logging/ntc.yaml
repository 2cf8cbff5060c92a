name: ntc
description: The emulated thermistor over the automotive range, beyond it, and following the sensor.
steps:
  - mcu_session
  - ntc: {temperature: -40 degC, to: 125 degC, count: 166}
    label: whole range
    expect:
      in_range: {min: 1}
      error: {min: -0.15 K, max: 0.15 K}
  - ntc: {temperature: 130 degC}
    label: too hot
    expect:
      in_range: {max: 0}
  - include: _sensor.yaml
  - ntc: {count: 5, pause: 1 s}
    label: over NFC
    expect:
      in_range: {min: 1}
      error: {min: -0.15 K, max: 0.15 K}
  - wait: 2.1 s
  - read_ntc:
    label: stale
    expect:
      in_range: {max: 0}
