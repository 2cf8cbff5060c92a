name: gateway-false_gateway
description: >-
  A false gateway gets no session with the controller, so it invents a log. None of that enters the passport.
  Fails with --set countermeasure=false
tags: [security]
params: {countermeasure: true}
steps:
  - mcu_session
  - attack_link: stranger
  - gateway: {defences: {authentication: "${countermeasure}"}}
  - log: {count: 5, temperature: 25 degC}
  - attack_uplink: invent
  - log: {count: 5, temperature: 25 degC, metadata: {owner: example fleet}}
  - deliver
  - verify_passport:
    expect:
      unknown_key: {min: 21}
