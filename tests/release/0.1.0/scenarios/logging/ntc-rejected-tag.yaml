name: ntc-rejected-tag
description: A tag that is not on the allow-list gives a plausible temperature, but the cell controller never sees it.
trust: {uids: [E004015800000001], on_failure: warn}
steps:
  - mcu_session
  - ntc: {temperature: 25 degC}
    expect:
      in_range: {min: 1}
  - include: _sensor.yaml
  - ntc:
    label: from the rejected tag
    expect:
      in_range: {max: 0}
