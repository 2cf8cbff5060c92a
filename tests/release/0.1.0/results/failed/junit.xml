<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="cellbench (virtual)" tests="7" failures="1" errors="0" skipped="0" time="0.264150">
  <testsuite name="failed" tests="7" failures="1" errors="0" skipped="0" time="0.264150" timestamp="2026-12-24T20:40:28Z">
    <properties>
      <property name="source" value="virtual"/>
      <property name="seed" value="1"/>
      <property name="untrusted" value="true"/>
    </properties>
    <testcase classname="cellbench.failed" file="studies/failed.yaml" name="discover" time="0.029130">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 29.13 ms, floor: 15.50 ms, USB round trips: 19
budget: air 21.0 %, protocol waits 29.5 %, device waits 2.7 %, SPI 1.7 %, USB 16.5 %, other 28.6 %
duration, published for other hardware: 652.5 ± 322.9 ms
tags: 1
uids: E00401582AFC0300
</system-out>
    </testcase>
    <testcase classname="cellbench.failed" file="studies/failed.yaml" name="authenticate" time="0.005938">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
UNTRUSTED: the device failed authentication, and the run went on.
duration: 5.94 ms, floor: 5.57 ms, USB round trips: 1
budget: air 83.3 %, protocol waits 10.5 %, SPI 1.0 %, USB 4.3 %, other 0.9 %
duration, published for other hardware: 369.3 ± 0.37 ms
warning: Tag E00401582AFC0300 is not on the allow-list. If it belongs on this bench, add it to trust.uids. Results from here on are untrusted.
uid: E00401582AFC0300
signature: 0000000000000000000000000000000000000000000000000000000000000000
rejection: unknown_uid
</system-out>
    </testcase>
    <testcase classname="cellbench.failed" file="studies/failed.yaml" name="harvest" time="0.065499">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
UNTRUSTED: the device failed authentication, and the run went on.
duration: 65.50 ms, floor: 43.34 ms, USB round trips: 70
budget: air 59.8 %, protocol waits 6.4 %, SPI 1.3 %, USB 25.8 %, other 6.8 %
duration, published for other hardware: 19.64 ± 0.25 ms
supply: 3.0 V, 2.7 mA
blocks_written: 0
</system-out>
    </testcase>
    <testcase classname="cellbench.failed" file="studies/failed.yaml" name="init_tag" time="0.005585">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
UNTRUSTED: the device failed authentication, and the run went on.
duration: 5.58 ms, floor: 5.26 ms, USB round trips: 1
budget: air 83.2 %, protocol waits 11.1 %, SPI 0.9 %, USB 4.6 %, other 0.3 %
duration, published for other hardware: 29.16 ± 2.44 ms
i2c_clock_hz: 423750
</system-out>
    </testcase>
    <testcase classname="cellbench.failed" file="studies/failed.yaml" name="init_sensor" time="0.060895">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
UNTRUSTED: the device failed authentication, and the run went on.
duration: 60.90 ms, floor: 59.31 ms, USB round trips: 2
budget: air 79.2 %, protocol waits 10.2 %, device waits 8.0 %, SPI 0.8 %, USB 0.9 %, other 1.0 %
duration, published for other hardware: 116.1 ± 1.19 ms
calibration: {AC1: 9096, AC2: -1177, AC3: -14423, AC4: 34651, AC5: 25225, AC6: 20502, B1: 6515, B2: 46, MB: -32768, MC: -11786, MD: 2683}
</system-out>
    </testcase>
    <testcase classname="cellbench.failed" file="studies/failed.yaml" name="too warm" time="0.072819">
      <failure type="limit_missed" message="temperature is out of bounds in 3 of 3 samples, at worst 25 degC; expected at most 20 degC">limit_missed: temperature is out of bounds in 3 of 3 samples, at worst 25 degC; expected at most 20 degC</failure>
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
UNTRUSTED: the device failed authentication, and the run went on.
duration: 72.82 ms, floor: 70.82 ms, USB round trips: 3
budget: air 84.5 %, protocol waits 12.8 %, SPI 0.9 %, USB 1.1 %, other 0.8 %
sample_time, published for other hardware: 27.2 ± 0.54 ms
temperature: 25 degC, n 3, 3 untrusted
sample_time: median 24.2838 ms, min 24.2518, p99 24.2838, max 24.2838, n 3, 3 untrusted
retries: 0, 1 untrusted
losses: 0, 1 untrusted
lost_samples: 0, 1 untrusted
missed: temperature is out of bounds in 3 of 3 samples, at worst 25 degC; expected at most 20 degC
</system-out>
    </testcase>
    <testcase classname="cellbench.failed" file="studies/failed.yaml" name="measure" time="0.024284">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
UNTRUSTED: the device failed authentication, and the run went on.
duration: 24.28 ms, floor: 23.61 ms, USB round trips: 1
budget: air 84.4 %, protocol waits 12.8 %, SPI 0.9 %, USB 1.1 %, other 0.8 %
sample_time, published for other hardware: 27.2 ± 0.54 ms
temperature: 25 degC, 1 untrusted
sample_time: 24.2838 ms, 1 untrusted
retries: 0, 1 untrusted
losses: 0, 1 untrusted
lost_samples: 0, 1 untrusted
</system-out>
    </testcase>
  </testsuite>
</testsuites>
