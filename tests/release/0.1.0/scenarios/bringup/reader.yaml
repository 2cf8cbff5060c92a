name: bringup-reader
description: What the drivers assume of the adapter and the reader. It needs no tag.
tags: [bringup]
sweep:
  name: [reader_version, reader_power_down, timed_waits, blind_reads]
steps:
  - assumption: "${name}"
