"""Studies that go on: failures, set-up and teardown, stable readings, searches and prompts."""
import os
import pty
import signal
import subprocess

import pytest

from harness import PROGRAM, START_UP, Results, wait_until
from serving import Server

SLOW = {"wait": "${n} s", "timeout": "2 s"}
SERIAL = [{"prompt": {"question": "Scan the module", "pattern": "M[0-9]*"}, "id": "serial"},
          {"wait": "1 ms", "label": "module ${serial.answer}"}]
REAL = {"reader": {"adapter": "none"}}


def verdicts(run):
    return " ".join(step["verdict"] for step in run.steps)


def mark(label):
    return {"wait": "1 ms", "label": label}


@pytest.mark.parametrize("key, expected", [
    ({}, "pass pass fail skipped skipped skipped skipped"),
    ({"on_failure": "continue"}, "pass pass fail skipped pass pass pass"),
    ({"on_failure": "continue", "timeout": "2 s"}, "pass pass fail skipped skipped skipped pass"),
])
def test_a_failed_point_ends_the_sweep_unless_it_continues(lab, key, expected):
    run = lab.run([{"sweep": {"n": [1, 3, 2]}, "steps": [SLOW, mark("point")], **key}, mark("end")])
    assert (run.status, verdicts(run)) == (1, expected)


def test_a_failure_of_the_bench_ends_the_study_all_the_same(lab):
    run = lab.run([{"action": "broken", "on_failure": "continue"}, mark("end")],
                  bench={"actions": {"broken": {"command": ["false"]}}})
    assert (run.status, verdicts(run)) == (3, "error skipped")


def test_a_blocks_teardown_runs_once_even_after_a_timeout(lab):
    run = lab.run({"timeout": "2 s", "steps": [
        {"setup": [mark("up")], "sweep": {"n": [1, 2, 1]}, "steps": [SLOW], "teardown": [mark("down")]}, mark("end")]})
    assert verdicts(run) == "pass pass fail skipped pass skipped"


def test_a_swept_scenario_is_set_up_and_torn_down_once(lab):
    run = lab.run({"name": "s", "sweep": {"n": [1, 2]}, "setup": [{"wait": "5 ms", "id": "first"}],
                   "steps": [{"wait": "${first.duration * n}", "id": "pause"}], "finally": [mark("each")],
                   "teardown": [{"compute": {"total": "sum(pause.duration)"}}]})
    assert run.status == 0, run.output
    assert [each["name"] for each in run.report["scenarios"]] == ["s (setup)", "s", "s", "s (teardown)"]
    assert run.values("total") == [15]


def test_a_failed_setup_skips_the_points_but_not_the_teardown(lab):
    run = lab.run({"sweep": {"n": [1, 2]}, "setup": [{"wait": "2 s", "timeout": "1 s"}], "steps": [SLOW],
                   "teardown": [mark("down")]})
    assert [each["verdict"] for each in run.report["scenarios"]] == ["fail", "skipped", "skipped", "pass"]


@pytest.mark.parametrize("as_block", [False, True])
def test_teardown_follows_a_stop(lab, as_block):
    study = {"sweep": {"n": [1, 2]}, "steps": [{"action": "hold"}], "teardown": [{"action": "tidy"}]}
    bench = {"actions": {"hold": {"command": ["sh", "-c", "touch held; exec sleep 50"]},
                         "tidy": {"command": ["sh", "-c", "echo >> tidied"]}}}
    arguments, _ = lab.arguments([study] if as_block else study, bench)
    with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL) as process:
        wait_until((lab.folder / "held").exists)
        process.send_signal(signal.SIGINT)
    assert (process.returncode, (lab.folder / "tidied").read_text()) == (130, "\n")


def test_waiting_for_a_stable_reading(lab):
    def wait(timeout):
        lab.file("readings", "9\n5\n3.4\n3.2\n3\n2.8\n2.9\n2.9\n2.9\n")
        return lab.run([{"action": "read", "wait_until": {"value": {"stable_within": 0.5, "stable_for": "3 min"}},
                         "interval": "1 min", "timeout": timeout}],
                       bench={"actions": {"read": {"command": ["sh", "-c", "head -1 readings; sed -i 1d readings"]}}})
    run = wait("1 h")
    assert (run.status, run.step("action")["facts"]["attempts"], run.values("value")) == (0, 7, [2.9])
    assert "value has been stable for 120 s; expected 180 s" in wait("330 s").step("action")["error"]["message"]


@pytest.mark.parametrize("step", [{"timeout": "637 ms"}, {"expect": {"duration": {"max": "637 ms"}}}])
def test_a_search_finds_the_edge_and_its_failed_trials_fail_nothing(lab, step):
    run = lab.run([{"search": {"time": {"from": "1 ms", "to": "1 s", "step": "1 ms"}}, "id": "edge",
                    "steps": [{"wait": "${time}", **step}], "expect": {"last_pass": {"min": "0.6 s"}}},
                   {"compute": {"gap": "edge.first_fail - edge.last_pass"}}])
    assert run.status == 0, run.output
    assert (run.values("last_pass"), run.values("first_fail"), run.values("gap")) == ([637], [638], [1])
    assert run.values("trials") == [len(run.steps) - 2] and len(run.steps) <= 14


def test_a_search_without_an_edge_says_so(lab):
    assert lab.run([{"search": {"n": [3, 4]}, "steps": [SLOW]}]).errors == ["no_edge"]
    run = lab.run([{"search": {"n": [1, 2]}, "steps": [SLOW]}])
    assert (run.status, run.values("last_pass"), run.values("first_fail")) == (0, [2], [])
    assert "the edge lies beyond it" in run.step("search")["warnings"][0]


def test_a_step_for_the_virtual_bench_is_skipped_elsewhere(lab):
    steps = [{"only_on": "virtual", "steps": START_UP}, {"wait": "1 ms", "only_on": "hardware"}]
    assert verdicts(lab.run(steps)) == "pass " * 5 + "skipped"
    run = lab.run(steps, bench=REAL)
    assert (run.status, verdicts(run)) == (0, "skipped " * 5 + "pass")
    assert run.steps[0]["skip_reason"] == "it is for the virtual bench only"


def test_the_command_line_answers_a_prompt_here_and_on_a_server(lab):
    file = lab.file("serial.yaml", {"steps": SERIAL})
    with Server(lab) as server:
        for run in lab.run(file, "--answer", "serial=M7: ${x}"), server.submit(file, "--answer", "serial=M7: ${x}"):
            assert run.status == 0, run.output
            assert (run.steps[0]["facts"]["answer"], run.steps[1]["label"]) == ("M7: ${x}", "module M7: ${x}")
        for run in lab.run(file, stdin=subprocess.PIPE), server.submit(file):
            assert (run.status, run.errors) == (2, ["no_answer"])
            assert "--answer serial=TEXT" in run.output


@pytest.mark.parametrize("answer, message", [("serial=X1", "does not fit the pattern"), ("serial", "write ID=TEXT"),
                                             ("seriel=M1", "Did you mean 'serial'?")])
def test_a_wrong_answer_is_refused_before_the_run(lab, answer, message):
    run = lab.run(SERIAL, "--answer", answer)
    assert run.status == 2 and message in run.output and not run.folder.exists()


def test_the_operator_is_asked_until_the_answer_fits(lab):
    arguments, out = lab.arguments(SERIAL)
    terminal, inner = pty.openpty()
    with subprocess.Popen(["setsid", "--ctty", "--wait", PROGRAM, *arguments], stdin=inner, stderr=subprocess.PIPE,
                          stdout=subprocess.DEVNULL, text=True) as process:
        for answer in b"oops\n", b"M42\n":
            assert any("Scan the module" in line for line in process.stderr)
            os.write(terminal, answer)
        process.stderr.read()
    os.close(terminal)
    os.close(inner)
    assert process.returncode == 0
    assert Results(out).steps[0]["facts"] == {"answer": "M42", "answered_by": "operator"}
