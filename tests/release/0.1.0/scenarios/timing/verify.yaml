name: verify
description: What each level of checking costs. The paper's 27.2 ms are for a sample with none.
tags: [timing, paper]
params: {samples: 100}
steps:
  - include: _start_up.yaml
  - measure: {count: "${samples}", verify: none}
    label: none
    expect: {sample_time.median: {max: 20 ms}}
  - measure: {count: "${samples}", verify: last}
    label: last
    expect: {sample_time.median: {max: 25 ms}}
  - measure: {count: "${samples}", verify: each}
    label: each
    expect: {sample_time.median: {max: 52 ms}}
