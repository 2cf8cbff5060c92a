description: >-
  A genuine tag that is not on the allow-list is rejected, and the field stays off.
  Fails with --set allowed=any
tags: [security]
params: {allowed: [E00401582AFC0301]}
trust: {uids: "${allowed}"}
steps:
  - discover
  - authenticate:
    expect_failure: unknown_uid
  - discover:
    label: nothing more is sent
    expect_failure: shut_down
