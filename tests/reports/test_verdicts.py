"""A pass is true, and a source is that of the devices that were used."""
import csv

import pytest

from emulation import run_emulated
from harness import START_UP, cellbench, wait_until
from outputs import outcomes
from python_controller import Controller, Terminal
from running import started

BAD_FLAGS = {"frame": {"request": "322B0000000000000000"}}
NO_READER = {"adapter": "none"}


def verdicts(run):
    return [step["verdict"] for step in run.steps]


def text_of(run, name):
    return (run.folder / name).read_text()


def column(run, name, key):
    with open(run.folder / name, newline="") as file:
        return [row[key] for row in csv.DictReader(file)]


def claims_a_measurement(run):
    texts = [run.output, *(text_of(run, name) for name in ("summary.md", "report.html", "junit.xml"))]
    return any("were measured on this bench" in text for text in texts)


def test_a_virtual_controller_alone_is_no_hardware(lab):
    run = lab.run(["mcu_session"], bench={"reader": NO_READER, "mcu": {"port": "virtual"}})
    assert (run.status, run.report["source"], run.steps[0]["source"]) == (0, "virtual", "virtual")
    assert not claims_a_measurement(run) and "hardware" not in text_of(run, "samples.csv")


@pytest.mark.parametrize("scenario", [{"requires": ["virtual"], "steps": ["discover"]}, [{"wait": "1 ms"}]])
def test_a_real_bench_that_used_no_device_is_no_hardware(lab, scenario):
    run = lab.run(scenario, bench={"reader": NO_READER, "mcu": {"port": "/dev/null"}})
    assert run.report["source"] == "none" and not claims_a_measurement(run)


def test_skipped_scenarios_under_the_emulator_are_no_hardware(lab):
    run = run_emulated(lab, {"requires": ["virtual"], "steps": ["discover"]})
    assert run.report["source"] == "emulated"


def test_each_step_of_a_mixed_run_has_its_own_source(lab):
    cellbench("ca", "init", "keys", check=True)
    with Terminal(Controller().serve) as terminal:
        mcu = {"port": terminal.path, "ca": "keys", "timeout": "30 s"}
        alone = lab.run(["mcu_session"], bench={"reader": NO_READER, "mcu": mcu})
        run = lab.run([*START_UP, "measure", "mcu_session", {"log": {"temperature": "25 degC", "suite": "gcm"}},
                       {"log": {"suite": "gcm"}, "label": "both"}, "verify_log"], bench={"mcu": mcu})
    assert alone.report["source"] == "hardware" and claims_a_measurement(alone)
    assert (run.status, run.report["source"]) == (0, "virtual"), run.output
    sources = {step["id"]: step["source"] for step in run.steps}
    assert [sources[name] for name in ("measure", "mcu_session", "log", "both", "verify_log")] == [
        "virtual", "hardware", "hardware", "virtual", "hardware"]
    for name in ("steps.csv", "samples.csv"):
        assert column(run, name, "source") == [sources[step] for step in column(run, name, "step")]
    for text in (run.output, text_of(run, "summary.md"), text_of(run, "report.html")):
        assert "mixed sources (hardware, virtual)" in text and " (hardware)" in text


@pytest.mark.parametrize("keys", [{"expect_failure": "any"}, {"expect_failure": "tag_silent"}, {"retries": 2}])
def test_a_violation_fails_the_step_that_made_it(lab, keys):
    run = lab.run({"steps": ["discover", {**BAD_FLAGS, **keys}], "finally": [{"wait": "1 ms"}]})
    assert (verdicts(run), run.errors) == (["pass", "fail", "pass"], ["violation"])
    assert "tag_bad_flags" in run.steps[1]["error"]["message"] and not run.steps[1]["warnings"]


def test_a_step_that_fails_anyway_names_its_violation(lab):
    run = lab.run({"steps": ["discover", BAD_FLAGS], "finally": [{"wait": "1 ms"}]})
    assert (verdicts(run), run.errors) == (["pass", "fail", "pass"], ["tag_silent"])
    assert "tag_bad_flags" in run.steps[1]["error"]["message"]


def test_a_violation_can_be_expected_by_name(lab):
    assert lab.run(["discover", {**BAD_FLAGS, "expect_failure": "violation"}, {"wait": "1 ms"}]).status == 0


def test_steps_that_never_ran_are_not_folded_into_a_pass(lab):
    run = lab.run([{"sweep": {"d": ["2 cm", *(f"{cm} cm" for cm in range(50, 55))]},
                    "steps": [{"fault": {"kind": "tag_moved", "distance": "${d}"}}, *START_UP, "measure"]}])
    assert [step["verdict"] for step in run.steps if step["name"] == "measure"] == ["pass"] + ["skipped"] * 5
    assert "measure × 5" in run.output and "measure × 6" not in run.output
    found = outcomes(run)
    assert all(each == found["json"] for each in found.values()), found


def test_a_missed_limit_is_not_any_failure(lab):
    slow = {"measure": None, "expect": {"duration": {"max": "1 ms"}}}
    assert lab.run([*START_UP, {**slow, "expect_failure": "any"}]).errors == ["limit_missed"]
    assert lab.run([*START_UP, {**slow, "expect_failure": "limit_missed"}]).status == 0


@pytest.mark.parametrize("most, verdict", [("1 ms", "fail"), ("1 min", "pass")])
def test_limits_are_judged_after_an_expected_failure(lab, most, verdict):
    run = lab.run([*START_UP, {"fault": {"kind": "jamming", "for": "ever"}},
                   {"measure": None, "expect_failure": "any", "expect": {"duration": {"max": most}}},
                   {"wait": "1 ms"}])
    assert verdicts(run)[-2:] == [verdict, "pass"] and run.report["verdict"] == verdict
    assert [limit["verdict"] for limit in run.steps[-2]["limits"]] == [verdict]


def test_a_condition_may_be_expected_never_to_hold(lab):
    run = lab.run([*START_UP, {"measure": None, "wait_until": {"temperature": {"min": "80 degC"}},
                               "timeout": "1 s", "expect_failure": "step_timeout"}])
    assert run.status == 0, run.output


@pytest.mark.parametrize("count, status", [(1, 1), (2, 0)])
def test_one_sample_has_no_spread(lab, count, status):
    run = lab.run([*START_UP, {"measure": {"count": count}, "expect": {"temperature.stddev": {"max": "0.1 K"}}}])
    assert (run.status, "too few samples" in run.output) == (status, count == 1)


def test_a_repeat_leaves_no_stale_fact(lab):
    run = lab.run(["discover", {"fault": {"kind": "reply_lost", "transfer": 2}},
                   {"frame": {"request": "02 20 00", "reply": "optional"}, "repeat": 2}])
    facts = run.step("frame")["facts"]
    assert (facts["outcome"], set(facts)) == ("no reply", {"request", "outcome"})


def test_a_killed_step_has_an_unknown_floor(lab):
    with started(lab, [*START_UP, {"measure": {"count": 10_000_000}}]) as run:
        wait_until(lambda: "\n[" in text_of(run, "journal.jsonl").partition('"name":"measure"')[2])
        run.process.kill()
    printed = cellbench("report", run.folder).stdout
    assert run.step("measure")["floor_ms"] is None
    for text, start in ((printed, "  measure "), (text_of(run, "summary.md"), "| measure "),
                        (text_of(run, "report.html"), "<tr><td>measure")):
        row = [line for line in text.splitlines() if start in line][-1]
        assert "unknown" in row and "other" not in row


SKIPPED = {"discover": None, "only_on": "hardware"}
QUICK_READ = {"read_sram": {"bytes": "${b}"}, "expect": {"duration": {"max": "1 s"}}}
PAUSE = {"wait": "1 ms"}


def search(*steps, **keys):
    return {"search": {"b": {"from": 4, "to": 64, "step": 4}}, "steps": list(steps),
            "expect": {"last_pass": {"min": 4}}, **keys}


@pytest.mark.parametrize("steps", [[{**QUICK_READ, "only_on": "hardware"}],
                                   [PAUSE, {**QUICK_READ, "only_on": "hardware"}],
                                   [{"steps": [SKIPPED], "setup": [PAUSE], "teardown": [PAUSE]}]])
def test_a_search_that_checked_nothing_finds_nothing(lab, steps):
    run = lab.run([*START_UP, search(*steps), PAUSE])
    assert verdicts(run)[-2:] == ["skipped", "pass"] and not run.values("last_pass")


def test_a_search_may_choose_between_checks(lab):
    run = lab.run([*START_UP, search({**QUICK_READ, "only_on": "hardware"}, QUICK_READ)])
    assert (run.status, run.values("last_pass")) == (0, [64])


def test_a_search_that_stops_checking_has_no_edge(lab):
    assert lab.run([*START_UP, search({**QUICK_READ, "if": "b < 32"})]).errors == ["no_edge"]


def test_a_deadline_around_a_search_is_no_edge(lab):
    wait = {"wait": "${b} ms"}
    assert lab.run([search(wait, timeout="30 ms")]).errors == ["step_timeout"]
    assert lab.run([search({"steps": [wait], "timeout": "30 ms"})]).values("last_pass") == [28]


@pytest.mark.parametrize("scenario", [{"steps": [SKIPPED], "finally": ["field_off"]},
                                      {"steps": [SKIPPED], "sweep": {"n": [1, 2]}, "setup": [PAUSE]},
                                      {"steps": [SKIPPED], "sweep": {"n": [1, 2]}, "teardown": [PAUSE]},
                                      [{"steps": [SKIPPED], "setup": [PAUSE], "teardown": [PAUSE]}]])
def test_set_up_and_clean_up_alone_are_no_pass(lab, scenario):
    run = lab.run(scenario)
    assert (run.status, run.report["error"]["code"]) == (1, "nothing_ran") and "pass" in verdicts(run)
    assert "skipped" in [each["verdict"] for each in run.report["scenarios"]]


@pytest.mark.parametrize("expected, status", [("any", 1), ("step_timeout", 0)])
def test_a_deadline_around_a_step_is_not_any_failure(lab, expected, status):
    step = {"wait": "1 s", "expect_failure": expected}
    assert lab.run({"timeout": "50 ms", "steps": [step]}).status == status
    assert lab.run([{"timeout": "50 ms", "steps": [step]}]).status == status
    assert lab.run({"timeout": "1 min", "steps": [{**step, "timeout": "50 ms"}]}).status == 0


def test_a_run_that_is_virtual_by_its_clock_says_so(lab):
    with Terminal(lambda terminal: terminal.read_until(b"never")) as terminal:
        run = lab.run([{"serial": {"send": "hello"}}], bench={"mcu": {"port": terminal.path}})
    assert (run.status, run.report["source"], run.steps[0]["source"]) == (0, "virtual", "hardware")
    for text in (run.output, *(text_of(run, name) for name in ("summary.md", "report.html", "junit.xml"))):
        assert "clock is simulated" in text and "mixed sources" not in text
    assert not claims_a_measurement(run) and 'value="hardware"' not in text_of(run, "junit.xml")


def test_the_link_steps_facts_can_be_named(lab):
    run = lab.run(["discover", {"set_radio": {"rx_gain": 1}, "id": "radio"}, {"error_rate": {"count": 1}, "id": "link"},
                   {**PAUSE, "label": "${radio.registers}; ${link.model}"}])
    assert run.status == 0, run.output
    assert "TxAmp" in run.steps[-1]["id"] and "uncalibrated" in run.steps[-1]["id"]
