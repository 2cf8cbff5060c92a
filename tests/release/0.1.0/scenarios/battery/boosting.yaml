name: boosting
description: >-
  The owner makes the sensor read cool, to draw more power (thesis, figure 3.16). Every signature holds and the
  controller never warns, but the current is a second witness of the heat.
tags: [battery]
params: {hidden: 80 %}
steps:
  - include: _path.yaml
  - pack
  - forge: {kind: suppress, channel: temperature, by: "${hidden}"}
  - drive: {load: [{current: 0 A, for: 5 s}, {current: 15 A, for: 510 s}]}
    expect:
      true_temperature.max: {min: 60 degC}
      reported_temperature: {max: 40 degC}
      missed_warning: {min: 1 s}
      time_to_alarm: {max: 310 s}
      safety_alarms: {min: 1}
