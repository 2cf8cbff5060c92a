"""`error_rate`, `set_radio`, and the gradual edge of the virtual field."""
import pytest
from scipy import stats

from harness import PROGRAM, Results, cellbench, write

GRADUAL = {"virtual": {"field": {"edge": "gradual"}}}


def at(distance):
    return ["discover", {"simulate": {"distance": distance}}, {"wait": "10 ms"}]


def rate(count=200, **more):
    return {"error_rate": {"count": count, **more}}


@pytest.mark.parametrize("distance, confidence", [("2 cm", 0.95), ("9 cm", 0.95), ("9.5 cm", 0.999), ("20 cm", 0.9)])
def test_the_bound_is_scipys(lab, distance, confidence):
    run = lab.run([*at(distance), rate(confidence=f"{100 * confidence} %")], bench=GRADUAL)
    assert run.status == 0, run.output
    errors = int(run.values("silent_frames")[0] + run.values("damaged_frames")[0])
    assert (0 < errors < 200) == distance.startswith("9")
    assert run.values("error_rate") == pytest.approx([errors / 2])
    bound = stats.binomtest(errors, 200, alternative="less").proportion_ci(confidence).high
    assert run.values("error_rate_bound") == pytest.approx([100 * bound], rel=1e-6)


def test_errors_follow_power_and_receiver_and_the_seed(lab):
    steps = [*at("8.7 cm"), rate()]
    for setting in ({"power": 1}, {"power": 0}, {"rx_gain": 2}, {"power": 4, "rx_gain": 3, "rx_threshold": 0}):
        steps += [{"set_radio": setting}, rate()]
    run = lab.run(steps, bench=GRADUAL)
    rates = run.values("error_rate")
    assert rates[4] < rates[0] < rates[1] < rates[2] < rates[3]
    assert min(run.values("silent_frames")[3], run.values("damaged_frames")[3]) > 0
    assert run.step("set_radio")["facts"]["registers"] == "TxAmp 90, DrvCon 01, RxThreshold 74, RxAna 07"
    assert lab.run(steps[:4], bench=GRADUAL).values("error_rate") == rates[:1]
    assert lab.run(steps[:6], "--seed", 2, bench=GRADUAL).values("error_rate") != rates[:2]


def test_a_sharp_edge_ignores_the_power_and_says_so(lab):
    run = lab.run([{"set_radio": {"power": 0}}, *at("10.6 cm"), rate(20)])
    assert run.values("error_rate") == [0]
    assert "edge: gradual" in run.step("set_radio")["warnings"][0]


@pytest.mark.parametrize("reader, message", [
    ({"radio": {"power": {"min": 1, "max": 3}}}, "4 is outside the bounds"),
    ({"radio": {"power": {"min": 3, "max": 1}}}, "above `max`"),
    ({"adapter": "ftdi://ftdi:2232h:NOSUCHSERIAL/1"}, "has no bounds"),
])
def test_a_setting_outside_the_bounds_is_refused_before_the_run(lab, reader, message):
    run = lab.run([{"set_radio": {"power": 4}}], bench={"reader": reader})
    assert run.status == 2 and message in run.output


def test_a_reader_that_stays_open_gets_its_settings_back(lab):
    weak = write(lab.folder / "1.yaml", {"name": "weak", "steps": [
        "discover", "authenticate", {"set_radio": {"power": 0}}, {"harvest": {}, "expect_failure": "field_too_weak"}]})
    usual = write(lab.folder / "2.yaml", {"name": "usual", "steps": ["discover", "authenticate", "harvest"]})
    models = write(lab.folder / "models.yaml", {"virtual": {**GRADUAL["virtual"], "tags": [{"distance": "5.2 cm"}]}})
    bench = write(lab.folder / "bench.yaml", {
        "reader": {"adapter": "ftdi://ftdi:2232h/1", "radio": {"power": {"min": 0, "max": 4}}}})
    run = Results(lab.folder / "out", cellbench("emulate", "--bench", models, "--", PROGRAM, "run", weak, usual,
                                                "--bench", bench, "--out", "out"))
    assert run.status == 0, run.output
