"""Everything that we ship as an example works: scenarios, fixtures, schemas, the manual's blocks and CI jobs.

In the manual, a YAML scenario is run, and any other YAML is checked. A comment above a block can say more:
`<!-- example: file NAME -->` saves it for the page's later blocks, `bench NAME` runs it on that file,
`fails` expects exit status 1, `fragment` passes over it, and `run` runs a shell block. In any other shell
block, cellbench's commands and options must at least exist.
"""
import functools
import json
import os
import re
import signal
import subprocess

import jsonschema
import pytest
import yaml

from harness import BUILD, PROGRAM, READOUT, ROOT, SANITIZED, START_UP, cellbench, wait_until, write

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:<!-- example: (\w+) ?(\S*) -->\n+)?^```(\w*)\n(.*?)^```", re.M | re.S)
SCENARIOS = sorted(path for path in (ROOT / "scenarios").rglob("*")
                   if path.suffix in (".yaml", ".yml", ".json")
                   and not any(part[0] in "_." for part in path.relative_to(ROOT).parts))


@functools.cache
def validator(kind):
    schema = json.loads(cellbench("schema", kind).stdout)
    judge = jsonschema.validators.validator_for(schema)
    judge.check_schema(schema)
    return judge(schema)


@functools.cache
def help_of(*words):
    return cellbench(*words, "--help").stdout


@pytest.fixture
def checkout(lab, monkeypatch):
    """A scratch folder that looks like the project's root, with cellbench on PATH."""
    for name, target in (("scenarios", ROOT / "scenarios"), ("fixtures", ROOT / "fixtures"),
                         ("build", BUILD)):
        (lab.folder / name).symlink_to(target)
    monkeypatch.setenv("PATH", f"{BUILD}:{os.environ['PATH']}")
    return lab


def shell(script, **variables):
    return subprocess.run(["bash", "-ec", script], env={**os.environ, **variables}, capture_output=True,
                          text=True,
                          timeout=600)


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: str(path.relative_to(ROOT / "scenarios")))
def test_every_shipped_scenario_passes_on_the_virtual_bench(lab, path):
    bench = ROOT / "fixtures/virtual-lab.yaml" if path.parent.name == "qualification" else None
    answers = ["--answer", "serial=M1234"] if path.stem == "end-of-line" else []
    run = lab.run(path, *answers, bench=bench, timeout=1800)
    assert run.status == 0, run.output
    assert {scenario["verdict"] for scenario in run.report["scenarios"]} == {"pass"}
    if not SANITIZED:
        validator("scenario").validate(yaml.safe_load(path.read_text()))
        validator("report").validate(run.report)


def test_every_fixture_is_valid():
    paths = sorted((ROOT / "fixtures").rglob("*.yaml"))
    assert paths
    for path in paths:
        done = cellbench("check", path)
        assert done.returncode == 0, done.stderr
        validator(re.search(r": ok, (\w+)", done.stdout)[1]).validate(yaml.safe_load(path.read_text()))


@pytest.mark.parametrize("kind", ["scenario", "bench", "cell"])
def test_shipped_schemas_are_current(kind):
    current = (ROOT / f"docs/schemas/{kind}.schema.json").read_text() == cellbench("schema", kind).stdout
    assert current, "run ./dev docs"


@pytest.mark.parametrize("item", [
    "measur", {"measure": {"cuont": 1}}, {"measure": None, "expect": {"temprature": {"max": "1 K"}}},
    {"repeat": 2}, {"repeat": 2, "steps": ["measur"]}, {"sweep": {"n": {"from": 1}}, "steps": ["measure"]},
])
def test_the_schema_refuses_mistakes(item):
    assert validator("scenario").is_valid({"steps": ["measure"]})
    assert not validator("scenario").is_valid({"steps": [item]})


def check_yaml_example(lab, text, mark, name):
    data = yaml.safe_load(text)
    path = lab.folder / (name if mark == "file" else "example.yaml")
    if isinstance(data, list):
        write(path, {"steps": data})
        if cellbench("check", path).returncode != 0:
            write(path, {"steps": START_UP + data})
    else:
        write(path, text)
    done = cellbench("check", path)
    assert done.returncode == 0, text + done.stderr
    validator(re.search(r": ok, (\w+)", done.stdout)[1]).validate(yaml.safe_load(path.read_text()))
    if isinstance(data, dict) and "steps" in data and mark != "file":
        run = lab.run(path, bench=lab.folder / name if mark == "bench" else None, timeout=1800)
        assert run.status == (1 if mark == "fails" else 0), text + run.output


def check_command_lines(script):
    for line in re.findall(r"^(?:\$ )?(?:build/)?cellbench (.*)", script.replace("\\\n", " "), re.M):
        words = re.split(r" (?:--|#|\||&&|>)(?: |$)", line)[0].split()
        command = []
        for word in words:
            if word.startswith("-") or not re.search(rf"^ +{re.escape(word)}\b", help_of(*command), re.M):
                break
            command.append(word)
        assert command or words[0].startswith("-"), f"no such command: {line}"
        for option in re.findall(r"(?<!\S)--[\w-]+", " ".join(words)):
            assert re.search(rf"{option}\b", help_of(*command) + help_of()), f"no option {option}: {line}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_examples(checkout, page):
    for mark, name, language, text in BLOCK.findall(page.read_text()):
        if mark == "fragment":
            continue
        if language == "yaml":
            check_yaml_example(checkout, text, mark, name)
        elif mark == "file":
            write(checkout.folder / name, text)
        elif mark == "run":
            done = shell(text)
            assert done.returncode == 0, text + done.stdout + done.stderr
        elif language in ("sh", "console"):
            check_command_lines(text)


def github_script(job, on_main):
    other = "== 'pull_request'" if on_main else "== 'push'"
    return [f"({step['run']})" for step in job["jobs"]["bench"]["steps"] if "run" in step
            and other not in step.get("if", "")]


@pytest.mark.parametrize("name, script_of", [("github-actions", github_script),
                                             ("gitlab-ci", lambda job, _: job["bench"]["script"])])
def test_the_ci_jobs_pass_an_equal_run_and_fail_a_slower_one(checkout, name, script_of):
    job = yaml.safe_load((ROOT / f"docs/examples/{name}.yml").read_text())
    slow = write(checkout.folder / "slow.yaml", {"virtual": {"usb_round_trip": "1 ms"}})

    def status(branch, bench="fixtures/virtual.yaml"):
        return shell("\n".join(script_of(job, branch == "main")), BENCH=str(bench), SCENARIOS=str(READOUT),
                     CI_COMMIT_BRANCH=branch, CI_DEFAULT_BRANCH="main",
                     GITHUB_STEP_SUMMARY="page.md").returncode

    assert [status("first"), status("main"), status("topic"), status("topic", slow)] == [0, 0, 0, 1]
    assert "regression" in (checkout.folder / "results/compare.md").read_text()


def test_a_cancelled_github_job_writes_its_reports_and_cancels_no_other(lab):
    workflow = yaml.safe_load((ROOT / "docs/examples/github-actions.yml").read_text())
    assert "concurrency" not in {**workflow, **workflow["jobs"]["bench"]}
    step = next(step for step in workflow["jobs"]["bench"]["steps"] if "cellbench run" in step.get("run", ""))
    endless = lab.file("endless.yaml", {"steps": [{"discover": {}, "repeat": 100_000_000}]})
    variables = {"PATH": f"{PROGRAM.parent}:{os.environ['PATH']}", "SCENARIOS": str(endless),
                 "BENCH": str(ROOT / "fixtures/virtual.yaml")}
    journal = lab.folder / "results/journal.jsonl"
    # The runner puts the step into a file, and signals only the shell that reads it.
    with subprocess.Popen(["bash", "-e", lab.file("step.sh", step["run"] + "\n")],
                          env={**os.environ, **variables}, start_new_session=True) as job:
        try:
            wait_until(lambda: journal.exists() and "discover" in journal.read_text())
            job.send_signal(signal.SIGINT)
            assert job.wait(timeout=60) == 128 + signal.SIGINT
        finally:
            if job.poll() is None:
                os.killpg(job.pid, signal.SIGKILL)
    assert "aborted" in (lab.folder / "results/summary.md").read_text()
