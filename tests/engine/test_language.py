"""The scenario language, through the program."""
import json
import signal
import subprocess

import pytest

from harness import PROGRAM, START_UP, Results, cellbench, wait_until, write

NO_TAG = {"tags": []}


def verdicts(run):
    return [step["verdict"] for step in run.steps]


def durations(run):
    return [step["duration_ms"] for step in run.steps]


def test_repeats_by_count_and_by_time(lab):
    run = lab.run([{"wait": "10 ms", "repeat": 4, "expect": {"repeat_time.n": {"min": 4, "max": 4}}},
                   {"wait": "30 ms", "repeat": "100 ms"},
                   {"repeat": 2, "steps": [{"wait": "1 ms"}, {"wait": "2 ms"}]},
                   {"repeat": "1 s", "steps": [{"wait": "400 ms"}]}])
    assert run.status == 0, run.output
    assert durations(run) == [40, 120, 1, 2, 1, 2, 400, 400, 400]


def test_a_repeated_step_numbers_its_samples_on(lab):
    run = lab.run([*START_UP, {"measure": {"count": 3}, "repeat": 2}])
    assert [int(row["iteration"]) for row in run.samples("temperature")] == list(range(6))


def test_a_repeat_that_would_never_end_is_stopped(lab):
    run = lab.run([{"wait": "0 s", "repeat": "1 s"}])
    assert (run.status, run.errors) == (2, ["repeat_limit"])


@pytest.mark.parametrize("values, expected", [
    (["3 ms", "1 s"], [3, 1000]),
    ({"from": "1 ms", "to": "2 ms", "step": "500 us"}, [1, 1.5, 2]),
    ({"from": "0.1 ms", "to": "0.3 ms", "step": "0.1 ms"}, [0.1, 0.2, 0.3]),
    ({"from": "3 ms", "to": "1 ms", "step": "1 ms"}, [3, 2, 1]),
    ({"from": "1 ms", "to": "1 s", "factor": 10}, [1, 10, 100, 1000]),
    ({"from": 0, "to": "10 ms", "points": 3}, [0, 5, 10]),
])
def test_sweep_values(lab, values, expected):
    assert durations(lab.run([{"sweep": {"t": values}, "steps": [{"wait": "${t}"}]}])) == expected


def test_a_swept_scenario_changes_its_own_set_up(lab):
    run = lab.run({"sweep": {"t": [10, 50]}, "virtual": {"tags": [{"sensor": {"temperature": "${t} degC"}}]},
                   "steps": [*START_UP, "measure"]})
    assert run.values("temperature") == pytest.approx([10, 50], abs=0.2)
    assert len({row["scenario"] for row in run.samples("temperature")}) == 2


def test_includes_nest_and_take_values_from_sweeps_and_the_command_line(lab):
    (lab.folder / "parts").mkdir()
    write(lab.folder / "parts/inner.yaml", {"params": {"t": "9 ms"}, "steps": [{"wait": "${t}"}]})
    write(lab.folder / "parts/outer.yaml", {"params": {"t": None}, "steps": [
        {"include": "inner.yaml", "with": {"t": "${t}"}}, {"include": "inner.yaml"}]})
    run = lab.run({"params": {"times": [7]}, "steps": [
        {"sweep": {"n": "${times}"}, "include": "parts/outer.yaml", "with": {"t": "${n} ms"}}]}, "--set",
                  "times=[1, 2]")
    assert durations(run) == [1, 9, 2, 9], run.output


@pytest.mark.parametrize("options, names", [
    ([], ["a", "b", "c"]), (["--tag", "QUICK"], ["a", "c"]),
    (["--tag", "quick", "--exclude-tag", "rf"], ["a"]),
    (["--name", "b*", "--name", "c"], ["b", "c"]),
])
def test_folders_and_filters(lab, options, names):
    (lab.folder / "all/deep").mkdir(parents=True)
    for name, tags in {"a": ["quick"], "b": [], "deep/c": ["quick", "rf"], "_part": []}.items():
        write(lab.folder / f"all/{name}.yaml", {"tags": tags, "steps": [{"wait": "1 ms"}]})
    assert [each["name"] for each in lab.run(lab.folder / "all", *options).report["scenarios"]] == names


def test_a_mistyped_tag_does_not_run_nothing(lab):
    run = lab.run({"tags": ["quick"], "steps": ["discover"]}, "--tag", "quikc")
    assert run.status == 2 and "'quick'" in run.output


@pytest.mark.parametrize("scenario", [
    {"steps": [{"wait": "1 h", "timeout": "1 s"}, "discover"]},
    {"steps": [{"timeout": "1 s", "steps": [{"wait": "1 h", "timeout": "2 h"}]}, "discover"]},
    {"timeout": "1 s", "steps": [{"wait": "1 h", "retries": 3}, "discover"]},
])
def test_time_outs_end_the_step_and_finally_still_runs(lab, scenario):
    run = lab.run({**scenario, "finally": [{"wait": "5 s"}]})
    assert (run.status, run.errors, verdicts(run)) == (1, ["step_timeout"], ["fail", "skipped", "pass"])
    assert durations(run) == pytest.approx([1000, 0, 5000])


def test_a_time_out_ends_a_long_measurement(lab):
    run = lab.run([*START_UP, {"measure": {"count": 10_000_000}, "timeout": "1 s"}])
    assert run.errors == ["step_timeout"] and 0 < len(run.values("temperature")) < 200


def test_finally_goes_on_after_a_failure_until_its_own_deadline(lab):
    run = lab.run({"virtual": NO_TAG, "steps": [{"wait": "1 h"}], "finally_timeout": "10 s",
                   "finally": ["discover", {"wait": "1 s"}, {"wait": "1 min"}, {"wait": "1 s"}]})
    assert verdicts(run) == ["pass", "fail", "pass", "fail", "skipped"]


def test_finally_runs_after_a_signal(lab):
    arguments, out = lab.arguments({"steps": [*START_UP, {"measure": {"count": 50_000_000}}],
                                    "finally": ["field_off"]})
    journal = out / "journal.jsonl"
    with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: journal.exists() and b"sample_time" in journal.read_bytes())
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 128 + signal.SIGINT
        finally:
            process.kill()
    assert verdicts(Results(out))[-2:] == ["aborted", "pass"]


def test_retries_are_counted_and_shown(lab):
    run = lab.run({"virtual": NO_TAG, "steps": [{"discover": None, "retries": 2, "interval": "1 h"}]})
    step = run.step("discover")
    assert (run.status, step["facts"]["retries"], len(step["warnings"])) == (1, 2, 2)
    assert step["duration_ms"] == pytest.approx(2 * 3600e3, rel=0.01)


def test_wait_until_says_what_it_last_found(lab):
    run = lab.run([*START_UP, {"measure": None, "wait_until": {"temperature": {"min": "60 degC"}},
                               "interval": "10 s", "timeout": "1 min"}])
    step = run.step("measure")
    assert (run.errors, step["facts"]["attempts"]) == (["step_timeout"], 6)
    assert "temperature" in step["error"]["message"]


@pytest.mark.parametrize("bounds, status, marginal", [
    ({"max": "20 ms", "marginal_max": "10 ms"}, 0, False),
    ({"max": "20 ms", "marginal_max": "9 ms"}, 0, True),
    ({"min": "5 ms", "marginal_min": "11 ms"}, 0, True), ({"max": "9 ms", "marginal_max": "8 ms"}, 1, False),
])
def test_marginal_bands(lab, bounds, status, marginal):
    run = lab.run([{"wait": "10 ms", "expect": {"duration": bounds}}])
    assert (run.status, run.step("wait")["limits"][0]["marginal"]) == (status, marginal)
    assert ("marginal" in run.output.split("Reports:")[0]) == marginal


@pytest.mark.parametrize("step, errors", [
    ({"wait": "2 s", "timeout": "1 s", "expect_failure": "step_timeout"}, []),
    ({"wait": "2 s", "timeout": "1 s", "expect_failure": "any"}, []),
    ({"wait": "2 s", "expect": {"duration": {"max": "1 s"}}, "expect_failure": "limit_missed"}, []),
    ({"wait": "2 s", "timeout": "1 s", "expect_failure": "limit_missed"}, ["step_timeout"]),
    ({"wait": "2 s", "expect_failure": "step_timeout"}, ["unexpected_pass"]),
    ({"wait": "2 s", "expect_failure": "none"}, []),
])
def test_expected_failures(lab, step, errors):
    run = lab.run([step, "discover"])
    assert (run.status, run.errors) == (1 if errors else 0, errors)
    assert errors or verdicts(run) == ["pass", "pass"]


def test_an_unmet_requirement_skips_visibly(lab):
    needy = write(lab.folder / "needy.yaml", {"requires": ["hardware"], "steps": ["discover"]})
    alone = lab.run(needy)
    assert (alone.status, alone.report["error"]["code"]) == (1, "nothing_ran")
    run = lab.run({"requires": "virtual", "steps": ["discover"]}, needy)
    assert (run.status, [each["verdict"] for each in run.report["scenarios"]]) == (0, ["pass", "skipped"])
    assert "requires hardware" in run.output
    for name in ("report.json", "report.html", "junit.xml", "summary.md"):
        assert "requires hardware" in (run.folder / name).read_text(), name


def test_check_tells_the_kinds_of_file_apart(lab):
    cell = cellbench("schema", "cell")
    assert "capacity" in json.loads(cell.stdout)["properties"]
    files = [write(lab.folder / "a.yaml", {"steps": ["discover"]}),
             write(lab.folder / "b.yaml", {"name": "desk"}),
             write(lab.folder / "c.yaml", {"capacity": "3 V"})]
    done = cellbench("check", *files)
    assert done.returncode == 2 and "ok, scenario" in done.stdout and "ok, bench" in done.stdout
    assert "c.yaml:1:" in done.stderr and "unknown key" not in done.stderr
