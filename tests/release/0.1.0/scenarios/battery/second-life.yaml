name: second life
description: A worn pack's log is read over NFC on the shelf, and judged. The passport page shows the verdict.
tags: [battery]
params: {left: 73 %}
virtual:
  tags: [{controller: standby}]
steps:
  - mcu_session
  - pack
  - age: {to: "${left}", count: 30}
  - offvehicle_read
  - second_life: {rated: 2.9 Ah}
    expect: {health: {min: 70 %, max: 80 %}}
