name: honest pack
description: With nothing forged, the readings pass through NFC, the controller and its log, and raise no alarm.
tags: [battery]
steps:
  - include: _path.yaml
  - pack
  - include: _town.yaml
    with:
      expect: {false_alarms: {max: 0}, safety_alarms: {max: 0}, soc_error: {max: 1 %}, needless_warning: {max: 0 s}}
