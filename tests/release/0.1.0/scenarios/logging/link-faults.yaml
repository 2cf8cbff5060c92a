name: link-faults
description: Noise, chatter and lost frames cost time but no block. What cannot be overcome gets its name.
steps:
  - link_fault: {chatter: "boot loader 1.0\r\n"}
  - mcu_session
  - log: {count: 5, temperature: 25 degC}
    label: chatter
  - link_fault: {noise: 200 ppm}
  - log: {count: 50, temperature: 25 degC, close: false}
    label: noise
  - link_fault: {drop_frames: 2}
  - log: {count: 5, temperature: 25 degC}
    label: lost frames
    expect:
      resends: {min: 1}
  - link_fault: {noise: 50 %}
  - read_ntc:
    label: too much noise
    expect_failure: any
  - link_fault
  - log: {count: 5, temperature: 25 degC}
    label: clean again
  - verify_log:
    expect:
      samples: {min: 65, max: 65}
