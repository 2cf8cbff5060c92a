name: phases
description: >
  Each phase of the start-up, from a cold tag each time (readout paper, section V-B). The limits lie about
  a third above the virtual bench's times. The tag must be in master mode already.
tags: [timing, paper]
params: {starts: 10}
steps:
  - repeat: "${starts}"
    steps:
      - discover:
        expect: {duration: {max: 45 ms}}
      - authenticate:
        expect: {duration: {max: 26 ms}}
      - harvest: {voltage: 3.0 V}
        expect: {duration: {max: 88 ms}}
      - init_tag:
        expect: {duration: {max: 8 ms}}
      - init_sensor:
        expect: {duration: {max: 80 ms}}
      - measure: {verify: none}
        expect: {sample_time: {max: 27.2 ms}}
      - field_off
