name: logged
steps:
  - mcu_session
  - sweep: {suite: [cbc-hmac, cbc-cmac, gcm]}
    steps:
      - log: {count: 2, suite: "${suite}", temperature: 25 degC, metadata: {battery: PACK-0001}}
  - verify_log
