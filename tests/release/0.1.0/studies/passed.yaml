name: passed
tags: [kept]
params: {samples: 10}
virtual:
  tags: [{sensor: {temperature: 21.5 degC, noise: true}}]
steps:
  - include: ../scenarios/timing/_start_up.yaml
  - sweep: {verify: [last, none]}
    steps:
      - measure: {count: "${samples}", verify: "${verify}", pressure: true}
        expect:
          temperature: {min: 20 degC, max: 23 degC}
          sample_time.p99: {max: 100 ms}
finally: [field_off]
