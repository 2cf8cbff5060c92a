# A chamber with a Watlow F4T, in its default data map 1.
word_order: low_first
temperature_unit: {register: 6730, rtu_register: 14080, celsius: 15, fahrenheit: 30}
readings:
  temperature: {register: 27586, type: float32, unit: degC}
  target_temperature: {register: 2782, type: float32, unit: degC}
  ramp_temperature: {register: 2810, type: float32, unit: degC}
settings:
  temperature: {register: 2782, type: float32, unit: degC}
  event: {register: 16594, choices: {"on": 63, "off": 62}}
safe: {temperature: 25 degC}
