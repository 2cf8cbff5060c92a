"""A Power Profiler's 100,000 samples a second, from a pty."""
import os

from figures import Figure, cost_of
from harness import PROGRAM, Results
from instrument_mocks import Profiler

SECONDS = 60 * float(os.environ.get("CELLBENCH_BENCH_SCALE", 1))


def profile(lab, seconds):
    with Profiler() as kit:
        arguments, out = lab.arguments(
            [{"wait": f"{seconds} s", "background": "power"}],
            {"reader": {"adapter": "none"}, "devices": {"power": {"driver": "ppk2", "at": kit.path}}})
        cost = cost_of([PROGRAM, *arguments])
    run = Results(out)
    return cost, run.values("power_samples")[0], run.values("power_lost")[0]


def measure(lab):
    short, _, _ = profile(lab, SECONDS / 10)
    cost, samples, lost = profile(lab, SECONDS)
    # The pty holds back what is not read in time, where the kit would drop it: a slow reader misses this rate.
    yield Figure("Profiler samples taken", samples / SECONDS, "/s", at_least=99_900)
    yield Figure("Profiler samples lost", lost, at_most=0)
    yield Figure("CPU while profiling, with the reports", 100 * cost.cpu_s / SECONDS, "% of a core", at_most=10)
    yield Figure("Further memory for ten times as long", cost.peak_mb - short.peak_mb, "MB", at_most=2)
