"""Seeded random quantities, scenarios and journals, against answers worked out here."""
import itertools
import random

import numpy
import pytest

from harness import Results, cellbench, write
from journal import step, write_journal

SEEDS = range(5)
UNITS_MS = {"ns": 1e-6, "us": 1e-3, "µs": 1e-3, "μs": 1e-3, "ms": 1, "s": 1e3, "S": 1e3, "min": 60e3,
            "MIN": 60e3}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_time_is_the_same_however_it_is_typed(lab, seed):
    rng = random.Random(seed)
    cases = [(rng.randint(1, 9999), rng.choice(list(UNITS_MS))) for _ in range(50)]
    typed = [rng.choice(["{}", "{:_}", "{}.0", "+{}", "{:e}"]).format(number)
             + rng.choice(["", " ", "  ", "\xa0"]) + unit
             for number, unit in cases]
    run = lab.run([{"wait": text} for text in typed])
    assert run.status == 0, run.output
    assert [each["duration_ms"]
            for each in run.steps] == pytest.approx([n * UNITS_MS[unit] for n, unit in cases])


def random_steps(rng, folder, names, depth, variables):
    """A list of steps, and a function from the variables' values to the waits that it makes."""
    steps, expansions = [], []
    for _ in range(rng.randint(1, 3)):
        kind = rng.choice(["wait", "repeat", "sweep", "include"]) if depth else "wait"
        name, values = f"v{next(names)}", [rng.randint(1, 99) for _ in range(rng.randint(1, 3))]
        if kind == "wait":
            used = rng.choice(variables)
            steps.append({"wait": f"${{{used}}} ms"})
            expansions.append(lambda scope, used=used: [scope[used]])
            continue
        body, expand = random_steps(rng, folder, names, depth - 1, variables + [name] * (kind == "sweep"))
        if kind == "include":
            write(folder / f"{name}.yaml", {"params": dict.fromkeys(variables), "steps": body})
            steps.append({"include": f"{name}.yaml", "with": {each: f"${{{each}}}" for each in variables}})
            values = [0]
        else:
            steps.append({kind: {name: values} if kind == "sweep" else len(values), "steps": body})
        expansions.append(lambda scope, name=name, values=values, expand=expand:
                          [ms for value in values for ms in expand({**scope, name: value})])
    return steps, lambda scope: [ms for expand in expansions for ms in expand(scope)]


@pytest.mark.parametrize("seed", range(12))
def test_blocks_nest_as_loops_do(lab, seed):
    steps, expand = random_steps(random.Random(seed), lab.folder, itertools.count(), 4, ["top"])
    run = lab.run({"params": {"top": 7}, "steps": steps})
    assert run.status == 0, run.output
    assert [each["duration_ms"] for each in run.steps] == expand({"top": 7})
    assert len({each["id"] for each in run.steps}) == len(run.steps)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_journal_gives_back_its_values_and_numpys_statistics(lab, seed):
    rng = random.Random(seed)
    lists = [[round(rng.gauss(0, 1), digits) * 10.0 ** scale for _ in range(rng.randint(2, 400))]
             for digits, scale in zip([0, 1, 15] * 2, rng.sample(range(-30, 30), 6))]
    run = Results(write_journal(lab.folder / "out", step("any", [
        {"name": f"m{index}", "unit": "", "values": values} for index, values in enumerate(lists)])))
    assert cellbench("report", run.folder).returncode == 0
    for index, values in enumerate(lists):
        metric = run.step("any")["metrics"][f"m{index}"]
        assert run.values(f"m{index}") == values
        assert [metric[key]
                for key in ("min", "median", "p95", "p99", "max", "mean", "stddev")] == pytest.approx(
            [*numpy.percentile(values, [0, 50, 95, 99, 100]), numpy.mean(values), numpy.std(values, ddof=1)],
            rel=0, abs=1e-12 * max(map(abs, values)))

    journal = run.folder / "journal.jsonl"
    whole = journal.read_bytes()
    kept = whole[:rng.randrange(len(whole) // 2, len(whole) - 1)]
    journal.write_bytes(kept)
    assert cellbench("report", run.folder).returncode == 0
    assert run.report["verdict"] == "aborted"
    assert (sum(metric["n"] for metric in run.step("any")["metrics"].values())
            == sum(line.startswith(b"[") for line in kept.split(b"\n")[:-1]))
