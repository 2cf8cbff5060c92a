# A chamber with a Watlow F4T whose cascade loop controls the temperature of the part.
word_order: low_first
temperature_unit: {register: 6730, rtu_register: 14080, celsius: 15, fahrenheit: 30}
readings:
  temperature: {register: 4180, type: float32, unit: degC}
  air_temperature: {register: 4182, type: float32, unit: degC}
  target_temperature: {register: 4042, type: float32, unit: degC}
  ramp_temperature: {register: 4190, type: float32, unit: degC}
settings:
  temperature: {register: 4042, type: float32, unit: degC}
  event: {register: 16594, choices: {"on": 63, "off": 62}}
safe: {temperature: 25 degC}
