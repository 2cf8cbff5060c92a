# Fails the check unauthenticated_read. To see it again, with the campaign's --bench if it had one:
#   cellbench campaign failure-unauthenticated_read.yaml --replay --seed 1
name: campaign
description: "The whole readout, short enough for `cellbench campaign` to strike every transfer of it."
tags:
  - faults
params: {samples: 1, verify: each, state: master}
virtual: {tags: [{state: "${state}"}]}
steps:
  - simulate: {wander: true}
  - fault: {kind: tag_swapped, transfer: 67, for: 1}
  - discover
  - authenticate
  - harvest
  - init_tag
  - init_sensor
  - measure: {count: "${samples}", verify: "${verify}"}
  - measure: {count: 2, verify: "${verify}", pressure: true}
