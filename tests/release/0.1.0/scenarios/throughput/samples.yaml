name: samples
description: 100, 1,000 and 10,000 samples, each within the time that the readout paper took (table IV).
tags: [throughput, paper]
steps:
  - include: ../timing/_start_up.yaml
  - measure: {count: 100}
    expect: {duration: {max: 2.96 s}, retries: {max: 0}}
  - measure: {count: 1000}
    expect: {duration: {max: 29.24 s}, retries: {max: 0}}
  - measure: {count: 10000}
    expect: {duration: {max: 297.45 s}, retries: {max: 0}}
