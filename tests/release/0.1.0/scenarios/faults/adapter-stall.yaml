name: adapter-stall
description: The adapter stalls once and later answers short, and is reopened each time. Runs on an FTDI adapter too.
tags: [faults]
steps:
  - include: _start.yaml
  - fault: {kind: adapter_stall, transfer: 3}
  - measure: {count: 5}
    expect:
      retries: {min: 1}
  - fault: {kind: short_read, transfer: 3}
  - measure: {count: 5}
    expect:
      retries: {min: 1}
