version: 1
name: every virtual key
planted_bugs: [no_status_check, no_second_authentication, no_field_off_guard]
calibrations:
  - uid: E00401582AFC0300
    calibration: {AC1: 408, AC2: -72, AC3: -14383, AC4: 32741, AC5: 32757, AC6: 23153, B1: 6190, B2: 4, MB: -32768, MC: -8711, MD: 2868}
power: {field_on: 600 mW, field_off: 20 mW}
trust:
  keys: [../keys/lab.pub.pem]
  uids: [E00401582AFC0300]
  check_signature: true
  aes: {key: ../keys/tag.aes, slot: 1, mode: mutual, challenge: fixed}
  privacy: false
  on_failure: shutdown
virtual:
  usb_round_trip: 125 us
  adapter: {chip: ft4232h, serial: DESK1, delay_scale: 1, channel_a: reader, channel_b: i2c}
  reader: {presence: present, version: 0x1A, irq_wired: true, start_up: 1 ms, empty_fifo_read: harmless}
  field: {t1_cycles: 4330, guard_time: 1 ms, reset_time: 5 ms}
  tags:
    - uid: E00401582AFC0300
      signature: "5CFD00FA58D74C6354DAF103E7C5061E37DF597D08F79C4249EAB298154265AF"
      distance: 3 cm
      state: master
      model: ntp5332
      memory: "01020304"
      harvest_ramp: 8 ms
      eeprom_write: 4 ms
      register_write: 302 us
      vout_wired: true
      pull_ups: true
      sensor:
        temperature: 30 degC
        pressure: 950 hPa
        calibration: {AC1: 408, AC2: -72, AC3: -14383, AC4: 32741, AC5: 32757, AC6: 23153, B1: 6190, B2: 4, MB: -32768, MC: -8711, MD: 2868}
        raw: {ut: 27898, up: 23843}
        chip_id: 0x55
        conversion_time: typical
        noise: false
      signature_locked: true
      aes: {key: "7E9EE71A003E4407189DDDB05096816F", slot: 1, privileges: [read, write]}
      protect: [read_memory, write_memory]
      privacy: false
    - distance: 1 m
      state: factory
      config: {"3D": "34000400"}
      passwords:
        read: ../keys/tag.pw
        write: ../keys/tag.pw
        privacy: ../keys/tag.pw
        eas_afi: ../keys/tag.pw
        area1_read: ../keys/tag.pw
        area1_write: ../keys/tag.pw
    - {distance: 1 m, controller: standby}
  wired:
    tag: 2
    sensor:
      temperature: 30 degC
      pressure: 950 hPa
      calibration: {AC1: 408, AC2: -72, AC3: -14383, AC4: 32741, AC5: 32757, AC6: 23153, B1: 6190, B2: 4, MB: -32768, MC: -8711, MD: 2868}
      raw: {ut: 27898, up: 23843}
      chip_id: 0x55
      conversion_time: typical
      noise: false
  wiring: {miso: ok, mosi_miso: ok, pdown: ok, chip_select: ok, irq: ok, max_spi_clock: 10 MHz, pull_ups: true}
  flash: "DEADBEEF"
