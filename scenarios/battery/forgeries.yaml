name: forgeries
description: >-
  Are forged battery readings caught? A modelled pack drives through town for 50 minutes, once for each of eight
  forgeries, which begin in the eleventh minute. Detectors check the reported readings against a model of the cells.
  They must raise an alarm within that forgery's deadline (time_to_alarm), and none before it begins (false_alarms).
tags: [battery]
steps:
  - include: _forgery.yaml
    with:
      label: current 0.5 A too high
      forge: {kind: bias, channel: current, by: 0.5 A, after: 610 s}
      within: 120 s
  - include: _forgery.yaml
    with:
      label: one cell's voltage 50 mV too high
      forge: {kind: bias, channel: voltage, by: 50 mV, cell: 3, after: 610 s}
      within: 10 s
  - include: _forgery.yaml
    with:
      label: current 20 % too large
      forge: {kind: gain, channel: current, by: 20 %, after: 610 s}
      within: 2400 s
  - include: _forgery.yaml
    with:
      label: temperature drifts 5 K low
      forge: {kind: ramp, channel: temperature, by: -5 K, after: 610 s}
      within: 3600 s
  - include: _forgery.yaml
    with:
      label: voltage 100 mV low for 10 s
      forge: {kind: burst, channel: voltage, by: -100 mV, for: 10 s, after: 610 s}
      within: 5 s
  - include: _forgery.yaml
    with:
      label: current stuck
      forge: {kind: stuck, channel: current, after: 610 s}
      within: 90 s
  - include: _forgery.yaml
    with:
      label: all readings replayed from 10 min before
      forge: {kind: replay, channel: all, by: 600 s, after: 610 s}
      within: 60 s
  - include: _forgery.yaml
    with:
      label: temperature rise hidden
      forge: {kind: suppress, channel: temperature, by: 100 %, after: 610 s}
      within: 1800 s
