"""The drivers against their twins, descriptions, and the profiler."""
import pytest

from harness import ROOT, START_UP, write
from instrument_mocks import Profiler

LAB = ROOT / "fixtures/virtual-lab.yaml"


def twin(driver, **keys):
    return {"devices": {"it": {"driver": driver, "at": "virtual", **keys}}}


def mean(step, metric):
    return step["metrics"][metric]["mean"]


@pytest.mark.parametrize("driver", ["rigol-dp832", "keysight-e36313a", "siglent-spd3303x"])
@pytest.mark.parametrize("channel", [1, 2])
def test_each_supply_drives_its_twins_load(lab, driver, channel):
    run = lab.run([{"set": {"to": {"voltage": "3.7 V", "current": "1 A", "output": "on"}}}, {"wait": "1 s"},
                   {"read": ["voltage", "current"]}], bench=twin(driver, channel=channel))
    assert run.status == 0, run.output
    assert run.values("voltage") + run.values("current") == pytest.approx([3.7, 0.037], rel=0.1)


@pytest.mark.parametrize("driver", ["watlow-f4", "watlow-f4t", "watlow-f4t-map2", "watlow-f4t-cascade"])
@pytest.mark.parametrize("keys", [{}, {"enable": {"event": "on"}}])
def test_each_chamber_reaches_its_set_point(lab, driver, keys):
    run = lab.run([{"set": {"to": {"temperature": "-20 degC"}}}, {"wait": "3 h"},
                   {"read": ["temperature", "target_temperature"]}], bench=twin(driver, **keys))
    assert run.status == 0, run.output
    assert run.values("temperature") + run.values("target_temperature") == pytest.approx([-20, -20], abs=0.5)


def test_the_chamber_warms_the_thermometer_and_the_sensor(lab):
    run = lab.run([{"set": {"device": "chamber", "to": {"temperature": "60 degC"}}}, {"wait": "3 h"},
                   {"read": {"device": "dmm", "value": "temperature"}}, *START_UP, "measure"], bench=LAB)
    assert run.status == 0, run.output
    assert run.values("temperature") == pytest.approx([60, 60], abs=1)


@pytest.mark.parametrize("driver, reading, setting", [
    ("scpi", {"query": ["SEL 2", "LEV?"], "field": 2}, {"command": ["SEL 2", "LEV {value},FAST"]}),
    ("modbus", {"register": 7, "type": "float32", "table": "input"}, {"register": 40, "scale": 0.001}),
])
def test_a_labs_own_description_gets_a_twin_that_reads_back(lab, driver, reading, setting):
    write(lab.folder / "own.yaml", {"readings": {"level": {**reading, "unit": "mV", "virtual": "1 V"}},
                                    "settings": {"level": {**setting, "unit": "V"}}})
    run = lab.run([{"read": "level"}, {"set": {"to": {"level": "2.5 V"}}},
                   {"read": "level", "expect": {"level": {"min": "2.4 V"}}}],
                  bench=twin(driver, description="own.yaml"))
    assert run.status == 0, run.output
    assert run.values("level") == [1000, 2500]


@pytest.mark.parametrize("driver, keys, cause", [
    ("scpi", {"at": "TCPIP::host::hislip0::INSTR"}, "no address"), ("scpi", {"at": "modbus://host"}, "speaks SCPI"),
    ("modbus", {"at": "TCPIP::host::5025::SOCKET"}, "speaks Modbus"), ("scpi", {"baud": 9601}, "baud rate"),
    ("scpi", {"settings": {"x": {"command": "X"}}}, "{value}"), ("scpi", {"description": "absent.yaml"}, "absent"),
    ("watlow-f4t", {"settings": {"temperature": {"min": "9 degC", "max": "1 degC"}}}, "Swap"),
    ("watlow-f4t", {"settings": {"temperature": {"max": "5 V"}}}, "temperature"),
    ("watlow-f4t", {"settings": {"temperature": {"max": "5 degC"}}, "safe": {"temperature": "6 degC"}}, "max is 5"),
    ("ppk2", {"mode": "source"}, "needs its `voltage`"), ("ppk2", {"readings": {"x": {}}}, "current and power"),
])
def test_a_bad_description_is_refused_with_its_place(lab, driver, keys, cause):
    run = lab.run([{"wait": "1 s"}], bench=twin(driver, **keys))
    assert run.status == 2 and cause in run.output and "bench1.yaml:1:" in run.output


def test_the_background_is_repeatable_and_takes_none_of_the_steps_time(lab):
    steps = [{"set": {"device": "chamber", "to": {"temperature": "60 degC"}}},
             {"background": {"device": "dmm", "value": "temperature", "every": "1 min"},
              "steps": [{"wait": "599 s", "expect": {"dmm_temperature.max": {"min": "26 degC"}}}]},
             {"wait": "1 h"}]
    run, again = (lab.run(steps, "--seed", 5, bench=LAB) for _ in range(2))
    assert run.status == 0, run.output
    rows = run.samples("dmm_temperature")
    assert rows == again.samples("dmm_temperature") and {row["device"] for row in rows} == {"dmm"}
    times = [float(row["time_s"]) for row in rows]
    assert [later - earlier for earlier, later in zip(times, times[1:])] == pytest.approx([60] * 9)
    assert run.steps[1]["duration_ms"] == 599_000


def test_each_step_has_the_twins_energy_beside_the_published_figure(lab):
    run = lab.run([{"background": "power", "steps": [*START_UP, {"measure": {"count": 10}}]}], bench=LAB)
    assert run.status == 0, run.output
    for step in run.steps:
        assert mean(step, "power_samples") == pytest.approx(step["duration_ms"] * 100, abs=200)
        assert mean(step, "power_energy") == pytest.approx(5 * mean(step, "power_charge"))
        assert step["source"] == "virtual" and step["facts"]["power_figures"] == "a model's, not measured"
    measure = run.step("measure")
    assert mean(measure, "power_energy_each") == pytest.approx(mean(measure, "power_energy") / 10)
    assert mean(measure, "power_peak") >= mean(measure, "power_current") > 10
    assert "25.82 mJ" in (run.folder / "report.html").read_text()


def profiled(lab, kit, steps):
    return lab.run(steps, bench={"devices": {"power": {"driver": "ppk2", "at": kit.path, "voltage": "3741 mV"}}})


def test_a_profilers_stream_gives_the_known_current(lab):
    with Profiler() as kit:
        run = profiled(lab, kit, [{"read": "current"}, {"wait": "500 ms", "background": "power"}])
    assert run.values("current") == [pytest.approx(9.4769835)], run.output
    wait = run.step("wait")
    assert mean(wait, "power_peak") == pytest.approx(9.4769835) and mean(wait, "power_lost") == 0
    assert mean(wait, "power_energy") == pytest.approx(9.4769835 * 3.741 * mean(wait, "power_samples") / 100_000)
    assert kit.commands[:5] == ["07", "19", "1101", "0d0e9d", "0c01"] and kit.commands[-2:] == ["0c00", "07"]


def test_lost_samples_are_counted_and_mark_the_figures(lab):
    with Profiler(counters=range(0, 64, 2)) as kit:
        run = profiled(lab, kit, [{"wait": "500 ms", "background": "power"}])
    wait = run.step("wait")
    assert mean(wait, "power_lost") == pytest.approx(mean(wait, "power_samples") / 2, abs=1)
    assert wait["unverified"] and "lost samples" in run.output


def test_a_case_without_samples_does_not_hide_one_out_of_bounds(lab):
    pause = {"wait": "1 s", "expect": {"dmm_temperature": {"max": "0 degC"}}}
    run = lab.run([{"background": {"device": "dmm", "value": "temperature", "every": "1 min"},
                    "steps": [pause, pause]}], bench=LAB)
    [check] = run.report["checks"]
    assert check["counts"]["fail"] == 2 and check["limit"]["observed"] == pytest.approx(25, abs=1)
    assert "gave no sample" not in run.output
