description: >-
  A valid signature is rejected when the bench does not trust its signer.
  Fails with --set check_signature=false
tags: [security]
params: {check_signature: true}
# The default tag is signed with nxp-ntag5.
trust: {keys: [nxp-icode], check_signature: "${check_signature}"}
steps:
  - discover
  - authenticate:
    expect_failure: bad_signature
