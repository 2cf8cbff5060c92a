name: failed
trust: {uids: [E004015800000001], on_failure: warn}
steps:
  - include: ../scenarios/timing/_start_up.yaml
  - measure: {count: 3}
    label: too warm
    expect:
      temperature: {max: 20 degC}
  - measure
