"""Seeded scenarios of blocks, sweeps, faults and expected failures read the same in every output."""
import random
from collections import Counter

from harness import START_UP
from outputs import outcomes

SEEDS = range(40)
STATUSES = {"pass": 0, "fail": 1, "error": 3}


def steps(rng):
    """One step, or a few that belong together."""
    missed = {"expect": {"duration": {"max": "1 us"}}}
    jam = {"fault": {"kind": "jamming", "for": "ever"}}
    choices = [
        (12, [{"wait": "1 ms"}]),
        (12, [{"measure": {"count": 2}}]),
        (4, [{"measure": None, "label": rng.choice(["again", "wait", "a|b"]), "repeat": 2}]),
        (4, [{"fault": {"kind": "reply_lost", "transfer": rng.randint(1, 3)}}, "measure", "clear_faults"]),
        (4, [{"measure": None, **missed, "expect_failure": "limit_missed"}]),
        (3, [jam, {"measure": None, "expect_failure": "any", **rng.choice([{}, {}, missed])}, "clear_faults",
             "field_off", *START_UP]),
        (1, [{"measure": None, **missed}]),
        (1, [{"wait": "1 ms", "expect_failure": "any"}]),
        (1, [jam, "measure"]),
        (1, [{"fault": {"kind": "adapter_stall", "for": "ever"}}, {"measure": {"retries": 0}}]),
    ]
    return rng.choices([each for _, each in choices], [weight for weight, _ in choices])[0]


def block(rng, depth=0):
    items = []
    for _ in range(rng.randint(1, 3)):
        if depth == 2 or rng.random() < 0.5:
            items += steps(rng)
        else:
            loop = rng.choice([{"repeat": rng.randint(1, 4)}, {"sweep": {f"v{depth}": [1, 2, 3]}}])
            items.append({**loop, "steps": block(rng, depth + 1)})
    return items


def scenario(rng):
    return {"steps": [*START_UP, *block(rng)], **rng.choice([{}, {"finally": ["field_off"]}]),
            **rng.choice([{}, {}, {"sweep": {"point": [1, 2]}}])}


def test_every_output_has_the_same_verdict_and_counts(lab):
    seen = Counter()
    for seed in SEEDS:
        run = lab.run(scenario(random.Random(seed)), "--seed", seed)
        found = outcomes(run)
        verdict, counts = found["json"]
        assert found == dict.fromkeys(found, (verdict, counts)), f"seed {seed}"
        assert (run.status, +Counter(run.report["counts"])) == (STATUSES[verdict], counts), f"seed {seed}"
        seen.update([verdict, *(["skipped"] if counts["skipped"] else []),
                     *(["folded"] if " × " in run.output else [])])
    assert set(seen) == {"pass", "fail", "error", "skipped", "folded"}, seen
