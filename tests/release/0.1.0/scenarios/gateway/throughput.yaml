name: gateway-throughput
description: Synthetic units send as fast as the chain takes their blocks. The rate is by the host's clock.
params: {blocks: 2000, units: 10}
steps:
  - gateway: {spool_limit: 5000}
  - gateway_load: {count: "${blocks}", units: "${units}"}
  - deliver
  - verify_passport
