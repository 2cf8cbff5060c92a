description: Brings the tag and its sensor up.
steps: [discover, authenticate, harvest, init_tag, init_sensor]
