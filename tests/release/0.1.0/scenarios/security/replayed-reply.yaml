description: >-
  A recording of a tag's AES reply does not answer a new challenge.
  Fails with --set challenge=fixed
tags: [security]
params: {challenge: fresh, aes: one_way}
trust:
  aes: {key: 000102030405060708090A0B0C0D0E0F, mode: "${aes}", challenge: "${challenge}"}
virtual:
  tags:
    - aes: {key: 000102030405060708090A0B0C0D0E0F}
steps:
  - discover
  - authenticate
  - replay_authentication:
    expect_failure: aes_failed
