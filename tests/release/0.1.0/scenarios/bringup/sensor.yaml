name: bringup-sensor
description: What the drivers assume of harvesting, the tag's I2C master and the BMP180. It needs a tag in master mode.
tags: [bringup]
sweep:
  name: [harvest_ramp, whole_sram, i2c_nak, i2c_time, stop_before_read, early_pointer, control_register]
steps:
  - assumption: "${name}"
