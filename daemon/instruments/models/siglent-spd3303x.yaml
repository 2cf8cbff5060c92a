# One channel of a Siglent SPD3303X supply, which goes mute if it is hurried.
model: SPD3303
pause: 20 ms
read_pause: 100 ms
# A command 21 ms after *SAV has hung one until it was power-cycled. The time that it needs is not published.
slow_commands: {"*SAV": 1 s}
vxi11_ending: nul
readings:
  voltage: {query: "MEAS:VOLT? CH{channel}", unit: V}
  current: {query: "MEAS:CURR? CH{channel}", unit: A}
settings:
  voltage: {command: "CH{channel}:VOLT {value}", unit: V}
  current: {command: "CH{channel}:CURR {value}", unit: A}
  output: {command: "OUTP CH{channel},{value}", choices: {"on": "ON", "off": "OFF"}}
safe: {output: "off"}
