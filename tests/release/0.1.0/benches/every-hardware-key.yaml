name: every hardware key
lock: chamber
configure_tags: true
irreversible_writes: [E00401582AFC0300]
actions:
  set_chamber:
    command: [echo, "{temperature}", "{ramp}"]
    arguments:
      temperature: {unit: degC, min: -40 degC, max: 85 degC}
      ramp: {choices: [slow, fast], default: slow}
    timeout: 10 s
reader:
  adapter: "ftdi://ftdi:2232h:FT4ABCDE/1"
  spi_clock: 2 MHz
  mode: polled
  pins: {chip_select: AD3, power_down: AC0, irq: none}
  gpio_chip: /dev/gpiochip0
  antenna: {drv_mode: 0x89, tx_amp: 0x10, drv_con: 0x09, txl: 0x0A, rx_threshold: 0x74, rx_ana: 0x07, rx_ana_fast: 0x03}
  t2: 400 us
  field_guard: 6 ms
  field_reset: 6 ms
  reply_margin: 100 us
wired: {adapter: /dev/i2c-1, clock: 400 kHz, tag_address: 0x54}
mcu: {port: /dev/ttyACM0, baud: 115200, ca: ../keys/ca, unit: 7, timeout: 2 s, attempts: 3}
recovery: {wait_for_adapter: 10 s}
trust:
  passwords:
    read: ../keys/tag.pw
    write: ../keys/tag.pw
    privacy: ../keys/tag.pw
    eas_afi: ../keys/tag.pw
    area1_read: ../keys/tag.pw
    area1_write: ../keys/tag.pw
gateway:
  broker: mqtts://broker.example.com:8883
  ca: ca.pem
  certificate: client.pem
  key: client.key
  username: van
  password_file: password.txt
  topic: fleet
  name: van-1
  spool: spool.db
  spool_limit: 5000
