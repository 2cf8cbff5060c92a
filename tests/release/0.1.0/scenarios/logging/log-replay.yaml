name: log-replay
description: A block comes twice on its way to the end system, which says so.
sweep: {suite: [cbc-hmac, cbc-cmac, gcm]}
steps:
  - mcu_session
  - attack_log: {attack: replay, skip: 2}
  - log: {count: 5, suite: "${suite}", temperature: 25 degC}
  - verify_log:
    expect_failure: block_replayed
