"""`cellbench compare`, on seeded noise and on virtual runs."""
import json
import random

import pytest
from scipy.stats import mannwhitneyu

from harness import READOUT, SANITIZED, cellbench
from journal import step, write_journal

TRIALS = 10 if SANITIZED else 100


def noisy(rng, slowdown=0.0, count=200):
    return [27.2 * (1 + slowdown) * rng.gauss(1, 0.02) for _ in range(count)]


def compare(base, new, *options):
    done = cellbench("compare", base, new, "--json", "-", *options)
    result = json.loads(done.stdout)
    assert result["exit_status"] == done.returncode
    return result


def compare_values(lab, base, new, *options, unit="ms"):
    """Each side is a list of metrics' values."""
    folders = [write_journal(lab.folder / side, step("measure", [
        {"name": f"m{index}", "unit": unit, "values": values} for index, values in enumerate(metrics)]))
        for side, metrics in (("base", base), ("new", new))]
    return compare(*folders, *options)


@pytest.mark.parametrize("slowdown, least, most", [(0.03, 0.95, 1), (0, 0, 0.01)])
def test_trials(lab, slowdown, least, most):
    rng = random.Random(1)
    alarms = sum(compare_values(lab, [noisy(rng) for _ in range(3)],
                                [noisy(rng, slowdown), noisy(rng), noisy(rng)])
                 ["exit_status"] for _ in range(TRIALS))
    print(f"{alarms} alarms in {TRIALS} trials of a {slowdown:.0%} slowdown")
    assert least * TRIALS <= alarms <= most * TRIALS


def test_statistics_agree_with_scipy(lab):
    rng = random.Random(2)
    base, new = [], []
    for _ in range(60):
        digits = rng.choice([0, 1, 9])  # With many ties, some and none.
        base.append([round(value, digits) for value in noisy(rng, 0, rng.randint(9, 300))])
        new.append([round(value, digits)
                    for value in noisy(rng, rng.uniform(-0.03, 0.03), rng.randint(9, 300))])
    rows = {row["metric"]: row for row in compare_values(lab, base, new, "--metric", "m*")["differences"]}
    tests = [mannwhitneyu(after, before, method="asymptotic") for before, after in zip(base, new)]
    holm = 0
    for rank, index in enumerate(sorted(range(60), key=lambda index: tests[index].pvalue)):
        row, test = rows[f"m{index}"], tests[index]
        holm = max(holm, min(1, (60 - rank) * test.pvalue))
        assert row["u"] == test.statistic
        assert (row["p"], row["p_adjusted"]) == pytest.approx((test.pvalue, holm), rel=1e-9, abs=0)


@pytest.mark.parametrize("slowdown, count, unit, options, verdict, status", [
    (0.5, 5, "ms", [], "inconclusive", 0), (0.5, 5, "ms", ["--strict"], "inconclusive", 1),
    (0.005, 5000, "ms", [], "pass", 0), (0.005, 5000, "ms", ["--min-effect", "0.2%"], "regression", 1),
    (-0.1, 200, "ms", [], "pass", 0), (-0.1, 200, "B/s", [], "regression", 1),
    (0.1, 200, "degC", [], "inconclusive", 0),
])
def test_verdicts(lab, slowdown, count, unit, options, verdict, status):
    rng = random.Random(3)
    result = compare_values(lab, [noisy(rng, 0, count)], [noisy(rng, slowdown, count)], *options, unit=unit)
    assert (result["verdict"], result["exit_status"]) == (verdict, status)


def test_noiseless_virtual_runs(lab):
    base, same = lab.run(READOUT), lab.run(READOUT, "--seed", 2)
    slow = lab.run(READOUT, bench={"virtual": {"usb_round_trip": "1 ms"}})
    assert compare(base.folder, same.folder)["verdict"] == "pass"
    result = compare(base.folder, slow.folder)
    row = next(row for row in result["differences"] if row["metric"] == "sample_time")
    assert (result["exit_status"], row["finding"], row["exact"]) == (1, "regression", True)
    assert compare(slow.folder, base.folder)["verdict"] == "pass"


def test_a_lost_or_failed_step_does_not_pass(lab):
    base, short = lab.run(["discover", {"wait": "1 s"}]), lab.run(["discover"])
    failed = lab.run(["discover", {"wait": "1 s", "timeout": "1 ms"}])
    assert compare(base.folder, short.folder)["verdict"] == "incomplete"
    assert compare(base.folder, short.folder, "--allow-missing")["verdict"] == "pass"
    assert compare(base.folder, failed.folder, "--allow-missing")["exit_status"] == 1


def test_sources_are_not_mixed_unasked(lab):
    metrics = [{"name": "sample_time", "unit": "ms", "values": noisy(random.Random(4))}]
    folders = [write_journal(lab.folder / source, step("measure", metrics), source=source)
               for source in ("virtual", "hardware")]
    refused = cellbench("compare", *folders)
    assert refused.returncode == 2 and "--mixed-sources" in refused.stderr
    assert compare(*folders, "--mixed-sources")["verdict"] == "pass"


@pytest.mark.parametrize("base, new, drift, finding, verdict", [
    (85, 85.8, None, "changed", "inconclusive"), (0, 0.1, None, "unchanged", "inconclusive"),
    (25, 30, "1 K", "regression", "regression"), (-5, -5.3, "200mK", "regression", "regression"),
    (25, 25.1, "0.1K", "unchanged", "pass"), (85, 85.8, "1K", "changed", "pass")])
def test_temperatures_differ_in_kelvin(lab, base, new, drift, finding, verdict):
    result = compare_values(lab, [[base] * 20], [[new] * 20], "--metric", "m0",
                            *(["--max-drift", drift] if drift else []), unit="degC")
    [row] = result["differences"]
    assert (row["finding"], result["verdict"]) == (finding, verdict)
    assert row["change_k"] == pytest.approx(new - base)
    assert f"{new - base:+.2f} K" in cellbench("compare", "base", "new", "--all").stdout


def test_a_drift_that_cannot_be_judged_does_not_pass(lab):
    assert compare_values(lab, [[25]], [[30]], "--max-drift", "1K", unit="degC")["verdict"] == "inconclusive"
    refused = cellbench("compare", "base", "new", "--max-drift", "1K", "--metric", "duration")
    assert refused.returncode == 2 and "no temperature" in refused.stderr
