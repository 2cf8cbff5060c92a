"""A file that is refused costs little, however far it would have expanded."""
from figures import Figure, cost_of
from harness import PROGRAM
from refusals import REFUSALS, write_refused


def measure(lab):
    costs = [cost_of([PROGRAM, "check", write_refused(lab.folder, case)], status=2) for case in REFUSALS]
    yield Figure("The dearest refusal, CPU time", max(cost.cpu_s for cost in costs), "s", at_most=1)
    yield Figure("The dearest refusal, memory", max(cost.peak_mb for cost in costs), "MB", at_most=100)
