"""The battery scenarios depend on their attacks, and the steps refuse what makes no sense."""
import pytest

from harness import ROOT

SCENARIOS = ROOT / "scenarios/battery"


@pytest.mark.parametrize("name, change", [
    ("boosting", "hidden=0 %"), ("fake-critical-state", "by=0 mV"), ("suppressed-warning", "after=2 h"),
    ("concealed-damage", "load=3 A"), ("forged-capacity", "claimed=2.2 Ah"), ("hopping", "hops=aes"),
    ("current_bias", "defence=none"), ("second-life", "left=95 %")])
def test_a_scenario_fails_without_its_cause(lab, name, change):
    assert lab.run(SCENARIOS / f"{name}.yaml", "--set", change).status == 1


def test_the_verdict_and_its_reason_reach_the_passport_page(lab):
    run = lab.run(SCENARIOS / "second-life.yaml")
    facts = run.step("second_life")["facts"]
    assert facts["verdict"] == "second_life"
    [page] = run.folder.glob("passport-*.html")
    assert facts["reasons"][0] in page.read_text()


def test_what_is_guessed_about_a_profile_is_a_warning(lab):
    profile = lab.file("load.csv", "time_s,current_a,voltage_v\n0,1,4\n10,3,\n20,0,4\n30,0,4\n")
    results = lab.run(["pack", {"drive": {"profile": str(profile), "for": "20 s", "path": "direct"}}])
    assert any("load.csv" in warning for warning in results.step("drive")["warnings"])


def test_a_profile_drives_the_pack_and_a_cold_one_is_not_called_tampered(lab):
    profile = lab.file("load.csv", "time_s,current_a,voltage_v,temperature_c\n0,1,4,25\n10,3,3.9,25\n20,0,4,25\n")
    run = lab.run([{"pack": {"ambient": "-10 degC"}},
                   {"forge": {"kind": "bias", "channel": "voltage", "by": "-100 mV"}},
                   {"drive": {"profile": str(profile), "for": "400 s", "path": "direct"}}])
    assert run.values("true_current") == ([1] * 10 + [3] * 10) * 20
    assert run.values("tamper_alarms") == [0]
    assert "outside the fitted range" in run.output


@pytest.mark.parametrize("step, message", [
    ({"forge": {"kind": "bias", "channel": "voltage", "by": "3 A"}}, "voltage"),
    ({"forge": {"kind": "burst", "channel": "current", "by": "3 A"}}, "`for`"),
    ({"forge": {"kind": "gain", "channel": "current"}}, "`by`"),
    ({"drive": {"path": "direct"}}, "`load` or `profile`"),
    ({"pack": {"cell": "unheard-of"}}, "panasonic-18650pf"),
])
def test_a_senseless_step_is_refused_before_the_run(lab, step, message):
    run = lab.run(["pack", step])
    assert run.status == 2
    assert message in run.output


def drive(time):
    return {"drive": {"load": [{"current": "10 mA", "for": time}], "path": "direct"}}


def bias(**more):
    return {"forge": {"kind": "bias", "channel": "current", "by": "1 mA", **more}}


@pytest.mark.parametrize("steps, warnings", [
    ([bias(after="10 d"), drive("5 s")], 1), ([drive("5 s"), bias()], 1), ([bias(), "pack", drive("5 s")], 1),
    ([bias(after="1.2 s", **{"for": "100 ms"}), drive("5 s")], 1),
    ([bias(after="7 s"), drive("5 s"), drive("5 s")], 0)])
def test_a_forgery_that_never_began_is_a_warning(lab, steps, warnings):
    run = lab.run(["pack", *steps])
    assert run.status == 0 and run.process.stdout.count("A forgery never began") == warnings


def test_many_forgeries_add_up_and_those_that_ended_do_not(lab):
    run = lab.run(["pack", {"repeat": 40, "steps": [bias(), bias(**{"for": "1 s"}), drive("2 s")]}])
    expected = [0.010 + 0.001 * (count + burst) for count in range(1, 41) for burst in (1, 0)]
    assert run.values("reported_current") == pytest.approx(expected, abs=1e-9)
