# The Keysight 34461A multimeter. Temperature is that of a four-wire Pt100.
model: "3446"
readings:
  voltage: {query: "MEAS:VOLT:DC?", unit: V}
  current: {query: "MEAS:CURR:DC?", unit: A}
  temperature:
    query: ["CONF:TEMP FRTD,85", "TEMP:TRAN:FRTD:RES 100", "UNIT:TEMP C", "READ?"]
    unit: degC
