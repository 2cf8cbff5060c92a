name: offvehicle-read
description: >-
  The thesis's readout on the shelf, with the tag in standby and with the tag living on the field alone. The thesis
  moves 2,381 B/s. The shelf current is an estimate.
sweep: {supply: [standby, field]}
virtual:
  tags: [{controller: "${supply}"}]
steps:
  - include: _service-life.yaml
  - shelve: read-only
  - wait: 1 d
  - offvehicle_read:
    expect:
      throughput: {min: 2600 B/s}
      faults: {min: 33}
      discharges: {min: 200, max: 200}
      resumes: {max: 0}
  - shelf_current:
    expect:
      asleep: {min: 99.9 %}
      estimated_current: {max: 40 uA}
