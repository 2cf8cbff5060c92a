# Written by cellbench doctor.
version: 1
reader:
  adapter: "ftdi://ftdi:2232h:VIRTUAL1/1"
  spi_clock: 5 MHz
trust:
  keys: [nxp-ntag5]
  on_failure: shutdown
  uids: any
  # To accept only the tags that were in the field: [E00401582AFC0300]
# A factory tag must be put into master mode once. That rewrites its EEPROM and turns its wired side off.
configure_tags: false
