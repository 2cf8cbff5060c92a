name: gateway-false_broker
description: >-
  An impostor answers at the broker's address. The gateway refuses its certificate before it sends anything.
  Fails with --set countermeasure=false
tags: [security]
params: {countermeasure: true}
steps:
  - sweep: {certificate: [stranger, expired, wrong_name]}
    steps:
      - false_broker: {certificate: "${certificate}", check_certificate: "${countermeasure}"}
