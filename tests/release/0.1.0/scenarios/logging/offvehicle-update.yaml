name: offvehicle-update
description: The two-way variant. After AES mutual authentication it takes a signed update, but no forged or older one.
sweep: {supply: [standby, field]}
trust:
  aes: {key: 000102030405060708090A0B0C0D0E0F, mode: mutual}
virtual:
  tags:
    - {controller: "${supply}", aes: {key: 000102030405060708090A0B0C0D0E0F}, protect: [read_sram, write_sram]}
steps:
  - mcu_session
  - shelve: two-way
  - offvehicle_update: {version: 2, data: C0FFEE02}
  - offvehicle_update: {version: 3, data: C0FFEE03, attack: alter}
    expect_failure: update_forged
  - offvehicle_update: {version: 3, data: C0FFEE03, attack: other_key}
    expect_failure: update_forged
  - offvehicle_update: {version: 3, data: C0FFEE03, attack: other_unit}
    expect_failure: update_forged
  - mcu_reset
  - offvehicle_update: {version: 1, data: C0FFEE01}
    label: older, after a restart
    expect_failure: update_rollback
  - offvehicle_read:
    expect:
      update_version: {min: 2, max: 2}
      faults: {min: 2, max: 2}
