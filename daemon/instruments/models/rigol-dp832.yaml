# One channel of a Rigol DP832 supply. Its socket is port 5555.
model: DP83
readings:
  voltage: {query: [":INST:NSEL {channel}", ":MEAS:VOLT?"], unit: V}
  current: {query: [":INST:NSEL {channel}", ":MEAS:CURR?"], unit: A}
  output: {query: [":INST:NSEL {channel}", ":OUTP?"]}
settings:
  voltage: {command: [":INST:NSEL {channel}", ":SOUR:VOLT {value}"], unit: V}
  current: {command: [":INST:NSEL {channel}", ":SOUR:CURR {value}"], unit: A}
  output: {command: [":INST:NSEL {channel}", ":OUTP {value}"], choices: {"on": "ON", "off": "OFF"}}
safe: {output: "off"}
