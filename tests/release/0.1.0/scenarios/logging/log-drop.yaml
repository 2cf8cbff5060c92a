name: log-drop
description: A block is lost on its way to the end system, which says so.
sweep: {suite: [cbc-hmac, cbc-cmac, gcm]}
steps:
  - mcu_session
  - attack_log: {attack: drop, skip: 2}
  - log: {count: 5, suite: "${suite}", temperature: 25 degC}
  - verify_log:
    expect_failure: block_missing
