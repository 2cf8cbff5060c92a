name: recorded-emulated
steps:
  - include: ../scenarios/timing/_start_up.yaml
  - measure: {count: 4, pressure: true}
  - wired_measure: {count: 2}
