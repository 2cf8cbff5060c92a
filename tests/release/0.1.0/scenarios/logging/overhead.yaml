name: overhead
description: The headers' share of real blocks, held to the digits of table I of the acquisition paper.
steps:
  - mcu_session
  - log: {modules: 1, temperature: 25 degC}
    expect: {header_overhead: {min: 21.35 %, max: 21.45 %}}
  - log: {modules: 2, temperature: 25 degC}
    expect: {header_overhead: {min: 14.65 %, max: 14.75 %}}
  - log: {modules: 4, temperature: 25 degC}
    expect: {header_overhead: {min: 10.95 %, max: 11.05 %}}
  - log: {modules: 8, temperature: 25 degC}
    expect: {header_overhead: {min: 8.95 %, max: 9.05 %}}
  - log: {modules: 12, temperature: 25 degC}
    expect: {header_overhead: {min: 8.25 %, max: 8.35 %}}
  - log: {modules: 16, temperature: 25 degC}
    expect: {header_overhead: {min: 7.95 %, max: 8.05 %}}
  - log: {modules: 32, temperature: 25 degC}
    expect: {header_overhead: {min: 7.35 %, max: 7.45 %}}
  - verify_log
