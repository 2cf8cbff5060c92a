description: >-
  A counterfeit with the same UID takes the place of an authenticated tag. It is authenticated again before any
  sample of it counts.
  Fails with --set bugs=[no_second_authentication]
tags: [security]
params: {bugs: []}
planted_bugs: "${bugs}"
steps:
  - discover
  - authenticate
  - harvest
  - init_tag
  - init_sensor
  - measure: {count: 3}
  - fault: {kind: tag_swapped}
  - measure: {count: 3}
    expect_failure: bad_signature
