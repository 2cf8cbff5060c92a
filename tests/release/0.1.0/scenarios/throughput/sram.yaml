name: sram
description: Time against size for reading SRAM. All 256 bytes took the paper 82.28 ms (section V-F).
tags: [throughput, paper]
steps:
  - discover
  - authenticate
  - harvest
  - sweep: {bytes: [4, 8, 16, 32, 64, 128, 256]}
    steps:
      - read_sram: {bytes: "${bytes}", count: 10}
        expect: {throughput.median: {min: 650 B/s}}
  - read_sram: {bytes: 256, count: 10}
    label: within 2 % of the paper
    expect: {transfer_time.median: {min: 80.63 ms, max: 83.93 ms}}
