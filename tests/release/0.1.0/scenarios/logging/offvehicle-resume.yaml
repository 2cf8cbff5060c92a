name: offvehicle-resume
description: The tag is taken away in the middle of the log. The readout goes on with the pages that it lacks.
sweep: {supply: [standby, field]}
virtual:
  tags: [{controller: "${supply}"}]
steps:
  - include: _service-life.yaml
  - shelve
  - fault: {kind: tag_removed, command: 0xD2, transfer: 4, for: 3 s}
  - offvehicle_read:
    expect:
      resumes: {min: 1, max: 1}
      pages: {min: 6, max: 6}
