name: lossy-link
description: Frames are lost and damaged at random, and every sample still arrives. Runs on hardware too.
tags: [faults]
params: {samples: 200, rate: 0.5 %}
steps:
  - include: _start.yaml
  - fault: {kind: request_lost, rate: "${rate}"}
  - fault: {kind: reply_lost, rate: "${rate}"}
  - fault: {kind: reply_corrupted, rate: "${rate}"}
  - measure: {count: "${samples}", verify: each, retries: 8}
    expect:
      retries: {min: 1}
      lost_samples: {max: 0}
  - clear_faults
