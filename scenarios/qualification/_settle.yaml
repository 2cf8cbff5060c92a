description: Takes the chamber to a temperature, and waits until the reference thermometer is there and steady.
params: {target: 25 degC, steady_for: 5 min, poll: 30 s}
steps:
  - set: {device: chamber, to: {temperature: "${target}"}}
    label: chamber
  - read: {device: dmm, value: temperature}
    label: reference steady
    wait_until:
      temperature: {nominal: "${target}", tolerance: 2 K, stable_within: 0.2 K, stable_for: "${steady_for}"}
    interval: ${poll}
    timeout: 3 h
