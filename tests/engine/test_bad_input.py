"""Files as people save them, and files that must be refused."""
import re

import pytest

from harness import cellbench
from refusals import REFUSALS, write_refused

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


@pytest.mark.parametrize("case", REFUSALS)
def test_a_refusal_names_the_file_and_the_cause_briefly(lab, case):
    done = cellbench("check", write_refused(lab.folder, case).name)
    assert done.returncode == 2 and re.search(REFUSALS[case][1], done.stderr), done.stderr
    assert ".yaml" in done.stderr and len(done.stderr) < 2000
