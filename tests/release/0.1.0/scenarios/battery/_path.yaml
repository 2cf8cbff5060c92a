description: Brings up the path that a reading takes, from the tag's sensor to the controller's secure log.
steps: [discover, authenticate, harvest, init_tag, init_sensor, mcu_session]
