name: recorded-virtual
virtual:
  tags: [{state: factory, sensor: {temperature: 31.5 degC, noise: true}}]
  wired: {sensor: {temperature: 18 degC, noise: true}}
steps:
  - include: ../scenarios/timing/_start_up.yaml
  - measure: {count: 4}
  - wired_measure: {count: 3, pressure: true}
  - fault: {kind: reply_lost, transfer: 7}
  - measure: {count: 3, verify: each, pressure: true}
    expect:
      retries: {min: 1}
  - clear_faults
  - read_sram: {bytes: 16}
