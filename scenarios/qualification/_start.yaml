description: From an empty field to a sensor that is ready.
steps: [discover, authenticate, harvest, init_tag, init_sensor]
