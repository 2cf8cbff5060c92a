description: >-
  In privacy mode a stranger sees another UID at each visit, while the bench still reads the tag.
  Fails with --set privacy=false
tags: [security]
params: {privacy: true}
trust:
  uids: [E00401582AFC0300]
  aes: {key: 000102030405060708090A0B0C0D0E0F}
  privacy: true
virtual:
  tags:
    - {aes: {key: 000102030405060708090A0B0C0D0E0F}, privacy: "${privacy}"}
steps:
  - discover
  - authenticate
  - harvest
  - init_tag
  - init_sensor
  - measure:
    expect: {temperature: {min: 24 degC, max: 26 degC}}
  - snoop: {visits: 5}
    expect: {tags: {min: 1}, recognised: {max: 0}, readable: {max: 0}}
