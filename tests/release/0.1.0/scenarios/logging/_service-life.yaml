description: A life in the vehicle, which leaves faults and a capacity history in the controller.
steps:
  - mcu_session
  - log: {modules: 32, cells: 4.4 V, temperature: 70 degC}
    label: overcharged and hot
  - record_capacity: {capacity: 2000 mAh, fade: 2 mAh, count: 200}
