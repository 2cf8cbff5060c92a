name: soak
description: >
  The sensor is read for hours in a hot chamber, with the field on. No sample may be lost, and its error against the
  reference thermometer may neither leave the tolerance nor drift.
tags: [qualification]
params:
  temperature: 85 degC
  duration: 8 h
  period: 1 min
  tolerance: 1 K
  drift_max: 0.3 K
  steady_for: 5 min
  poll: 30 s
steps:
  - include: _settle.yaml
    with: {target: "${temperature}", steady_for: "${steady_for}", poll: "${poll}"}
  - include: _start.yaml
  - measure: {count: 20}
    id: dut_before
    label: sensor before
  - read: {device: dmm, value: temperature}
    id: reference_before
    label: reference before
  - measure: {duration: "${duration}", period: "${period}", on_loss: skip}
    id: soak
    label: soak
    background: {device: dmm, value: temperature, every: "${period}"}
    verifies: ENDURANCE
    expect:
      lost_samples: {max: 0}
      missed_deadlines: {max: 0}
      dmm_temperature: {nominal: "${temperature}", tolerance: 2 K}
  - measure: {count: 20}
    id: dut_after
    label: sensor after
  - read: {device: dmm, value: temperature}
    id: reference_after
    label: reference after
  - compute: {error: soak.temperature.mean - soak.dmm_temperature.mean}
    label: sensor less reference, over the soak
    verifies: ACCURACY
    expect: {error: {nominal: 0 K, tolerance: "${tolerance}"}}
  - compute:
      error_before: dut_before.temperature.mean - reference_before.temperature
      error_after: dut_after.temperature.mean - reference_after.temperature
      drift: error_after - error_before
    label: change of the error
    verifies: DRIFT
    expect: {drift: {nominal: 0 K, tolerance: "${drift_max}"}}
