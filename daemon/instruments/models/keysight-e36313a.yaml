# One channel of a Keysight E36313A supply.
model: E3631
readings:
  voltage: {query: "MEAS:VOLT? (@{channel})", unit: V}
  current: {query: "MEAS:CURR? (@{channel})", unit: A}
  output: {query: "OUTP? (@{channel})"}
settings:
  voltage: {command: "VOLT {value},(@{channel})", unit: V}
  current: {command: "CURR {value},(@{channel})", unit: A}
  output: {command: "OUTP {value},(@{channel})", choices: {"on": "1", "off": "0"}}
safe: {output: "off"}
