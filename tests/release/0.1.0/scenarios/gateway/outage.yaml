name: gateway-outage
description: The uplink loses all that it is given for a while. The log goes on, and no block is lost.
steps:
  - mcu_session
  - gateway
  - log: {count: 10, period: 100 ms, temperature: 25 degC, close: false}
  - deliver
  - uplink: down
  - log: {count: 30, period: 100 ms, temperature: 25 degC, close: false}
  - uplink: up
    expect:
      spooled: {min: 30, max: 30}
  - log: {count: 10, period: 100 ms, temperature: 25 degC}
  - deliver
  - verify_passport:
    expect:
      samples: {min: 50, max: 50}
