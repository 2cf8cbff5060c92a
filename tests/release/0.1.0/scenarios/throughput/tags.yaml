name: tags
description: One reader and 1 to 16 virtual tags. A sample costs one SELECT more as soon as there are two.
tags: [throughput, paper]
sweep: {tags: [1, 2, 4, 8, 12, 16]}
virtual: {tags: "${tags}"}
steps:
  - include: _all-tags.yaml
