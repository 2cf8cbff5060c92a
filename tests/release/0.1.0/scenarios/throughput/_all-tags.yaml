description: Every tag in the field, each authenticated, then read in turn.
params: {samples: 10}
steps:
  - discover
  - authenticate: {uid: all}
  - harvest
  - init_tag
  - init_sensor
  - measure: {count: "${samples}"}
    expect:
      sample_time.p99: {max: 32 ms}
      retries: {max: 0}
