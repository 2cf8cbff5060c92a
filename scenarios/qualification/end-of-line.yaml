name: end of line
description: >
  One module on the production line: its label is scanned, its tag must be genuine and power the sensor, and the
  sensor must agree with the station's thermometer. Without an operator, give the label as --answer serial=M1234.
tags: [qualification, operator]
params:
  label_pattern: "M[0-9]*"
  tolerance: 1 K
  exchanges: 300
  error_rate_max: 1 %
steps:
  - prompt: {question: Scan the module's label, pattern: "${label_pattern}"}
    id: serial
    timeout: 5 min
  - discover:
    label: one tag in the fixture
    expect: {tags: {min: 1, max: 1}}
  - authenticate:
    label: the tag of ${serial.answer} is genuine
    verifies: ORIGIN
  - error_rate: {count: "${exchanges}"}
    verifies: LINK
    expect: {error_rate_bound: {max: "${error_rate_max}"}}
  - harvest:
    verifies: SUPPLY
  - init_tag
  - init_sensor
  - measure: {count: 10}
    id: dut
    label: sensor
  - read: {device: dmm, value: temperature}
    id: reference
    label: reference
  - compute: {error: dut.temperature.mean - reference.temperature}
    label: sensor less reference
    verifies: ACCURACY
    expect: {error: {nominal: 0 K, tolerance: "${tolerance}"}}
