"""Files as people save them, and files that must be refused cheaply."""
import re
import subprocess

import pytest

from harness import PROGRAM, SANITIZED, write

CLEAN = """name: Prüfung
virtual: {tags: [{sensor: {temperature: 40 degC}}]}
steps:
  - include: part.yaml
  - measure: {count: 2}
    expect: {temperature: {min: 39 degC}}
  - sweep: {t: {from: 250 us, to: 1 ms, factor: 2}}
    steps: [wait: "${t}"]
"""
TYPED = CLEAN.replace(" degC", "°C").replace("250 us", "250µs").replace("measure", "Measure").replace("sweep",
                                                                                                      "SWEEP")
PART = "steps: [discover, authenticate, harvest, init_tag, init_sensor]  # für alle\n"
WAIT = [{"wait": "1 ms"}]


@pytest.mark.parametrize("encoding, line_end",
                         [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"),
                          ("cp1252", "\r\n"), ("utf-8", "\r")])
def test_saved_and_typed_differently_runs_the_same(lab, encoding, line_end):
    def outcome(scenario, encoding, line_end):
        for name, text in (("main.yaml", scenario), ("part.yaml", PART)):
            (lab.folder / name).write_bytes(text.replace("\n", line_end).encode(encoding))
        run = lab.run(lab.folder / "main.yaml")
        assert run.status == 0, run.output
        assert ("Windows-1252" in run.output) == (encoding == "cp1252")
        return run.report["scenarios"][0]["name"], [(step["name"], step["duration_ms"]) for step in run.steps]

    assert outcome(TYPED, encoding, line_end) == outcome(CLEAN, "utf-8", "\n")


def test_an_empty_bench_file_is_not_the_virtual_bench(lab):
    run = lab.run(["discover"], bench="")
    assert run.status == 2 and "empty" in run.output


def doubling_includes(levels):
    files = {f"{level}.yaml": {"steps": [{"include": f"{level + 1}.yaml"}] * 4} for level in range(levels)}
    return {"main.yaml": {"steps": [{"include": "0.yaml"}]}, **files, f"{levels}.yaml": {"steps": WAIT}}


def nested_sweeps(levels, points):
    steps = WAIT
    for level in range(levels):
        steps = [{"sweep": {f"v{level}": {"from": 1, "to": points}}, "steps": steps}]
    return {"steps": steps}


REFUSALS = {
    "no unit": ("steps: [wait: 30]", "unit"),
    "repeated key": ("steps: [discover]\nSteps: [discover]", "twice|repeat|already"),
    "reversed UID": ("virtual: {tags: [{uid: '00:03:FC:2A:58:01:04:E0'}]}\nsteps: [discover]", "revers"),
    "fence": ("```yaml\nsteps: [discover]\n```\n", "Markdown"),
    "comment": ('{\n// mine\n"steps": ["discover"]}', "//"),
    "size": ("steps: [discover]\n" + "#" * 20_000_000, "256 KiB|262144"),
    "nesting": ("steps: " + "[" * 100_000, "nest"),
    "aliases": ("params:\n  a0: &a0 [x, x]\n"
                + "".join(f"  a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
                "limit"),
    "parameters": ({"params": {"a0": "xx", **{f"a{i + 1}": f"${{a{i}}}${{a{i}}}" for i in range(60)}},
                    "steps": WAIT},
                   "limit"),
    "range": (nested_sweeps(1, 1e18), "10000 points"),
    "nested sweeps": (nested_sweeps(12, 3), "limit"),
    "long sweep": ({"sweep": {"n": {"from": 1, "to": 9000}}, "steps": WAIT * 50}, "limit"),
    "nested repeats": ({"steps": [{"repeat": 10**8, "steps": [{"repeat": 10**8, "steps": WAIT}]}]},
                       "100000 steps"),
    "cycle": ({"main.yaml": {"steps": [{"include": "b.yaml"}]},
               "b.yaml": {"steps": [{"include": "./main.yaml"}]}},
              "cycle"),
    "doubling includes": (doubling_includes(14), "limit"),
    "no deadline": ({"steps": [{"discover": None, "wait_until": {}}]}, "timeout"),
    "band outside": ({"steps": [{**WAIT[0], "expect": {"duration": {"max": "1 s", "marginal_max": "2 s"}}}]},
                     "outside"),
    "mistyped code": ({"steps": [{**WAIT[0], "expect_failure": "step_timout"}]}, "'step_timeout'"),
    "mistyped requirement": ({"requires": ["hardwre"], "steps": WAIT}, "'hardware'"),
    "bad last point": ({"steps": [{"sweep": {"t": ["1 s", "1 V"]}, "steps": [{"wait": "${t}"}]}]},
                       "voltage|unit"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_refusals_name_the_cause_and_cost_little(lab, case):
    content, cause = REFUSALS[case]
    for name, text in (content if "main.yaml" in content else {"main.yaml": content}).items():
        write(lab.folder / name, text)
    done = subprocess.run(["/usr/bin/time", "-q", "-o", "usage", "-f", "%U %S %M", PROGRAM, "check",
                           "main.yaml"],
                          capture_output=True, text=True, timeout=300)
    assert done.returncode == 2 and re.search(cause, done.stderr) and ".yaml" in done.stderr, done.stderr
    user, system, peak_kib = map(float, (lab.folder / "usage").read_text().split())
    assert SANITIZED or (user + system < 1 and peak_kib * 1024 < 100e6)
