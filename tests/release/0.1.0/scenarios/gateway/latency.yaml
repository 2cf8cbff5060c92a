name: gateway-latency
description: >-
  Each hop's time, one block at a time. `block_time` is the serial line's; the times of `deliver` are by the
  host's clock. The acquisition paper measured 85.2 ms to the gateway, 1.37 s to a hosted cloud and 1.6 ms in the
  end system.
params: {blocks: 100}
steps:
  - mcu_session
  - gateway: {lockstep: true}
  - log: {count: "${blocks}", temperature: 25 degC}
  - deliver
  - verify_passport
