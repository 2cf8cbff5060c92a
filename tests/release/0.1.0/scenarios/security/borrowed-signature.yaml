description: >-
  NXP's signature of one tag does not fit the next UID.
  Fails with --set check_signature=false
tags: [security]
params: {check_signature: true}
trust: {check_signature: "${check_signature}"}
virtual:
  tags:
    - uid: E00401582AFC0300
      signature: &genuine A2AF1B088305152EA9197BA9446647BD8195EB75F3A19B31A2B9AE2274FA29A3
    - uid: E00401582AFC0301
      signature: *genuine
steps:
  - discover
  - authenticate: {uid: E00401582AFC0300}
    label: its owner
  - authenticate: {uid: E00401582AFC0301}
    label: the borrower
    expect_failure: bad_signature
