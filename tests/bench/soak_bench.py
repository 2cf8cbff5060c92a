"""A soak of 30 days and a million steps: flat memory, linear time, and reports that stay usable."""
import json
import os
import shutil

from figures import Figure, cost_of
from harness import PROGRAM, START_UP

SCALE = float(os.environ.get("CELLBENCH_BENCH_SCALE", 1))
LISTED_STEPS_MAX = 200_000
SIZES_MB = {"report.html": 0.5, "summary.md": 0.065, "junit.xml": 30, "trend-smaller.json": 2, "bencher.json": 2}


def soak(lab, days):
    """The last step misses its limit, so that the reports have a failure to show."""
    arguments, out = lab.arguments([
        *START_UP, {"repeat": f"{days * SCALE * 86400:.0f} s", "steps": ["measure", {"wait": "5 s"}]},
        {"measure": None, "label": "the last", "expect": {"duration": {"max": "1 ms"}}}])
    return cost_of([PROGRAM, *arguments], status=1), out


def lines_in(path):
    with open(path, "rb") as file:
        return sum(1 for _ in file)


def measure(lab):
    short, out = soak(lab, 3)
    shutil.rmtree(out)
    whole, out = soak(lab, 30)
    report = json.loads((out / "report.json").read_text())
    scenario = report["scenarios"][0]
    steps = sum(report["counts"].values())
    assert steps == lines_in(out / "steps.csv") - 1 == len(scenario["steps"]) + scenario.get("steps_left_out", 0)
    assert ("steps_left_out" in scenario) == (steps > LISTED_STEPS_MAX) and report["counts"]["fail"] == 1
    assert lines_in(out / "samples.csv") > steps
    for name in ("report.json", "report.html", "summary.md", "junit.xml"):
        assert "the last" in (out / name).read_text(), name
    yield Figure("30 days, steps", steps, at_least=1_000_000 * SCALE)
    yield Figure("30 days, memory", whole.peak_mb, "MB", at_most=100)
    yield Figure("30 days, CPU time", whole.cpu_s, "s")
    yield Figure("3 to 30 days, CPU time", whole.cpu_s / short.cpu_s, "x", at_most=12)
    sizes = {**SIZES_MB, "report.json": 20 if steps > LISTED_STEPS_MAX else None}
    for name, most in sizes.items():
        yield Figure(f"30 days, {name}", (out / name).stat().st_size / 1e6, "MB", at_most=most)
    shutil.rmtree(out)

    arguments, out = lab.arguments([{"repeat": max(1, round(20_000 * SCALE)),
                                     "steps": [{"wait": "1 s", "label": "x" * 20_000}]}])
    yield Figure("20,000 labels of 20,000 letters, memory", cost_of([PROGRAM, *arguments]).peak_mb, "MB",
                 at_most=100)
    shutil.rmtree(out)
