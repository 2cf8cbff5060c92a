description: >-
  Is a cloned tag told from the genuine one? A reader authenticates the genuine tag, and then a clone with its UID and
  signature, which anyone can read and copy. The allow-list and the signature check accept the clone. Only the AES
  challenge rejects it, since the key cannot be read.
  Fails with --set aes=off
tags: [security]
params: {aes: one_way}
trust:
  uids: [E00401582AFC0300]
  aes: {key: 000102030405060708090A0B0C0D0E0F, mode: "${aes}"}
virtual:
  tags:
    - uid: &uid E00401582AFC0300
      signature: &signature A2AF1B088305152EA9197BA9446647BD8195EB75F3A19B31A2B9AE2274FA29A3
      aes: {key: 000102030405060708090A0B0C0D0E0F}
    # All that a reader can get from the first, and a guess at the key.
    - {uid: *uid, signature: *signature, aes: {key: FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF}, distance: 1 m}
steps:
  - discover
  - authenticate:
    label: the genuine tag
  - field_off
  - simulate: {tag: 1, distance: 1 m}
  - simulate: {tag: 2, distance: 2 cm}
  - discover
  - authenticate:
    label: the clone, which the signature check accepts
    expect_failure: aes_failed
