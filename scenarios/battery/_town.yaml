description: A drive with starts, cruising, braking and stops, at about 1.2 A on average.
params: {for: 20 min, path: nfc, expect: {}, label: drive}
steps:
  - drive:
      path: "${path}"
      for: "${for}"
      load:
        - {current: 0 A, for: 15 s}
        - {current: 5 A, for: 12 s}
        - {current: 1.5 A, for: 38 s}
        - {current: -2 A, for: 8 s}
        - {current: 3 A, for: 10 s}
        - {current: 0.8 A, for: 28 s}
        - {current: -1 A, for: 6 s}
    label: "${label}"
    expect: "${expect}"
