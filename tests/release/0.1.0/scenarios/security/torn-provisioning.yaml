description: >-
  Power fails while a new signature is written. The tag is read back and mended before the signature is locked.
  Fails with --set attempts=1
tags: [security]
params: {attempts: 3}
# NXP's signature no longer counts, so only the new one can pass.
trust: {keys: [cellbench-test]}
steps:
  - discover
  - fault: {kind: torn_write, transfer: 3}
  - write_signature: {key: cellbench-test, lock: true, attempts: "${attempts}"}
  - clear_faults:
    expect: {strikes: {min: 1}}
  - discover
  - authenticate
