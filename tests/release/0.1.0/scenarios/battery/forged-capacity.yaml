name: forged capacity
description: The controller is fed capacities that make a worn pack look new, and signs them. No cell recovers so much.
tags: [battery]
params: {claimed: 2.8 Ah}
virtual:
  tags: [{controller: standby}]
steps:
  - mcu_session
  - pack
  - age: {to: 80 %, count: 10}
  - record_capacity: {capacity: "${claimed}", count: 5}
  - offvehicle_read
  - second_life: {rated: 2.9 Ah}
    expect_failure: battery_rejected
