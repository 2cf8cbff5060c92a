description: >-
  A tag with a made-up signature is rejected, and the field stays off.
  Fails with --set check_signature=false
tags: [security]
params: {check_signature: true}
trust: {check_signature: "${check_signature}"}
virtual:
  tags:
    - signature: 0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF
steps:
  - discover
  - authenticate:
    expect_failure: bad_signature
  - discover:
    label: nothing more is sent
    expect_failure: shut_down
