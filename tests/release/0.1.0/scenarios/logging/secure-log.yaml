name: secure-log
description: >-
  Cell voltages and the temperature read over NFC come back as secure blocks, in each suite. The acquisition paper
  measured 85.2 ms for a block of one sample.
params: {blocks: 100}
steps:
  - include: _sensor.yaml
  - mcu_session
  - sweep: {suite: [cbc-hmac, cbc-cmac, gcm]}
    steps:
      - log: {count: "${blocks}", suite: "${suite}"}
        expect:
          block_time.median: {max: 60 ms}
          temperature: {min: -40 degC, max: 85 degC}
  - verify_log
