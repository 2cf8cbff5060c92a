"""The studies in scenarios/qualification, on the virtual lab and against instruments in another process."""
import subprocess
import sys

import pytest
import yaml

from harness import ROOT, START_UP, cellbench, write

FOLDER = ROOT / "scenarios/qualification"
LAB = ROOT / "fixtures/virtual-lab.yaml"
SERIAL = ["--answer", "serial=M1234"]


def lab_with(tag):
    bench = yaml.safe_load(LAB.read_text())
    bench["virtual"]["tags"] = [tag]
    return bench


def study(lab, name, *more, bench=LAB):
    return lab.run(FOLDER / f"{name}.yaml", *(SERIAL if name == "end-of-line" else []), *more, bench=bench)


def settings(**parameters):
    return [word for name, value in parameters.items() for word in ("--set", f"{name}={value}")]


def failed(run):
    return [step for step in run.steps if step["verdict"] not in ("pass", "skipped")]


def causes(run):
    """Each failure as its requirement, and the metric that missed its limit or else the error's code."""
    return {(*step.get("verifies", []), cause) for step in failed(run)
            for cause in [limit["metric"] for limit in step["limits"] if limit["verdict"] == "fail"]
            or [step["error"]["code"]]}


def test_every_study_passes_in_the_virtual_lab(lab):
    run = lab.run(FOLDER, *SERIAL, bench=LAB)
    assert run.status == 0, run.output
    assert [scenario["verdict"] for scenario in run.report["scenarios"]] == ["pass"] * 5
    assert {step["name"] for step in run.steps if step["verdict"] == "skipped"} == {"prompt"}
    assert max(run.values("noise")) > 0.01
    assert "the tag of M1234 is genuine" in [step["label"] for step in run.steps if "label" in step]


@pytest.mark.parametrize("name, tag, expected", [
    ("accuracy", {"sensor": {"offset": "1.5 K"}}, {("ACCURACY", "error"), ("ACCURACY", "worst_error")}),
    ("error-rate", {"coupling": "25 %"}, {("LINK", "error_rate_bound")}),
    ("energy", {"harvest_ramp": "90 ms"}, {("ENERGY-START", "start_up_energy")}),
    ("soak", {"sensor": {"offset": "2 K"}}, {("ACCURACY", "error")}),
    ("soak", {"sensor": {"lag": "5 min"}}, {("DRIFT", "drift")}),
    ("end-of-line", {"sensor": {"offset": "-1.5 K"}}, {("ACCURACY", "error")}),
    ("end-of-line", {"signature": "5A" * 32}, {("ORIGIN", "bad_signature")}),
    ("end-of-line", {"sensor": "none"}, {("sensor_absent",)}),
])
def test_a_part_out_of_specification_fails_for_its_own_reason(lab, name, tag, expected):
    run = study(lab, name, *(settings(distances="[2 cm]") if name == "accuracy" else []), bench=lab_with(tag))
    assert run.status == 1 and causes(run) == expected, run.output


def test_a_gain_error_fails_the_ends_of_the_range_and_is_measured(lab):
    run = study(lab, "accuracy", *settings(distances="[1 cm, 5 cm]"), bench=lab_with({"sensor": {"gain_error": "2 %"}}))
    assert [step["sweep"] for step in failed(run)[:-1]] == [
        {"distance": distance, "target": target} for distance in ("1 cm", "5 cm") for target in ("-40 degC", "85 degC")]
    assert run.values("gain_error") == [pytest.approx(2, abs=0.1)]
    assert run.values("worst_error") == [pytest.approx(-1.3, abs=0.1)]


def test_a_noisy_sensor_misses_a_tight_limit_on_noise(lab):
    run = study(lab, "accuracy", *settings(distances="[2 cm]", noise_max="0.001 K"),
                bench=lab_with({"sensor": {"noise": True}}))
    assert causes(run) == {("NOISE", "noise")}, run.output


def test_one_temperature_passes_without_a_slope(lab):
    run = study(lab, "accuracy", *settings(temperatures="[25 degC]"))
    assert run.status == 0 and len(run.values("error")) == 5 and run.values("gain_error") == [], run.output


def test_a_weak_tag_fails_only_far_away_and_leaves_no_worst_value(lab):
    run = study(lab, "accuracy", *settings(distances="[5 cm, 1 cm]", temperatures="[0 degC, 60 degC]"),
                bench=lab_with({"coupling": "20 %"}))
    points = [step for step in failed(run) if step["name"] != "compute"]
    assert [step["sweep"]["distance"] for step in points] == ["5 cm"] * 2
    assert len(run.values("error")) == 2 and run.values("worst_error") == [] and "value_missing" in run.errors


def test_a_weak_tags_errors_grow_as_the_power_falls(lab):
    run = study(lab, "error-rate", *settings(exchanges=1000), bench=lab_with({"coupling": "15 %"}))
    rates = run.values("error_rate")
    assert len(rates) == 5 and rates[0] < rates[3] < rates[4]


def test_a_bench_without_instruments_skips_each_study_and_says_why(lab):
    run = lab.run(FOLDER)
    assert run.status == 1 and [scenario["verdict"] for scenario in run.report["scenarios"]] == ["skipped"] * 5
    assert run.output.count("skipped (it requires device:") == 5


def test_the_prompt_fails_at_once_where_nobody_can_answer(lab):
    run = lab.run(FOLDER / "end-of-line.yaml", bench=LAB, stdin=subprocess.DEVNULL)
    assert run.status != 0 and run.errors == ["no_answer"]
    assert lab.run(FOLDER / "end-of-line.yaml", "--answer", "serial=1234", bench=LAB).status == 2


RIG = """
name: chamber-rig
reader: {adapter: "ftdi://ftdi:2232h/1"}
devices:
  second:  {driver: ncx3320, adapter: "ftdi://ftdi:4232h:FT7/2"}
  chamber:
    driver: watlow-f4t
    at: "modbus://chamber.lab.example:502"
    settings: {temperature: {min: -40 degC, max: 85 degC}}
  dmm:     {driver: keysight-34461a, at: "TCPIP::dmm.lab.example::5025::SOCKET"}
  power:   {driver: ppk2, at: /dev/serial/by-id/usb-YOUR-PPK2}
  probe:
    driver: scpi
    at: ASRL/dev/ttyUSB1::INSTR
    readings: {temperature: {query: "MEAS:TEMP?", unit: degC}}
    settings: {voltage: {command: "VOLT {value}", unit: V, min: 0 V, max: 5 V}}
    safe: ["OUTP OFF"]
"""
PLAIN_STUDY = """
name: accuracy
description: The sensor against a reference thermometer
steps:
  - sweep: {target: [-40 degC, 25 degC, 85 degC]}
    on_failure: continue
    steps:
      - set: {device: chamber, to: {temperature: "${target}"}}
      - read: {device: dmm, value: temperature}
        id: reference
        wait_until: {temperature: {min: "${target - 0.5 K}", max: "${target + 0.5 K}"}}
        interval: 1 min
        timeout: 3 h
      - include: _start.yaml
      - measure: {count: 20}
        id: dut
      - compute: {error: dut.temperature.mean - reference.temperature}
        verifies: REQ-12
        expect: {error: {min: -1 K, max: 1 K}}
      - field_off
"""


def test_a_plain_study_runs_in_the_virtual_lab_and_every_study_fits_a_real_rig(lab):
    write(lab.folder / "_start.yaml", {"steps": START_UP})
    plain = lab.file("plain.yaml", PLAIN_STUDY)
    run = lab.run(plain, bench=LAB)
    assert run.status == 0 and run.values("error") == pytest.approx([0] * 3, abs=0.5), run.output
    rig = yaml.safe_load(RIG)
    rig["reader"]["radio"] = {"power": {"min": 0, "max": 4}}
    for bench, scenarios, count in ((RIG, plain, 1), (rig, FOLDER, 5)):
        checked = cellbench("check", scenarios, "--bench", lab.file("rig.yaml", bench))
        assert checked.stdout.count("ok, scenario") == count, checked.stderr


@pytest.mark.parametrize("offset, status", [(0, 0), (1.5, 1)])
def test_the_accuracy_study_runs_unchanged_against_pymodbus(lab, offset, status):
    with subprocess.Popen([sys.executable, ROOT / "tests/support/pymodbus_chamber.py", str(offset)],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as instruments:
        chamber, dmm = instruments.stdout.readline().split()
        run = study(lab, "accuracy", *settings(temperatures="[-40 degC, 85 degC]", distances="[3 cm]", samples=3,
                                               soak="10 ms", steady_for="50 ms", poll="20 ms"),
                    bench={"devices": {
                        "chamber": {"driver": "watlow-f4t", "at": chamber, "follow": "temperature",
                                    "settings": {"temperature": {"min": "-40 degC", "max": "85 degC"}}},
                        "dmm": {"driver": "keysight-34461a", "at": dmm}}})
        set_points = instruments.communicate(timeout=60)[0].split()
    assert run.status == status, run.output
    assert run.values("error") == pytest.approx([-offset] * 2, abs=0.2)
    assert set_points == ["-40.0", "85.0", "25.0"]
    assert run.report["bench"]["dmm.identity"] == "ACME,34461A,17,1.0"
    assert [run.step(name)["source"] for name in ("set", "read", "measure")] == ["hardware", "hardware", "virtual"]
    assert run.report["source"] != "hardware"
