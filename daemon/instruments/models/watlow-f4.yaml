# A chamber with a Watlow F4, or with an F4T that is set to data map 2.
temperature_unit: {register: 901, celsius: 1, fahrenheit: 0}
readings:
  temperature: {register: 100, decimals_register: 606, fault_register: 101, unit: degC}
  target_temperature: {register: 300, decimals_register: 606, unit: degC}
settings:
  temperature: {register: 300, decimals_register: 606, unit: degC}
  event: {register: 2000, choices: {"on": 1, "off": 0}}
safe: {temperature: 25 degC}
