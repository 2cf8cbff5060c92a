name: to_broker
description: >-
  Secure blocks go through the gateway and the bench file's broker to an end system, which leaves its passport
  with the results. With no broker, the gateway hands them straight over.
params: {blocks: 20}
steps:
  - mcu_session
  - gateway
  - log:
      count: "${blocks}"
      period: 100 ms
      temperature: 25 degC
      metadata: {pack: bench pack, chemistry: NMC}
      close: false
  - deliver
  - verify_passport:
    expect:
      blocks: {min: "${blocks}", max: "${blocks}"}
