"""Ten times the samples, sweep points or tags may cost twelve times the time, reports included."""
import statistics

from figures import Figure, cost_of
from harness import PROGRAM, START_UP

RUNS = 3


def samples(count):
    return {"virtual": {"tags": [{"sensor": {"noise": True}}]},
            "steps": [*START_UP, {"measure": {"count": count}}]}


def step_points(count):
    return [*START_UP, {"sweep": {"n": {"from": 1, "to": count}}, "steps": [{"measure": {"count": 5}}]}]


def scenario_points(count):
    return {"sweep": {"n": {"from": 1, "to": count}}, "steps": [*START_UP, {"measure": {"count": 5}}]}


def tags(count):
    return {"virtual": {"tags": count},
            "steps": ["discover", {"authenticate": {"uid": "all"}}, *START_UP[2:],
                      {"measure": {"count": 1000}}]}


def forgeries(count):
    forge = {"forge": {"kind": "bias", "channel": "current", "by": "1 mA"}}
    drive = {"drive": {"load": [{"current": "10 mA", "for": "2 s"}], "path": "direct"}}
    return ["pack", {"repeat": count, "steps": [forge, drive]}]


def cost(lab, scenario):
    """The median CPU time of a few runs, and the last one's folder."""
    arguments, out = lab.arguments(scenario)
    return statistics.median(cost_of([PROGRAM, *arguments, "--overwrite"]).cpu_s for _ in range(RUNS)), out


def measure(lab):
    for name, scenario, count in (("samples", samples, 100_000),
                                  ("points of a block's sweep", step_points, 1000),
                                  ("points of a scenario's sweep", scenario_points, 200), ("tags", tags, 2),
                                  ("tags", tags, 10), ("forgeries", forgeries, 800)):
        (few, _), (many, out) = cost(lab, scenario(count)), cost(lab, scenario(10 * count))
        yield Figure(f"{count:,} to {10 * count:,} {name}, CPU time", many / few, "x", at_most=12)
        yield Figure(f"{10 * count:,} {name}, report.html", (out / "report.html").stat().st_size / 1000, "kB",
                     at_most=500)
