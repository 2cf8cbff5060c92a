name: bringup-tag
description: What the drivers assume of the tag. It needs one tag, which may be new.
tags: [bringup]
sweep:
  name: [tag_model, signature_key, selected_mode, reply_timing, refusal, long_reads, field_reset, register_write]
steps:
  - assumption: "${name}"
