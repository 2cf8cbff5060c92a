name: campaign
description: The whole readout, short enough for `cellbench campaign` to strike every transfer of it.
tags: [faults]
params: {samples: 4, verify: each, state: factory}
virtual:
  tags:
    - state: "${state}"  # A factory tag is configured first, so there are EEPROM writes to tear.
steps:
  - discover
  - authenticate
  - harvest
  - init_tag
  - init_sensor
  - measure: {count: "${samples}", verify: "${verify}"}
  - measure: {count: 2, verify: "${verify}", pressure: true}
