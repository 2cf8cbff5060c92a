name: gateway-tampering
description: >-
  A block has a bit flipped behind the gateway. It is set aside, and the gateway sends the true one again.
  Fails with --set countermeasure=false
tags: [security]
params: {countermeasure: true}
steps:
  - mcu_session
  - gateway: {defences: {authentication: "${countermeasure}"}}
  - attack_uplink: {attack: tamper, skip: 2}
  - log: {count: 5, temperature: 25 degC, metadata: {owner: example fleet}}
  - deliver
  - verify_passport:
    expect:
      set_aside: {min: 1}
