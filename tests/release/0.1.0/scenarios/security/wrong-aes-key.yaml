description: >-
  A tag with a good signature and another AES key is rejected.
  Fails with --set aes=off
tags: [security]
params: {aes: mutual}
trust:
  aes: {key: 000102030405060708090A0B0C0D0E0F, mode: "${aes}"}
virtual:
  tags:
    - aes: {key: F0E0D0C0B0A090807060504030201000}
steps:
  - discover
  - authenticate:
    expect_failure: aes_failed
