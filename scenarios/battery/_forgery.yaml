description: One forgery on a new pack.
params: {forge: {kind: stuck, channel: voltage, after: 610 s}, within: 90 s, label: drive}
steps:
  - pack
  - forge: "${forge}"
  - include: _town.yaml
    with:
      label: "${label}"
      path: direct
      for: 50 min
      expect: {time_to_alarm: {max: "${within}"}, false_alarms: {max: 0}}
