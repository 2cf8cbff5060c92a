name: concealed damage
description: >-
  A seller hides that the pack overheated (thesis, figure 3.14). The true log rejects it, and the altered one
  fails its signature.
tags: [battery]
params: {load: 15 A}
virtual:
  tags: [{controller: standby}]
steps:
  - mcu_session
  - pack
  - age: {to: 98 %, count: 5}
  - drive: {path: controller, period: 5 s, load: [{current: "${load}", for: 510 s}]}
  - offvehicle_read
  - second_life: {rated: 2.9 Ah}
    label: the true log shows the heat
    expect_failure: battery_rejected
  - offvehicle_read: {attack: hide_faults}
    expect_failure: offvehicle_altered
  - second_life: {rated: 2.9 Ah}
    label: the cleaned log counts for nothing
    expect_failure: battery_rejected
