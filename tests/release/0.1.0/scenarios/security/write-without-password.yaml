description: >-
  A reader without the write password can read the tag, but cannot alter what it holds.
  Fails with --set protect=[]
tags: [security]
params: {protect: [write_memory]}
virtual:
  tags:
    - {passwords: {write: 1A2B3C4D}, protect: "${protect}", memory: C0FFEE42}
steps:
  - discover
  - authenticate
  - write_memory: {data: DEADBEEF}
    expect_failure: tag_refused
  - read_memory: {equals: C0FFEE42}
