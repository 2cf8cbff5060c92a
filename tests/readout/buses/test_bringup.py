import re

import pytest

from emulation import run_emulated
from harness import ROOT, cellbench

BRINGUP = ROOT / "scenarios/bringup"


def tried(run):
    return [step for step in run.steps if step["name"] == "assumption"]


def test_every_assumption_is_shipped_documented_and_holds_on_the_model(lab):
    run = lab.run(BRINGUP)
    assert run.status == 0 and {step["verdict"] for step in run.steps} == {"pass"}, run.output
    assert all(step["facts"]["found"] and not step.get("warnings") for step in tried(run))
    documented = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/assumptions.md").read_text(), re.M)
    assert len({step["facts"]["assumed"] for step in tried(run)}) == len(documented)
    declared = re.search(r"reader_version[\w,\s]+", cellbench("steps", "assumption").stdout).group()
    assert set(re.findall(r"\w+", declared)) >= set(documented)


@pytest.mark.parametrize("name, virtual", [
    ("reader_version", {"reader": {"version": 0x18}}),
    ("reader_power_down", {"reader": {"start_up": "8 ms"}}),
    ("timed_waits", {"adapter": {"delay_scale": 0.9}}),
    ("blind_reads", {"reader": {"empty_fifo_read": "corrupts"}}),
    ("tag_model", {"tags": [{"model": "ntp5312"}]}),
    ("signature_key", {"tags": [{"uid": "E004015801020304"}]}),
    ("reply_timing", {"field": {"t1_cycles": 5350}}),
    ("register_write", {"tags": [{"register_write": "30 ms"}]}),
    ("harvest_ramp", {"tags": [{"harvest_ramp": "30 ms"}]}),
])
def test_a_model_that_differs_is_reported(lab, name, virtual):
    run = lab.run([{"assumption": name}], bench={"virtual": virtual})
    assert (run.status, run.errors) == (1, ["assumption_differs"]), run.output
    assert "Assumed:" in run.output and "Found:" in run.output


def test_the_trials_hold_at_the_data_sheets_limits(lab):
    slow = {"field": {"t1_cycles": 4384}, "tags": [{"harvest_ramp": "20 ms", "register_write": "19 ms"}]}
    run = lab.run(BRINGUP, bench={"virtual": slow})
    assert run.status == 0, run.output


def test_one_difference_does_not_hide_the_other_trials(lab):
    run = lab.run(BRINGUP / "reader.yaml", bench={"virtual": {"reader": {"version": 0x18}}})
    assert [step["verdict"] for step in tried(run)] == ["fail", "pass", "pass", "pass"]


def test_a_factory_tag_is_left_as_it_is_even_where_it_may_be_configured(lab):
    bench = {"configure_tags": True, "virtual": {"tags": [{"state": "factory"}]}}
    assert lab.run(BRINGUP / "tag.yaml", bench=bench).status == 0
    run = lab.run(BRINGUP / "sensor.yaml", bench=bench)
    assert set(run.errors) == {"tag_not_configured"}
    assert not any("configured_blocks" in step.get("facts", {}) for step in run.steps)


def test_what_a_bus_cannot_try_is_said(lab):
    run = run_emulated(lab, [{"assumption": "timed_waits"}], {"reader": {"adapter": "/dev/spidev0.0"}})
    assert [step["verdict"] for step in run.steps] == ["skipped"] and "was not tried" in run.output
    assert (run.status, run.report["error"]["code"]) == (1, "nothing_ran")
