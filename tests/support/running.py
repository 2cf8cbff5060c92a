"""A run in the background."""
import contextlib
import subprocess

from harness import PROGRAM, Results, wait_until


@contextlib.contextmanager
def started(lab, scenario, *more, bench=None):
    """Gives the results of a run whose journal has begun. Its process is a Popen, which ends with the block."""
    arguments, out = lab.arguments(scenario, bench)
    with subprocess.Popen([PROGRAM, *map(str, arguments), *more], stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True) as process:
        try:
            wait_until(lambda: (out / "journal.jsonl").exists())
            yield Results(out, process)
        finally:
            process.kill()
