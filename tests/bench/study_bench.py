"""The accuracy study's rehearsal: 5 temperatures at 5 distances, with 30 minutes' soak at each point."""
from figures import Figure, cost_of
from harness import PROGRAM, ROOT, Results


def measure(lab):
    arguments, out = lab.arguments(ROOT / "scenarios/qualification/accuracy.yaml", ROOT / "fixtures/virtual-lab.yaml")
    cost = cost_of([PROGRAM, *arguments])
    results = Results(out)
    points = [step["sweep"] for step in results.steps if "error" in step["metrics"]]
    assert len(points) == 25 and [len({point[name] for point in points}) for name in ("target", "distance")] == [5, 5]
    assert [step["duration_ms"] for step in results.steps if step["name"] == "wait"] == [30 * 60_000] * 25
    yield Figure("5 temperatures, 5 distances: time in the lab, virtual",
                 results.report["scenarios"][0]["duration_ms"] / 3.6e6, "h")
    yield Figure("its rehearsal, with the reports", cost.wall_s, "s", at_most=2)
