description: >-
  NXP ships the signature writable, so any reader can make a tag fail authentication. A locked one stays.
  Fails with --set locked=false
tags: [security]
params: {locked: true}
virtual:
  tags:
    - signature_locked: "${locked}"
steps:
  - discover
  - write_signature: {key: cellbench-test}
    expect_failure: tag_locked
  - discover
  - authenticate
