name: log-across-reset
description: A log outlasts a restart under a new key, and a block that is lost just before one is still missed.
steps:
  - mcu_session
  - log: {count: 3, temperature: 25 degC, close: false}
  - mcu_reset
  - mcu_session
  - log: {count: 3, temperature: 25 degC, close: false}
  - verify_log: {allow_open: true}
    expect:
      blocks: {min: 6, max: 6}
  - attack_log: drop
  - log: {temperature: 25 degC, close: false}
  - mcu_reset
  - mcu_session
  - log: {count: 3, temperature: 25 degC}
  - verify_log:
    expect_failure: block_missing
