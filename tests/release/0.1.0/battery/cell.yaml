version: 1
name: 'cell'
source: 'Fitted to test.csv'
capacity: 2 Ah
rated_capacity: 2 Ah
soc_table:
  tau1: 15.16 s
  tau2: 326.6 s
  reference_temperature: 25 degC
  temperature_coefficient: 0.0021
  rows:
    - {soc: 0.05, ocv: 3.2547 V, r0: 30.3 mohm, r1: 15.25 mohm, r2: 21.59 mohm}
    - {soc: 0.10, ocv: 3.3048 V, r0: 30.3 mohm, r1: 15.25 mohm, r2: 21.59 mohm}
    - {soc: 0.15, ocv: 3.3548 V, r0: 30.3 mohm, r1: 15.25 mohm, r2: 21.59 mohm}
    - {soc: 0.20, ocv: 3.4048 V, r0: 30.3 mohm, r1: 15.25 mohm, r2: 21.59 mohm}
    - {soc: 0.30, ocv: 3.5049 V, r0: 30.3 mohm, r1: 15.25 mohm, r2: 21.59 mohm}
    - {soc: 0.40, ocv: 3.6050 V, r0: 30.33 mohm, r1: 15.27 mohm, r2: 21.61 mohm}
    - {soc: 0.50, ocv: 3.7042 V, r0: 30.33 mohm, r1: 15.26 mohm, r2: 21.62 mohm}
    - {soc: 0.60, ocv: 3.8036 V, r0: 30.29 mohm, r1: 15.2 mohm, r2: 21.59 mohm}
    - {soc: 0.70, ocv: 3.9035 V, r0: 30.18 mohm, r1: 15.24 mohm, r2: 21.63 mohm}
    - {soc: 0.80, ocv: 4.0022 V, r0: 30.21 mohm, r1: 15.2 mohm, r2: 21.61 mohm}
    - {soc: 0.90, ocv: 4.1008 V, r0: 30.12 mohm, r1: 15.17 mohm, r2: 21.48 mohm}
    - {soc: 0.95, ocv: 4.1504 V, r0: 30.1 mohm, r1: 15.1 mohm, r2: 21.5 mohm}
    - {soc: 1.00, ocv: 4.2000 V, r0: 30.02 mohm, r1: 15.09 mohm, r2: 21.47 mohm}
thermal: {kelvin_per_watt: 4.915, tau: 391.6 s}
fitted_ambient: {min: 22 degC, max: 33 degC}
detectors:
  warm: {cusum: 10, charge_balance: 2 %, thermal: 1 K}
  cold: {cusum: 100, charge_balance: 3.5 %, thermal: 1.5 K}
# What the tests reached, with a margin. Replace these with the data sheet's limits.
safe_area:
  voltage: {min: 3.096 V, max: 4.25 V}
  discharge_current: 9.12 A
  charge_current: 1.13 A
  discharge_temperature: {min: -20 degC, max: 60 degC}
  charge_temperature: {min: 0 degC, max: 45 degC}
