description: >-
  A burst of jamming delays samples and spoils none. Lasting jamming ends in an error, not in a value.
  Fails with --set retries=0
tags: [security]
params: {retries: 5}
steps:
  - discover
  - authenticate
  - harvest
  - init_tag
  - init_sensor
  - fault: {kind: jamming, after: 60 ms, for: 30 ms}
  - measure: {count: 10, verify: each, retries: "${retries}"}
    label: a burst
    expect:
      temperature: {min: 24.9 degC, max: 25.1 degC}
      temperature.n: {min: 10}
  - fault: {kind: jamming, for: ever}
  - measure: {verify: each, retries: "${retries}"}
    label: for good
    expect_failure: any
