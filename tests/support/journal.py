"""Writes a result folder's journal from docs/results.md, for runs that no bench of ours can make."""
import json
import math

BUDGET = ["floor", "air", "protocol_wait", "device_wait", "spi", "usb", "host"]
SAMPLE_NS = 25_000_000


def step(name, metrics, **fields):
    """The lines of one step. A metric is a dict with its name, unit, traits and `values`."""
    yield {"event": "step", "name": name, "start_ns": 0, "limits": [], **fields}
    for index, metric in enumerate(metrics):
        yield {"event": "metric", **{key: value for key, value in metric.items() if key != "values"}}
        for iteration, value in enumerate(metric["values"]):
            yield [index, iteration, iteration * SAMPLE_NS, value if math.isfinite(value) else None, 0]
    duration = SAMPLE_NS * max((len(metric["values"]) for metric in metrics), default=1)
    yield {"event": "step_end", "duration_ns": duration, "usb_round_trips": 0, "exchanges": 0,
           **{f"{part}_ns": 0 for part in BUDGET}}


def write_journal(folder, *steps, source="hardware", name="study", **run):
    lines = [{"cellbench_journal": 1, "event": "run", "source": source, "seed": 1, **run},
             {"event": "scenario", "name": name}, *(line for lines in steps for line in lines),
             {"event": "scenario_end"}, {"event": "run_end", "signal": 0, "wall_ns": 0}]
    folder.mkdir(exist_ok=True)
    state = 2166136261
    with open(folder / "journal.jsonl", "w") as file:
        for line in lines:
            text = json.dumps(line, separators=(",", ":"))
            summed = text[:-1] + (',"' if isinstance(line, list) else ',"check":"')
            for byte in summed.encode():
                state = (state ^ byte) * 16777619 & 0xFFFFFFFF
            file.write(f'{summed}{state:08x}"{text[-1]}\n')
    return folder
