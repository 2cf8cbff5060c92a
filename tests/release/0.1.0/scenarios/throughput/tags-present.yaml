name: tags-present
description: The same study as `tags`, on whatever tags lie on the bench.
tags: [throughput]
steps:
  - include: _all-tags.yaml
