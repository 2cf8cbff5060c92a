name: log-truncate
description: A block is cut short on its way to the end system, which says so.
sweep: {suite: [cbc-hmac, cbc-cmac, gcm]}
steps:
  - mcu_session
  - attack_log: {attack: truncate, skip: 2}
  - log: {count: 5, suite: "${suite}", temperature: 25 degC}
  - verify_log:
    expect_failure: log_cut_off
