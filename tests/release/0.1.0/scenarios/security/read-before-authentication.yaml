description: >-
  The tag shows its memory only after mutual authentication.
  Fails with --set protect=[]
tags: [security]
params: {protect: [read_memory, read_sram]}
trust:
  aes: {key: 000102030405060708090A0B0C0D0E0F, mode: mutual}
virtual:
  tags:
    - {aes: {key: 000102030405060708090A0B0C0D0E0F}, protect: "${protect}", memory: C0FFEE42}
steps:
  - snoop:
    expect: {tags: {min: 1}, readable: {max: 0}}
  - discover
  - authenticate
  - read_memory: {equals: C0FFEE42}
  - harvest
  - init_tag
  - init_sensor
  - measure:
    expect: {temperature: {min: 24 degC, max: 26 degC}}
