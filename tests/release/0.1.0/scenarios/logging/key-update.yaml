name: key-update
description: >-
  SHE key updates, and those that must be refused. The keys are those of the published example. It expects empty
  slots and leaves one write-protected, so it keeps to the virtual controller.
requires: [virtual_mcu]
params:
  master: 000102030405060708090A0B0C0D0E0F
  user: 0F0E0D0C0B0A09080706050403020100
steps:
  - mcu_session
  - key_update: {slot: 1, key: "${master}"}
    label: master key
  - key_update: {slot: 4, key: "${user}", authorising_key: "${master}"}
    label: user key
  - key_update: {slot: 4, key: "${user}", counter: 2}
    label: wrong authorising key
    expect_failure: key_update_refused
  - mcu_reset
  - mcu_session
  - key_update: {slot: 4, key: "${user}", authorising_key: "${master}"}
    label: old counter, after a restart
    expect_failure: key_update_refused
  - key_update: {slot: 4, key: "${master}", counter: 2, authorising_slot: 4, authorising_key: "${user}",
                 write_protect: true}
    label: under its own key
  - key_update: {slot: 4, key: "${user}", counter: 3, authorising_key: "${master}"}
    label: write-protected
    expect_failure: key_update_refused
