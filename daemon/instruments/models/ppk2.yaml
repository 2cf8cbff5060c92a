# Nordic's Power Profiler Kit II. Its protocol is binary, so the driver knows these names and no others.
timeout: 2 s
readings:
  current: {unit: mA}
  power: {unit: mW}
settings:
  voltage: {unit: V}
  output: {choices: {"on": 1, "off": 0}}
