name: gateway-replay
description: >-
  A block is sent twice, and stored once.
  Fails with --set countermeasure=false
tags: [security]
params: {countermeasure: true}
steps:
  - mcu_session
  - gateway: {defences: {duplicate_check: "${countermeasure}"}}
  - attack_uplink: {attack: replay, skip: 2}
  - log: {count: 5, temperature: 25 degC, metadata: {owner: example fleet}}
  - deliver
  - verify_passport:
    expect:
      duplicates: {min: 1}
