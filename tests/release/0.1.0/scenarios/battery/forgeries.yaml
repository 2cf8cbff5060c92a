name: forgeries
description: Each kind of forgery, from the tenth minute of a drive, with the time in which it must be caught.
tags: [battery]
steps:
  - include: _forgery.yaml
    with: {forge: {kind: bias, channel: current, by: 0.5 A, after: 610 s}, within: 120 s}
  - include: _forgery.yaml
    with: {forge: {kind: bias, channel: voltage, by: 50 mV, cell: 3, after: 610 s}, within: 10 s}
  - include: _forgery.yaml
    with: {forge: {kind: gain, channel: current, by: 20 %, after: 610 s}, within: 2400 s}
  - include: _forgery.yaml
    with: {forge: {kind: ramp, channel: temperature, by: -5 K, after: 610 s}, within: 3600 s}
  - include: _forgery.yaml
    with: {forge: {kind: burst, channel: voltage, by: -100 mV, for: 10 s, after: 610 s}, within: 5 s}
  - include: _forgery.yaml
    with: {forge: {kind: stuck, channel: current, after: 610 s}, within: 90 s}
  - include: _forgery.yaml
    with: {forge: {kind: replay, channel: all, by: 600 s, after: 610 s}, within: 60 s}
  - include: _forgery.yaml
    with: {forge: {kind: suppress, channel: temperature, by: 100 %, after: 610 s}, within: 1800 s}
