name: offvehicle-concealment
description: The thesis's threat, passing a damaged pack off as sound. An altered log and an old one are each named.
virtual:
  tags: [{controller: standby}]
steps:
  - mcu_session
  - offvehicle_read:
    label: while it is new
    expect: {faults: {max: 0}}
  - include: _service-life.yaml
  - offvehicle_read: {attack: replay}
    expect_failure: offvehicle_replayed
  - offvehicle_read: {attack: hide_faults}
    expect_failure: offvehicle_altered
  - offvehicle_read: {attack: raise_capacity}
    expect_failure: offvehicle_altered
  - offvehicle_update: {version: 1, data: C0FFEE}
    label: read-only
    expect_failure: offvehicle_refused
