name: topologies
description: One log for each of the four BMS topologies, with battery passport data.
steps:
  - include: _sensor.yaml
  - mcu_session
  - log: {count: 5, topology: centralized, metadata: {battery: EXAMPLE-0001, chemistry: NMC, host: bench}}
  - log: {count: 5, topology: modulated, modules: 4}
  - log: {count: 5, topology: distributed, modules: 8}
  - log: {count: 5, topology: decentralized, modules: [2, 3, 1],
          metadata: {battery: EXAMPLE-0001, chemistry: NMC, host: stationary store}}
  - verify_log:
    expect:
      samples: {min: 95, max: 95}
