<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="cellbench (virtual)" tests="8" failures="0" errors="0" skipped="0" time="1.040416">
  <testsuite name="passed" tests="8" failures="0" errors="0" skipped="0" time="1.040416" timestamp="2026-12-24T20:40:28Z">
    <properties>
      <property name="source" value="virtual"/>
      <property name="seed" value="1"/>
      <property name="untrusted" value="false"/>
    </properties>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="discover" time="0.029130">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 29.13 ms, floor: 15.50 ms, USB round trips: 19
budget: air 21.0 %, protocol waits 29.5 %, device waits 2.7 %, SPI 1.7 %, USB 16.5 %, other 28.6 %
duration, published for other hardware: 652.5 ± 322.9 ms
tags: 1
uids: E00401582AFC0300
</system-out>
    </testcase>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="authenticate" time="0.019419">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 19.42 ms, floor: 18.69 ms, USB round trips: 3
budget: air 89.8 %, protocol waits 6.4 %, SPI 0.3 %, USB 3.2 %, other 0.3 %
duration, published for other hardware: 369.3 ± 0.37 ms
uid: E00401582AFC0300
signature: A2AF1B088305152EA9197BA9446647BD8195EB75F3A19B31A2B9AE2274FA29A3
key: nxp-ntag5
checks: signature
</system-out>
    </testcase>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="harvest" time="0.065490">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 65.49 ms, floor: 43.34 ms, USB round trips: 70
budget: air 59.8 %, protocol waits 6.4 %, SPI 1.3 %, USB 25.8 %, other 6.8 %
duration, published for other hardware: 19.64 ± 0.25 ms
supply: 3.0 V, 2.7 mA
blocks_written: 0
</system-out>
    </testcase>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="init_tag" time="0.005585">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 5.58 ms, floor: 5.26 ms, USB round trips: 1
budget: air 83.2 %, protocol waits 11.1 %, SPI 0.9 %, USB 4.6 %, other 0.3 %
duration, published for other hardware: 29.16 ± 2.44 ms
i2c_clock_hz: 423750
</system-out>
    </testcase>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="init_sensor" time="0.060895">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 60.90 ms, floor: 59.31 ms, USB round trips: 2
budget: air 79.2 %, protocol waits 10.2 %, device waits 8.0 %, SPI 0.8 %, USB 0.9 %, other 1.0 %
duration, published for other hardware: 116.1 ± 1.19 ms
calibration: {AC1: 9096, AC2: -1177, AC3: -14423, AC4: 34651, AC5: 25225, AC6: 20502, B1: 6515, B2: 46, MB: -32768, MC: -11786, MD: 2683}
</system-out>
    </testcase>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="measure[verify=last]" time="0.483130">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 483.13 ms, floor: 472.12 ms, USB round trips: 10
budget: air 84.9 %, protocol waits 12.8 %, SPI 0.9 %, USB 0.6 %, other 0.8 %
temperature: median 21.5 degC, min 21.4, p99 21.591, max 21.6, n 10
pressure: median 101318 Pa, min 101298, p99 101357, max 101359, n 10
sample_time: median 48.3162 ms, min 48.2842, p99 48.3162, max 48.3162, n 10
retries: 0
losses: 0
lost_samples: 0
met: temperature reaches 21.6 degC; expected 20 to 23 degC
met: sample_time.p99 is 48.3162 ms; expected at most 100 ms
</system-out>
    </testcase>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="measure[verify=none]" time="0.376498">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
Unverified samples were taken without a status check, so they may be stale.
duration: 376.50 ms, floor: 366.82 ms, USB round trips: 10
budget: air 84.2 %, protocol waits 13.2 %, SPI 0.9 %, USB 0.7 %, other 0.9 %
temperature: median 21.5 degC, min 21.4, p99 21.591, max 21.6, n 10, 10 unverified
pressure: median 101326 Pa, min 101306, p99 101351, max 101352, n 10, 10 unverified
sample_time: 37.6498 ms, n 10, 10 unverified
retries: 0
losses: 0
lost_samples: 0
met: temperature reaches 21.6 degC; expected 20 to 23 degC
met: sample_time.p99 is 37.6498 ms; expected at most 100 ms
</system-out>
    </testcase>
    <testcase classname="cellbench.passed" file="studies/passed.yaml" name="field_off" time="0.000269">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 0.27 ms, floor: 0.00 ms, USB round trips: 1
budget: SPI 6.5 %, USB 93.5 %
</system-out>
    </testcase>
  </testsuite>
</testsuites>
