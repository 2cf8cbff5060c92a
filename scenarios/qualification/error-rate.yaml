name: error rate
description: >
  The share of exchanges that fail, at each power of the reader, with the tag at its greatest rated distance. The limit
  is on the upper bound at 95 % confidence, so 0.1 % takes 3,000 exchanges. The temperature is recorded, since it tunes the tag.
tags: [qualification]
params:
  distance: 6 cm
  powers: [4, 3, 2, 1, 0]
  exchanges: 3000
  error_rate_max: 0.1 %
steps:
  - prompt: {question: "Put the tag ${distance} from the antenna and press Enter"}
    id: placed
    only_on: hardware
  - simulate: {distance: "${distance}"}
    only_on: virtual
  - read: {device: dmm, value: temperature}
    label: ambient
  - discover:
    retries: 5
    expect: {tags: {min: 1, max: 1}}
  - sweep: {power: "${powers}"}
    on_failure: continue
    steps:
      - set_radio: {power: "${power}"}
      - error_rate: {count: "${exchanges}"}
        id: link
        label: exchanges without retries
        verifies: LINK
        expect: {error_rate_bound: {max: "${error_rate_max}"}}
  - compute: {worst_error_rate: max(link.error_rate)}
    label: over all powers
