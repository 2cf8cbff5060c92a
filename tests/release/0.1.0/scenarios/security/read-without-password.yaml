description: >-
  The tag shows its memory only after the read password.
  Fails with --set protect=[]
tags: [security]
params: {protect: [read_memory]}
trust:
  passwords: {read: 1A2B3C4D}
virtual:
  tags:
    - {passwords: {read: 1A2B3C4D}, protect: "${protect}", memory: C0FFEE42}
steps:
  - snoop:
    expect: {tags: {min: 1}, readable: {max: 0}}
  - discover
  - authenticate
  - read_memory: {equals: C0FFEE42}
