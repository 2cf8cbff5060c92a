name: gateway-reordering
description: >-
  A block is held back, and the end system puts it in its place.
  Fails with --set countermeasure=false
tags: [security]
params: {countermeasure: true}
steps:
  - mcu_session
  - gateway: {defences: {ordering: "${countermeasure}"}}
  - attack_uplink: {attack: reorder, skip: 2}
  - log: {count: 5, temperature: 25 degC, metadata: {owner: example fleet}}
  - deliver
  - verify_passport:
    expect:
      late: {min: 1}
