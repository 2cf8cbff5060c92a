"""Runs of many steps or many days, and folders that go away meanwhile."""
import json
import shutil
from collections import Counter

import pytest

from harness import START_UP, Results, cellbench, wait_until
from journal import step, write_journal
from outputs import junit_counts
from running import started


def checked(lab, steps):
    return cellbench("check", lab.file("checked.yaml", {"steps": steps}))


def test_a_million_steps_pass_the_check(lab):
    assert checked(lab, [{"repeat": 1_000_000, "steps": [{"wait": "1 s"}]}]).returncode == 0


def test_a_timed_repeat_runs_past_any_count_of_steps(lab):
    run = lab.run([{"repeat": "100001 ms", "steps": [{"wait": "1 ms"}]}])
    assert run.status == 0 and "100001 steps passed" in run.output, run.output
    with open(run.folder / "report.json") as report:
        assert sum(line.strip() == '"name": "wait",' for line in report) == 100_001
    with open(run.folder / "steps.csv") as table:
        assert sum(1 for _ in table) == 1 + 100_001
    assert (run.folder / "junit.xml").stat().st_size < 30e6
    assert len(json.loads((run.folder / "trend-smaller.json").read_text())) == 1000


def test_long_labels_leave_the_summaries_small_and_hide_no_failure(lab):
    late = {"wait": "1 s", "label": "late", "expect": {"duration": {"max": "1 ms"}}}
    run = lab.run([{"repeat": 1100, "steps": [{"wait": "1 s", "label": "x" * 20_000}]}, late])
    assert (run.status, len(run.steps), run.steps[1099]["id"][-6:]) == (1, 1101, "x#1100")
    for text in (run.output, *((run.folder / name).read_text() for name in ("summary.md", "report.html"))):
        assert len(text) < 20_000 and "1100 steps passed, 1 failed" in text and "duration is 1000 ms" in text
    counts = junit_counts(run.folder / "junit.xml")
    assert counts["pass"] < 1100 and counts["fail"] == 1
    assert 'name="late"' in (run.folder / "junit.xml").read_text()


def test_failures_cannot_make_junit_too_large_for_gitlab(lab):
    def failing():
        begin, end = step("s", [])
        return [begin, {**end, "error": {"code": "data_differs", "message": "<" * 16_000, "blame": 1}}]
    folder = write_journal(lab.folder / "out", *(failing() for _ in range(250)))
    assert cellbench("report", folder).returncode == 0
    assert (folder / "junit.xml").stat().st_size < 30e6
    assert set(junit_counts(folder / "junit.xml")) == {"fail"}
    assert Counter(each["verdict"] for each in Results(folder).steps) == {"fail": 250}


@pytest.mark.parametrize("steps", [
    [*START_UP, {"measure": {"count": 30_000, "period": "24 h"}}],
    [*START_UP, {"measure": {"count": 30_000, "rate": "0.00001 Hz"}}],
    [{"wait": "365 d", "repeat": 32}],
    [{"repeat": 8, "steps": [{"sweep": {"n": [1, 2, 3, 4]}, "steps": [{"wait": "1 d", "repeat": "365 d"}]}]}],
])
def test_more_time_than_the_journal_holds_is_refused_at_load(lab, steps):
    done = checked(lab, steps)
    assert done.returncode == 2 and "limit of 11500 days" in done.stderr + done.stdout


def test_the_longest_scenario_has_a_sound_journal(lab):
    assert lab.run([{"wait": "100 d", "repeat": 115}]).status == 0


def test_pauses_that_no_plan_shows_end_at_the_same_limit(lab):
    run = lab.run([{"wait": "2 ms", "timeout": "1 ms", "retries": 40, "interval": "365 d"}])
    assert (run.status, run.errors) == (2, ["repeat_limit"])


@pytest.mark.parametrize("taken_over", [False, True])
def test_a_run_that_loses_its_folder_ends_and_saves_its_results(lab, taken_over):
    endless = [{"wait": "1 ms", "label": "first"}, {"wait": "20 ms", "repeat": "30 s"}]
    with started(lab, endless, bench={"reader": {"adapter": "none"}, "mcu": {"port": "virtual"}}) as run:
        wait_until(lambda: "repeat_time" in (run.folder / "journal.jsonl").read_text())
        shutil.rmtree(run.folder)
        if taken_over:
            cellbench("run", lab.file("other.yaml", {"steps": ["discover"]}), "--out", run.folder, check=True)
        output = run.process.communicate(timeout=60)[0]
    rescued = Results(run.folder.with_name(run.folder.name + "-rescued-1"))
    assert run.status == 3 and "Verdict: error" in output and f"Reports: {rescued.folder}" in output
    assert (rescued.report["error"]["code"], rescued.steps[0]["id"]) == ("write_failed", "first")
    assert rescued.values("repeat_time")
    assert [each["name"] for each in run.steps] == ["discover"] if taken_over else not run.folder.exists()
