name: link-attacks
description: Threats T1 and T2 of the acquisition paper, from the serial line. The log goes on unharmed.
steps:
  - mcu_session
  - log: {count: 2, temperature: 25 degC, close: false}
  - sweep: {attack: [tamper, truncate, replay, reorder, unsecured, stranger, tamper_reply, replay_reply]}
    steps:
      - attack_link: {attack: "${attack}", count: 5}
  - log: {count: 2, temperature: 25 degC}
  - verify_log
  - mcu_faults:
    expect:
      faults: {min: 2}
