name: tag-gone
description: The tag is taken away for good. The retries end, and the step says so.
tags: [faults]
steps:
  - include: _start.yaml
  - fault: {kind: tag_removed, after: 100 ms}
  - measure: {count: 20}
    timeout: 5 s
    expect_failure: tag_lost
