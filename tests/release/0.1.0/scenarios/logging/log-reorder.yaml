name: log-reorder
description: A block comes late on its way to the end system, which says so.
sweep: {suite: [cbc-hmac, cbc-cmac, gcm]}
steps:
  - mcu_session
  - attack_log: {attack: reorder, skip: 2}
  - log: {count: 5, suite: "${suite}", temperature: 25 degC}
  - verify_log:
    expect_failure: block_reordered
