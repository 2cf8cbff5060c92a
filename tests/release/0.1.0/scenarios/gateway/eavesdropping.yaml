name: gateway-eavesdropping
description: >-
  Whoever reads the messages at the broker finds no plaintext in them.
  Fails with --set countermeasure=false
tags: [security]
params: {countermeasure: true}
steps:
  - mcu_session
  - gateway: {defences: {encryption: "${countermeasure}"}}
  - attack_uplink: eavesdrop
  - log: {count: 5, temperature: 25 degC, metadata: {owner: example fleet}}
  - deliver
  - verify_passport:
    expect:
      overheard: {min: 7}
