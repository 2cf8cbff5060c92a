name: serial
description: Plain send-and-expect, as for firmware of any kind. Here the bytes are a frame with the echo command.
steps:
  - serial:
      send_hex: "00 0A 04 02 01 48 69 94 A7 EF 90 00"
      reply_hex: "00 04 05 82 01 07 48 69 9E 5B A8 76 00"
    expect:
      reply_time: {max: 100 ms}
