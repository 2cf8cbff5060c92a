name: fake critical state
description: >-
  A forged overvoltage makes the controller warn while driving (thesis, figure 3.6). The detectors show at once
  that the value contradicts the current.
tags: [battery]
params: {by: 400 mV}
steps:
  - include: _path.yaml
  - pack
  - forge: {kind: bias, channel: voltage, cell: 5, by: "${by}", after: 7 min}
  - include: _town.yaml
    with:
      for: 9 min
      expect: {needless_warning: {min: 1 s}, time_to_alarm: {max: 5 s}, false_alarms: {max: 0}}
