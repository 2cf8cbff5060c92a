name: addressing
description: A UID in every request adds 2.4 ms to each of a sample's five exchanges.
tags: [timing, paper]
params: {samples: 100}
steps:
  - include: _start_up.yaml
  - measure: {count: "${samples}"}
    label: selected
    expect: {sample_time.median: {min: 23.6 ms, max: 26 ms}}
  - field_off
  - discover
  - authenticate: {addressing: addressed}
  - harvest
  - init_tag
  - init_sensor
  - measure: {count: "${samples}"}
    label: addressed
    expect: {sample_time.median: {min: 35.6 ms, max: 38 ms}}
