name: reset-mid-message
description: The controller resets in the middle of a block. The log goes on, and that one block is named as missing.
steps:
  - mcu_session
  - log: {count: 2, temperature: 25 degC, close: false}
  - link_fault: {reset_after: 150}
  - log: {count: 3, temperature: 25 degC, on_reset: resume}
    expect:
      resets: {min: 1, max: 1}
  - verify_log:
    expect_failure: block_missing
  - link_fault: {reset_after: 10}
  - read_ntc:
    expect_failure: mcu_was_reset
