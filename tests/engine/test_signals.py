"""Only a second signal stops `finally`."""
import signal
import subprocess

import pytest

from harness import PROGRAM, Results, wait_until


@pytest.mark.parametrize("attempt", range(3))
def test_one_ctrl_c_does_not_reach_the_drivers_in_finally(lab, attempt):
    arguments, out = lab.arguments({"steps": ["discover"], "finally_timeout": "365 d", "finally": [
        {"discover": {}, "label": "cleaning", "repeat": 100_000_000}]})
    journal = out / "journal.jsonl"
    with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: journal.exists() and "cleaning" in journal.read_text())
            process.send_signal(signal.SIGINT)
            size = journal.stat().st_size
            wait_until(lambda: process.poll() is not None or journal.stat().st_size > size + 100_000)
            assert process.poll() is None
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 128 + signal.SIGINT
    assert [step["verdict"] for step in Results(out).steps] == ["pass", "aborted"]
