name: accuracy
description: >
  The sensor against a reference thermometer beside it in a climate chamber, at each temperature and each distance from
  the reader's antenna. The error is the mean of the sensor's samples less the reference, after a soak with the field off.
tags: [qualification]
params:
  temperatures: [-40 degC, 0 degC, 25 degC, 60 degC, 85 degC]
  distances: [1 cm, 2 cm, 3 cm, 4 cm, 5 cm]
  tolerance: 1 K
  noise_max: 0.2 K
  samples: 20
  soak: 30 min
  steady_for: 5 min
  poll: 30 s
steps:
  # The distance changes slowest, since someone has to open the chamber for it.
  - sweep: {distance: "${distances}"}
    on_failure: continue
    steps:
      - prompt: {question: "Put the tag ${distance} from the antenna, close the chamber and press Enter"}
        id: placed
        only_on: hardware
      - simulate: {distance: "${distance}"}
        only_on: virtual
      - sweep: {target: "${temperatures}"}
        on_failure: continue
        steps:
          - field_off
          - include: _settle.yaml
            with: {target: "${target}", steady_for: "${steady_for}", poll: "${poll}"}
          - wait: ${soak}
            label: soak
          - include: _start.yaml
          - measure: {count: "${samples}"}
            id: dut
            label: sensor
          - read: {device: dmm, value: temperature}
            id: reference
            label: reference
          - compute: {error: dut.temperature.mean - reference.temperature}
            id: point
            label: sensor less reference
            verifies: ACCURACY
            expect: {error: {nominal: 0 K, tolerance: "${tolerance}"}}
          - compute: {noise: dut.temperature.stddev}
            label: standard deviation of the samples
            verifies: NOISE
            expect: {noise: {max: "${noise_max}"}}
  - compute:
      worst_error: worst(point.error)
      error_spread: spread(point.error)
    label: over all points
    verifies: ACCURACY
    expect: {worst_error: {nominal: 0 K, tolerance: "${tolerance}"}}
  - compute: {gain_error: "slope(point.error, reference.temperature) * 100 %"}
    label: error against temperature
    if: spread(reference.temperature) > 5 K
