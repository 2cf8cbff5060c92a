<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="cellbench (virtual)" tests="8" failures="0" errors="2" skipped="0" time="0.301906">
  <testsuite name="killed" tests="7" failures="0" errors="1" skipped="0" time="0.301906" timestamp="2026-12-24T20:40:28Z">
    <properties>
      <property name="source" value="virtual"/>
      <property name="seed" value="1"/>
      <property name="untrusted" value="false"/>
    </properties>
    <testcase classname="cellbench.killed" file="studies/killed.yaml" name="discover" time="0.029130">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 29.13 ms, floor: 15.50 ms, USB round trips: 19
budget: air 21.0 %, protocol waits 29.5 %, device waits 2.7 %, SPI 1.7 %, USB 16.5 %, other 28.6 %
duration, published for other hardware: 652.5 ± 322.9 ms
tags: 1
uids: E00401582AFC0300
</system-out>
    </testcase>
    <testcase classname="cellbench.killed" file="studies/killed.yaml" name="authenticate" time="0.019419">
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
    <testcase classname="cellbench.killed" file="studies/killed.yaml" name="harvest" time="0.065490">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 65.49 ms, floor: 43.34 ms, USB round trips: 70
budget: air 59.8 %, protocol waits 6.4 %, SPI 1.3 %, USB 25.8 %, other 6.8 %
duration, published for other hardware: 19.64 ± 0.25 ms
supply: 3.0 V, 2.7 mA
blocks_written: 0
</system-out>
    </testcase>
    <testcase classname="cellbench.killed" file="studies/killed.yaml" name="init_tag" time="0.005585">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 5.58 ms, floor: 5.26 ms, USB round trips: 1
budget: air 83.2 %, protocol waits 11.1 %, SPI 0.9 %, USB 4.6 %, other 0.3 %
duration, published for other hardware: 29.16 ± 2.44 ms
i2c_clock_hz: 423750
</system-out>
    </testcase>
    <testcase classname="cellbench.killed" file="studies/killed.yaml" name="init_sensor" time="0.060895">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 60.90 ms, floor: 59.31 ms, USB round trips: 2
budget: air 79.2 %, protocol waits 10.2 %, device waits 8.0 %, SPI 0.8 %, USB 0.9 %, other 1.0 %
duration, published for other hardware: 116.1 ± 1.19 ms
calibration: {AC1: 9096, AC2: -1177, AC3: -14423, AC4: 34651, AC5: 25225, AC6: 20502, B1: 6515, B2: 46, MB: -32768, MC: -11786, MD: 2683}
</system-out>
    </testcase>
    <testcase classname="cellbench.killed" file="studies/killed.yaml" name="measure" time="0.121387">
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
duration: 121.39 ms, floor: 118.03 ms, USB round trips: 5
budget: air 84.5 %, protocol waits 12.8 %, SPI 0.9 %, USB 1.1 %, other 0.8 %
sample_time, published for other hardware: 27.2 ± 0.54 ms
temperature: 25 degC, n 5
sample_time: median 24.2838 ms, min 24.2518, p99 24.2838, max 24.2838, n 5
retries: 0
losses: 0
lost_samples: 0
</system-out>
    </testcase>
    <testcase classname="cellbench.killed" file="studies/killed.yaml" name="action" time="0.000000">
      <error type="aborted" message="the step never ended; its samples so far are kept">aborted: the step never ended; its samples so far are kept</error>
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
action: pause
</system-out>
    </testcase>
  </testsuite>
  <testsuite name="(run)" tests="1" failures="0" errors="1" skipped="0" time="0.000000" timestamp="2026-12-24T20:40:28Z">
    <properties>
      <property name="source" value="virtual"/>
      <property name="seed" value="1"/>
      <property name="untrusted" value="false"/>
    </properties>
    <testcase classname="cellbench.(run)" name="(run)" time="0.000000">
      <error type="aborted" message="the journal ends before the run does: the process was killed, lost power or is still running">aborted: the journal ends before the run does: the process was killed, lost power or is still running</error>
      <system-out>source: virtual. Times are a model's, not measurements, and leave out the host's computing.
</system-out>
    </testcase>
  </testsuite>
</testsuites>
