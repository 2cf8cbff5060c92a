"""Yield and Cpk over result folders, against NumPy."""
import csv
import io
import json

import numpy
import pytest

from harness import START_UP, cellbench
from journal import step, write_journal


def dut_run(lab, name, values, dut=None, source="hardware", **limit):
    limits = [{"metric": "v", **(limit or {"min": 9, "max": 12})}]
    return write_journal(lab.folder / name, step("read", [{"name": "v", "unit": "V", "values": values}], limits=limits),
                         source=source, meta=[["dut", dut]] if dut else [])


def summary(*arguments):
    return json.loads(cellbench("yield", *arguments, "--json", "-", check=True).stdout)


@pytest.mark.parametrize("limit", [{"min": 9, "max": 12}, {"max": 11}, {"min": 10.5}, {"statistic": "p90", "max": 12}])
def test_cpk_and_yield_agree_with_numpy(lab, limit):
    generator = numpy.random.default_rng(5)
    samples = generator.normal(10, 0.6, (40, 1)) + generator.normal(0, 0.05, (40, 6))
    for number, values in enumerate(samples):
        dut_run(lab, f"run{number}", values.tolist(), f"SN-{number}", **limit)
    low, high = limit.get("min", -numpy.inf), limit.get("max", numpy.inf)
    judged = numpy.percentile(samples, 90, axis=1, keepdims=True) if "statistic" in limit else samples
    values = judged[numpy.arange(40), numpy.minimum(judged - low, high - judged).argmin(axis=1)]
    passed = ((judged >= low) & (judged <= high)).all(axis=1)
    found = summary(lab.folder)
    [row] = found["limits"]
    assert row["cpk"] == pytest.approx(min(values.mean() - low, high - values.mean()) / 3 / values.std(ddof=1))
    assert (found["yield"], row["n"], row["failed"]) == (pytest.approx(passed.mean()), 40, 40 - passed.sum())
    table = csv.reader(io.StringIO(cellbench("yield", lab.folder, "--csv", "-").stdout))
    assert {line[0]: float(line[-1]) for line in list(table)[1:]} == pytest.approx(
        {f"SN-{number}": value for number, value in enumerate(values)})


def test_a_retest_counts_once_and_a_run_that_judged_nothing_counts_against_nobody(lab):
    steps = [*START_UP, {"measure": None, "expect": {"temperature": {"max": "${top}"}}}]
    for dut, top in (("=a", "0 degC"), ("=a", "90 degC"), ("b", "90 degC"), ("c", "0 degC")):
        lab.run({"name": "line", "params": {"top": top}, "steps": steps}, "--meta", f"dut={dut}", "--meta", "lot=7")
    for dut in "bd":
        lab.run({"requires": "hardware", "steps": steps[:1]}, "--meta", f"dut={dut}")
    found = summary(lab.folder, lab.folder / "out1")
    assert [(each["dut"], each["verdict"], each["first_verdict"], each["runs"]) for each in found["duts"]] == [
        ("=a", "pass", "fail", 2), ("b", "pass", "pass", 2), ("c", "fail", "fail", 1), ("d", "untested", "untested", 1)]
    assert (found["limits"][0]["bounds_differ"], found["limits"][0]["cpk"]) == (True, None)
    printed = cellbench("yield", lab.folder, "--csv", "duts.csv").stdout
    assert "Yield: 2 of 3 (66.7 %). First pass: 1 of 3 (33.3 %). Untested: 1.\nSource: virtual." in printed
    assert "\n'=a,pass,fail,2,virtual," in (lab.folder / "duts.csv").read_text()
    assert [each["dut"] for each in summary(lab.folder, "--where", "dut=c")["duts"]] == ["c"]
    assert [each["dut"] for each in summary(lab.folder, "--by", "lot", "--where", "lot=7")["duts"]] == ["7"]


def test_equal_values_have_no_cpk(lab):
    found = summary(dut_run(lab, "a", [10]), dut_run(lab, "b", [10]))
    assert (found["tested"], found["limits"][0]["stddev"], found["limits"][0]["cpk"]) == (2, 0, None)


def test_what_would_give_a_wrong_yield_is_refused(lab):
    real, model = dut_run(lab, "real", [10]), dut_run(lab, "model", [10], source="virtual")
    (lab.folder / "empty").mkdir()
    damaged = dut_run(lab, "damaged", [10]) / "journal.jsonl"
    damaged.write_text(damaged.read_text().replace("study", "other"))
    for arguments, words in (([real, model], "--mixed-sources"), ([real, "empty"], "holds no journal.jsonl"),
                             (["absent"], "cannot search"), ([real, "--where", "dut=9"], "no run has dut = 9"),
                             ([real, damaged.parent], "journal.jsonl:2")):
        done = cellbench("yield", *arguments)
        assert done.returncode == 2 and words in done.stderr, done.stderr
    assert summary(real, model, "--mixed-sources")["source"] == "virtual"


def test_repeats_give_their_worst_sample(lab):
    reads = [step("read", [{"name": "v", "unit": "V", "values": values}], limits=[{"metric": "v", "min": 9, "max": 12}])
             for values in ([10, 11], [10, 13], [10, 10])]
    [row] = summary(write_journal(lab.folder / "a", *reads))["limits"]
    assert (row["mean"], row["failed"]) == (13, 1)


def test_only_a_repeat_of_the_same_scenario_clears_a_failure(lab):
    def dut_after(name, top):
        lab.run({"name": name, "steps": [{"wait": "5 ms", "expect": {"duration": {"max": top}}}]}, "--meta", "dut=a")
        [dut] = summary(lab.folder)["duts"]
        return dut["verdict"], dut["first_verdict"], dut.get("failure"), len(dut["values"])
    assert dut_after("other", "1 s") == ("pass", "pass", None, 1)
    assert dut_after("line", "1 ms") == ("fail", "fail", "wait: limit_missed", 2)
    assert dut_after("other", "1 s") == ("fail", "fail", "wait: limit_missed", 2)
    assert dut_after("line", "1 s") == ("pass", "fail", None, 2)
