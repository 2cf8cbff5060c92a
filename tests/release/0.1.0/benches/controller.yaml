mcu: {port: virtual, ca: ../keys/ca}
