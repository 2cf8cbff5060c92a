name: wrong-baud
description: At another rate the controller does not understand; at its own it answers again.
requires: [virtual_mcu]
steps:
  - mcu_session
  - link_fault: {baud: 9600}
  - read_ntc:
    expect_failure: mcu_silent
  - link_fault: {baud: 9600, reset_after: 0}
  - read_ntc:
    label: while it prints its start-up line
    expect_failure: line_garbled
  - link_fault
  - mcu_session
