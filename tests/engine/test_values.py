"""Ids, expressions and `compute`, through the program."""
import math
import random

import numpy
import pytest

from harness import ROOT, START_UP, cellbench, write

READY = "steps:\n" + "".join(f"- {step}\n" for step in START_UP)
MEASURED = READY + "- measure: {count: 3}\n  id: dut\n"


def computed(run, index=-1):
    step = [step for step in run.steps if step["name"] == "compute"][index]
    return {name: (metric["mean"], metric["unit"]) for name, metric in step["metrics"].items()}


def sensors_at(*temperatures):
    return {"tags": [{"sensor": {"temperature": f"{each} degC"}} for each in temperatures]}


def random_number(rng, depth):
    if depth == 0:
        return rng.choice([str(rng.randint(1, 999)), repr(rng.uniform(0.01, 50)), f"{rng.randint(1, 9)}e-2", "a", "b"])
    x, y = (random_number(rng, rng.randrange(depth)) for _ in range(2))
    return rng.choice([f"{x} + {y}", f"{x} - {y}", f"{x}*{y}", f"{x} / {y}", f"({x} - {y})", f"-{x}", f"-({x})",
                       f"abs({x})", f"min({x}, {y})", f"max({x}, {y})", f"sqrt(abs({x}))", f"floor({x})",
                       f"ceil({x})", f"round({x})", f"log10(1 + abs({x}))"])


def random_condition(rng, depth):
    if depth == 0:
        terms = [random_number(rng, rng.randint(0, 2)) for _ in range(rng.randint(2, 3))]
        return terms[0] + "".join(f" {rng.choice(['<', '<=', '>', '>=', '==', '!='])} {each}" for each in terms[1:])
    x, y = (random_condition(rng, rng.randrange(depth)) for _ in range(2))
    return rng.choice([f"{x} and {y}", f"{x} or {y}", f"not {x}", f"({x} or {y})"])


@pytest.mark.parametrize("seed", range(4))
def test_expressions_agree_with_python(lab, seed):
    rng = random.Random(seed)
    params = {"a": rng.uniform(-9, 9), "b": rng.randint(-9, 9)}
    names = {**vars(math), **{name: float(value) for name, value in params.items()}}
    expected = {}
    while len(expected) < 250:
        text = random_number(rng, 6) if rng.random() < 0.7 else random_condition(rng, 3)
        try:
            expected[text] = float(eval(text, names))
        except ZeroDivisionError:
            pass
    run = lab.run({"params": params, "steps": [{"compute": {"x": text}} for text in expected]})
    assert run.status == 0, run.output
    assert dict(zip(expected, run.values("x"))) == expected


@pytest.mark.parametrize("seed", range(2))
def test_expressions_with_units_agree_with_python(lab, seed):
    rng = random.Random(seed)
    scales = {"V": {"mV": 1e-3, "V": 1, "kV": 1e3}, "A": {"uA": 1e-6, "mA": 1e-3}, "s": {"ms": 1e-3, "h": 3600}}
    steps, joules = [], []
    for _ in range(40):
        texts, values = [], []
        for units in scales.values():
            terms = [(rng.randint(1, 999), rng.choice(list(units))) for _ in range(2)]
            texts.append("(" + " + ".join(f"{number} {unit}" for number, unit in terms) + ")")
            values.append(sum(number * units[unit] for number, unit in terms))
        steps.append({"compute": {"energy": " * ".join(texts)}})
        joules.append(math.prod(values))
    run = lab.run(steps)
    assert {row["unit"] for row in run.samples("energy")} == {"J"}
    assert run.values("energy") == pytest.approx(joules, rel=1e-12)


def test_temperatures_and_their_differences(lab):
    cases = {"30 degC - 25 degC": (5, "K"), "25 degC + 2 K": (27, "degC"), "25 degC - 2 K": (23, "degC"),
             "-40 degF + 0 K": (-40, "degC"), "300 K - 25 degC": (1.85, "K"), "25 degC < 300 K": (1, ""),
             "mean(20 degC, 86 degF)": (25, "degC"), "(30 degC - 25 degC) / 2 h": (2.5, "K/h"),
             "3300 mV == 3.3 V": (1, ""), "1 V / 4 V * 100 %": (25, "%"), "10 /s * 1 min": (600, "")}
    run = lab.run([{"compute": {f"x{i}": text for i, text in enumerate(cases)}}])
    assert run.status == 0, run.output
    assert [computed(run)[f"x{i}"] for i in range(len(cases))] == [
        (pytest.approx(value), unit) for value, unit in cases.values()]


def test_results_go_into_arguments_limits_labels_and_conditions(lab):
    run = lab.run(MEASURED.replace("- discover", "- {discover: , id: found}") + """
- wait: 40 ms
  id: pause
- wait: "${pause.duration * 2 + 1 s}"
  label: "after ${dut.temperature.n} samples"
- measure: {count: "${dut.temperature.n * 2}"}
  id: again
  expect: {temperature: {nominal: "${dut.temperature.mean}", tolerance: 0.5 K}}
- compute: {drift: again.temperature.p50 - dut.temperature.mean, twice: drift * 2 + 1 K}
  verifies: REQ-12
  expect: {twice: {max: "${dut.temperature.stddev + 1 K}"}}
- wait: 1 s
  if: dut.temperature.max > 30 degC
- wait: 2 s
  if: dut.passed and contains(found.uids, 'E004')
""")
    assert run.status == 0, run.output
    wait, measure, compute, hot, cool = run.steps[-5:]
    assert (wait["duration_ms"], wait["label"]) == (1080, "after 3 samples")
    assert measure["metrics"]["temperature"]["n"] == 6
    assert (measure["limits"][0]["min"], measure["limits"][0]["max"]) == (24.5, 25.5)
    assert computed(run) == {"drift": (0, "K"), "twice": (1, "K")}
    assert compute["verifies"] == ["REQ-12"]
    assert compute["arguments"]["drift"] == "again.temperature.p50 - dut.temperature.mean"
    assert (hot["verdict"], cool["verdict"]) == ("skipped", "pass")


def test_released_parameter_names_keep_their_meaning(lab):
    run = lab.run({"params": {"a": 7, "b": 2, "a-b": 100, "p": {"T": 4, "a b": 6}, "2x": 3},
                   "steps": [{"wait": text + " ms"} for text in
                             ["${a-b}", "${a - b}", "${a-b + 1}", "${p.T}", "${p.T-1}", "${p.a b}", "${2x}"]]})
    assert [step["duration_ms"] for step in run.steps] == [100, 5, 101, 4, 3, 6, 3]


def test_a_result_reaches_an_included_file(lab):
    write(lab.folder / "_pause.yaml", {"params": {"time": None}, "steps": [{"wait": "${time / 2}", "id": "half"}]})
    run = lab.run([{"wait": "8 ms", "id": "first"}, {"include": "_pause.yaml", "with": {"time": "${first.duration}"}},
                   {"include": "_pause.yaml", "with": {"time": "2 ms"}}, {"wait": "${half.duration}"}])
    assert [step["duration_ms"] for step in run.steps] == [8, 4, 1, 1]


@pytest.mark.parametrize("line, message", [
    ("compute: {x: dut.temprature.mean}", "Did you mean 'temperature'?"),
    ("compute: {x: dot.temperature.mean}", "Did you mean 'dut'?"),
    ("compute: {x: dut.temperature.avg}", "unknown statistic 'avg'"),
    ("{compute: {x: me.duration}, id: me}", "unknown parameter or id 'me'"),
    ("compute: {x: dut.temperature.mean + 1 degC}", "two temperatures cannot be added"),
    ("compute: {x: dut.temperature.mean - 1 V}", "cannot take a temperature and a voltage"),
    ("compute: {x: dut.temperature.mean * 2}", "cannot take a temperature and a plain number"),
    ("compute: {x: 25 C}", "is ambiguous"),
    ("compute: {x: 1 / 0}", "divides by zero"),
    ("compute: {x: 1 +}", "it ends where a value must follow"),
    ("compute: {x: cos(1)}", "unknown function 'cos'"),
    ("compute: {x: max(dut.temperature)}", "ID.METRIC.max"),
    ("compute: {duration: 1}", "Every step has one of that name"),
    ("compute: {x: [1]}", "an expression each"),
    ("compute: {x: " + "(" * 40 + "1" + ")" * 40 + "}", "limit of 32 levels"),
    ("compute: {x: 1" + "+1" * 200 + "}", "limit of 250 values"),
    ("compute: {x: " + "1" * 1001 + "}", "limit of 1000 characters"),
    ("{compute: {x: dut.duration}, expect: {x: {max: 1 V}}}", "has a unit of voltage"),
    ("{compute: {x: 1 K / 1 h}, expect: {x: {max: 1 K/m}}}", "a value in K/h is needed"),
    ('wait: "${dut.temperature.mean}"', "gives a temperature"),
    ('wait: "${nothing * 2}"', "unknown parameter 'nothing'"),
    ('{measure: , expect: {temperature: {min: "${30 degC - 5 degC}"}}}', "gives a temperature difference"),
    ('{measure: , expect: {temperature.stddev: {max: "${dut.temperature.max}"}}}', "gives a temperature."),
    ("{measure: , expect: {temperature: {nominal: 25 degC}}}", "go together"),
    ("{measure: , expect: {temperature: {nominal: 25 degC, tolerance: 1 %}}}", "Give the tolerance in K"),
    ('measure: {verify: "${dut.overlapped}"}', "must be known before the run"),
    ('action: "${dut.overlapped}"', "needed before the run"),
    ('{repeat: "${dut.temperature.n}", steps: [measure]}', "needed before the run"),
    ("{measure: , if: dut.duration}", "neither true nor false"),
    ("{measure: , id: dut}", "the id 'dut' is taken"),
    ("{measure: , id: a-b}", "cannot be an id"),
    ("{steps: [{repeat: 2, steps: [{measure: , id: m}]}, compute: {x: m.duration}]}", "a result for each pass"),
])
def test_a_mistake_is_refused_at_load_time_with_its_line(lab, line, message):
    result = cellbench("check", lab.file("s.yaml", f"{MEASURED}- {line}\n"))
    assert result.returncode == 2
    assert "s.yaml:9:" in result.stderr and message in result.stderr, result.stderr


@pytest.mark.parametrize("line, code, message", [
    ('measure: {count: "${dut.temperature.n - 3}"}', "bad_value", "'0' is out of range"),
    ('measure: {count: "${dut.temperature.n / 2}"}', "bad_value", "not a whole number"),
    ("compute: {x: 1 K / dut.temperature.stddev}", "bad_value", "divides by zero"),
    ("compute: {x: dut.temperature}", "value_missing", "it has 3 samples"),
    ("compute: {x: dut.pressure.mean}", "value_missing", "did not record it"),
    ('{wait: "${dut.duration * -1}", expect_failure: any}', "bad_value", "out of range"),
    ("{if: dut.temperature > 0 degC, steps: [measure]}", "value_missing", "Name a statistic"),
])
def test_what_only_the_run_shows_fails_the_step(lab, line, code, message):
    run = lab.run(f"{MEASURED}- {line}\n- field_off\n")
    assert (run.status, run.errors, run.steps[-1]["verdict"]) == (1, [code], "skipped")
    assert message in run.steps[-2]["error"]["message"]


def test_a_computed_value_is_checked_against_the_bench_file(lab):
    bench = {"actions": {"warm": {"command": ["echo", "{to}"],
                                  "arguments": {"to": {"unit": "degC", "max": "30 degC"}}}}}
    line = MEASURED + '- action: {name: warm, with: {to: "${%s}"}}\n'
    assert lab.run(line % "dut.temperature.mean + 2 K", bench=bench).values("value") == [27]
    assert lab.run(line % "dut.temperature.mean + 9 K", bench=bench).errors == ["bad_value"]
    for wrong in "dut.duration", "dut.temperature.mean - 1 degC":
        run = lab.run(line % wrong, bench=bench)
        assert run.status == 2 and not run.folder.exists()


@pytest.mark.parametrize("second_pass", [{"if": "n == 1"}, {"timeout": "${3 ms / n / n}", "on_failure": "continue"}])
def test_the_pass_before_never_stands_in(lab, second_pass):
    run = lab.run([{"sweep": {"n": [1, 2]},
                    "steps": [{"wait": "1 ms", "id": "pause", **second_pass}, {"compute": {"x": "pause.duration"}}]}])
    assert run.values("x") == [1]
    assert run.errors[-1] == "value_missing"


def test_values_across_a_sweep(lab):
    run = lab.run("""
steps:
- sweep: {length: [1 cm, 2 cm, 4 cm]}
  steps:
  - {wait: "${length / 1 cm * length / 1 cm * 1 ms}", id: outer}
  - sweep: {extra: [1 ms, 30 ms]}
    steps: [{wait: "${extra}", id: inner}]
  - compute: {own: sum(inner.duration) + outer.duration}
- compute:
    worst: worst(outer.duration - inner.duration)
    spread: spread(outer.duration)
    points: count(inner.duration)
    long: count(inner.duration > 2 ms)
    slope: slope(outer.duration, length)
  expect: {slope: {nominal: 0.5 s/m, tolerance: 5 %}}
""")
    assert run.status == 0, run.output
    assert run.values("own") == [32, 35, 47]
    assert computed(run) == {"worst": (-29, "ms"), "spread": (15, "ms"), "points": (6, ""), "long": (3, ""),
                             "slope": (pytest.approx(numpy.polyfit([1, 2, 4], [1, 4, 16], 1)[0]), "ms/cm")}


def test_a_failed_point_is_missed_and_one_left_out_is_not(lab):
    def study(key):
        return lab.run([{"sweep": {"n": [1, 2, 3]}, "on_failure": "continue",
                         "steps": [{"wait": "${n} ms", "id": "pause", **key}]},
                        {"compute": {"passes": "count(pause.passed)"}}, {"compute": {"x": "max(pause.duration)"}}])
    assert study({"if": "n < 3"}).values("x") == [2]
    failed = study({"timeout": "2 ms"})
    assert failed.values("passes") == [2]
    assert "has no value at n=3" in failed.steps[-1]["error"]["message"]


def test_a_long_repeat_keeps_only_so_many_passes(lab):
    run = lab.run([{"repeat": 20001, "steps": [{"wait": "1 ms", "id": "pause"}]},
                   {"compute": {"x": "sum(pause.duration)"}}])
    assert run.status == 1 and "at most 20000 passes" in run.output


def test_values_across_tags(lab):
    run = lab.run({"virtual": sensors_at(20, 25, 27), "steps": [
        "discover", *({step: {"uid": "all"}} for step in START_UP[1:]),
        {"measure": {"uid": "all", "count": 2}, "id": "pack"},
        {"compute": {"spread": "spread(per_tag(pack.temperature.mean))",
                     "offset": "per_tag(pack.temperature.mean - 24 degC)", "worst": "worst(offset)"}}]})
    assert run.status == 0, run.output
    assert (run.values("spread"), run.values("worst")) == ([7], [-4])
    assert {row["tag"]: float(row["value"]) for row in run.samples("offset")} == {
        row["tag"]: float(row["value"]) - 24 for row in run.samples("temperature")}


def test_marks_are_inherited(lab):
    run = lab.run(READY + "- {measure: {verify: none}, id: hasty}\n- {measure: , id: careful}\n"
                  "- {compute: {x: hasty.temperature - careful.temperature}, id: first}\n"
                  "- compute: {x: first.x * 2}\n- compute: {x: careful.temperature}\n")
    assert [step["unverified"] for step in run.steps[-3:]] == [True, True, False]
    assert run.steps[-1]["source"] == "virtual"
    run = lab.run("trust: {uids: [E004010000000001], on_failure: warn}\n" + MEASURED +
                  "- field_off\n- compute: {x: dut.temperature.mean}\n")
    assert run.steps[-1]["untrusted"]


def test_an_instruments_units_are_checked_with_the_bench_file(lab):
    def study(line):
        return lab.run("steps:\n- {read: {device: dmm, value: temperature}, id: ref}\n"
                       f"- {line}\n", bench=ROOT / "fixtures/virtual-lab.yaml")
    warm = 'set: {device: chamber, to: {temperature: "${ref.temperature + %s}"}}'
    assert study(warm % "5 K").status == 0
    assert study(warm % "100 K").errors == ["bad_value"]
    for line in warm % "5 V", warm.replace("+", "-") % "5 degC", "compute: {x: ref.temperature / 2}":
        run = study(line)
        assert run.status == 2 and ".yaml:3:" in run.output and not run.folder.exists()


def test_a_sensor_against_a_reference_over_temperature(lab):
    write(lab.folder / "_start.yaml", {"steps": START_UP})
    run = lab.run("""
steps:
- sweep: {target: [-40 degC, 25 degC, 85 degC]}
  on_failure: continue
  steps:
  - set: {device: chamber, to: {temperature: "${target}"}}
  - read: {device: dmm, value: temperature}
    id: reference
    wait_until: {temperature: {min: "${target - 0.5 K}", max: "${target + 0.5 K}"}}
    interval: 1 min
    timeout: 3 h
  - include: _start.yaml
  - measure: {count: 20}
    id: dut
  - compute: {error: dut.temperature.mean - reference.temperature}
    id: check
    expect: {error: {min: -1 K, max: 1 K}}
  - field_off
- compute: {worst: worst(check.error), gain: "slope(dut.temperature.mean, target)"}
""", bench=ROOT / "fixtures/virtual-lab.yaml")
    assert run.status == 0, run.output
    assert len(run.values("error")) == 3 and run.values("worst") == [max(run.values("error"), key=abs)]
    assert run.values("gain") == [pytest.approx(1, abs=0.03)]


@pytest.mark.parametrize("room, warnings", [("298.15 K", 1), ("25 degC", 0), ("2 K", 0)])
def test_a_temperature_near_absolute_zero_is_warned_of(lab, room, warnings):
    run = lab.run(MEASURED + f"- compute: {{x: dut.temperature.mean - {room}}}\n")
    assert ["is a difference" in text for text in run.step("compute")["warnings"]] == [True] * warnings
