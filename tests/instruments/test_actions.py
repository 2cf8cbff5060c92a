"""Outside programs, which only the bench file can name."""
import signal
import subprocess
from pathlib import Path

import pytest

from harness import PROGRAM, Results, cellbench, wait_until, write

STAGE = {"actions": {"move": {
    "command": ["sh", "-c", 'printf "%s\\n" "$@" >> moves', "stage", "--to={position}", "{speed}",
                "$HOME; *"],
    "arguments": {"position": {"unit": "mm", "min": "0 mm", "max": "7 cm"},
                  "speed": {"choices": ["slow", "fast"], "default": "slow"}}}}}
# Its child ignores SIGTERM, and outlives it unless the whole group is killed.
STUBBORN = "(trap '' TERM; exec sleep 600) & echo $! > pid.new; mv pid.new pid; wait"


def script(text, **keys):
    return {"actions": {"tool": {"command": ["sh", "-c", text], **keys}}}


def move(**values):
    return {"action": {"name": "move", "with": values}}


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_the_program_gets_converted_values_in_the_bench_files_folder(lab):
    (lab.folder / "rig").mkdir()
    run = lab.run([move(position="70 mm"), move(Position="1.5cm", speed="FAST")],
                  bench=write(lab.folder / "rig/bench.yaml", STAGE))
    assert run.status == 0, run.output
    assert (lab.folder / "rig/moves").read_text().splitlines() == [
        "--to=70", "slow", "$HOME; *", "--to=15", "fast", "$HOME; *"]
    assert run.step("action")["wall_clock"]


@pytest.mark.parametrize("values, cause", [
    ({"position": "8 cm"}, "max is 7 cm"), ({"position": "5"}, "unit"), ({"position": "5 mm; true"}, "unit"),
    ({}, "needs position"), ({"position": "1 mm", "speed": "--help"}, "slow"),
    ({"positon": "1 mm"}, "'position'"),
])
def test_a_bad_value_is_refused_before_anything_runs(lab, values, cause):
    arguments, _ = lab.arguments([move(position="1 mm"), move(**values)], STAGE)
    for done in (cellbench("check", arguments[1], *arguments[-2:]), cellbench(*arguments)):
        assert done.returncode == 2 and cause in done.stderr, done.stderr
        assert "scenario1.yaml:1:" in done.stderr
    assert not (lab.folder / "moves").exists()


@pytest.mark.parametrize("action, cause", [
    ({"command": ["echo"], "arguments": {"x": {}}}, "does not use"),
    ({"command": ["echo", "{x}"], "arguments": {"x": {"unit": "mm", "max": "3 V"}}}, "length"),
    ({"command": ["echo", "{x}"], "arguments": {"x": {"max": 1, "default": 2}}}, "max is 1"),
])
def test_a_bad_declaration_is_refused(lab, action, cause):
    done = cellbench("check", write(lab.folder / "bench.yaml", {"actions": {"tool": action}}))
    assert done.returncode == 2 and cause in done.stderr


def test_a_scenario_cannot_declare_an_action_and_is_skipped_without_it(lab):
    assert lab.run({**script("touch ran"), "steps": [{"action": "tool"}]}).status == 2
    run = lab.run([{"action": "tool"}])
    assert run.report["scenarios"][0]["verdict"] == "skipped" and "action:tool" in run.output
    assert not (lab.folder / "ran").exists()


def test_wait_until_polls_a_reading_and_keeps_the_last(lab):
    run = lab.run([{"action": "tool", "wait_until": {"value": {"min": 3}}, "timeout": "1 h"}],
                  bench=script("echo >> calls; seq 100000; wc -l < calls"))
    assert (run.status, run.values("value"), run.step("action")["facts"]["attempts"]) == (0, [3], 3)


@pytest.mark.parametrize("bench, cause", [
    (script("echo door open >&2; exit 4"), "exit status 4: door open"),
    (script("kill -KILL $$"), "signal 9"),
    (script("sleep 600", timeout="50 ms"), "still ran"),
    ({"actions": {"tool": {"command": "./absent"}}}, "cannot run './absent'"),
])
def test_a_failing_program_is_a_failure_of_the_bench(lab, bench, cause):
    run = lab.run({"steps": [{"action": "tool"}], "finally": ["discover"]}, bench=bench)
    assert (run.status, run.errors, run.step("discover")["verdict"]) == (3, ["action_failed"], "pass")
    assert cause in run.output


def test_the_steps_timeout_applies_on_a_virtual_clock(lab):
    assert lab.run([{"action": "tool", "timeout": "50 ms"}],
                   bench=script("sleep 600")).errors == ["step_timeout"]


def test_a_stop_ends_the_program_and_its_children(lab):
    arguments, out = lab.arguments([{"action": "tool"}], script(STUBBORN, timeout="10 min"))
    with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL) as process:
        wait_until((lab.folder / "pid").exists)
        process.terminate()
        assert process.wait(120) == 128 + signal.SIGTERM
    wait_until(lambda: has_ended(int((lab.folder / "pid").read_text())))
    assert Results(out).report["verdict"] == "aborted"
