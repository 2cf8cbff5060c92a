name: suppressed warning
description: >-
  The cell voltages are frozen while the pack runs empty, so the controller never warns of undervoltage. The
  detectors object long before the cells are in danger.
tags: [battery]
params: {after: 6 min}
steps:
  - include: _path.yaml
  - pack: {soc: 60 %}
  - forge: {kind: stuck, channel: voltage, after: "${after}"}
  - drive: {load: [{current: 0 A, for: 5 s}, {current: 9 A, for: 25 s}, {current: 5 A, for: 20 s}], for: 1 h}
    expect:
      true_voltage.min: {max: 2.5 V}
      missed_warning: {min: 1 s}
      time_to_alarm: {max: 90 s}
      false_alarms: {max: 0}
