"""The daemon's queue through full disks, exhausted descriptors and SIGKILLs."""
import os
from collections import Counter

from figures import Figure
from hardship import Hardship

SCALE = float(os.environ.get("CELLBENCH_BENCH_SCALE", 1))


def measure(lab):
    wanted, kills, shortages = (max(2, round(SCALE * count)) for count in (1000, 200, 10))
    kills += kills % 2
    hardship = Hardship(lab, wanted, kills, shortages)
    jobs, faults = hardship.run()
    yield Figure("jobs", len(jobs), at_least=wanted)
    for trouble, least in {"SIGKILLs": kills, "full disks": shortages, "exhausted descriptors": shortages}.items():
        yield Figure(trouble, hardship.troubles[trouble], at_least=least)
    for end, count in sorted(Counter(job["error"]["code"] if job["error"] else "pass" for job in jobs).items()):
        yield Figure(f"jobs that ended with {end}", count)
    for fault, count in faults.items():
        yield Figure(fault, count, at_most=0)
