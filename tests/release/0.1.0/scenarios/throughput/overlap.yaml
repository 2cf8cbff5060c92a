name: overlap
description: Eight tags measure pressure at the highest oversampling, one after the other and then at once.
tags: [throughput]
virtual: {tags: 8}
steps:
  - include: _all-tags.yaml
    with: {samples: 1}
  - measure: {count: 10, pressure: true, oversampling: 3, overlap: never}
    label: one after the other
    expect: {round_time: {min: 560 ms, max: 640 ms}}
  - measure: {count: 10, pressure: true, oversampling: 3}
    label: overlapped
    expect: {round_time: {max: 520 ms}}
