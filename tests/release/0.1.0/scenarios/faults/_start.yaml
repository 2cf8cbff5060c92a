steps:
  - discover
  - authenticate
  - harvest
  - init_tag
  - init_sensor
