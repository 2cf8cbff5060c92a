name: session
description: Enrolment, a mutually authenticated session, and another one after a restart.
steps:
  - mcu_session
  - mcu_reset
  - mcu_session:
    label: after a restart
    expect:
      boots: {min: 2}
