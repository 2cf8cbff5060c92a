"""What release 0.1.0 wrote still opens whole, and what was written against it still works. See README.md."""
import csv
import io
import json
import re
import shutil
import tarfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness import ROOT, Results, cellbench, wait_until
from serving import Server

KEPT = Path(__file__).parent / "0.1.0"
# A later driver may take another time for the same readings.
TIMED_UNITS = {"s", "ms", "us", "Hz", "B/s"}
# The words of these members are for people, and may change.
PROSE = {"message", "citation", "warnings", "skip_reason"}


def kept(name):
    return json.loads((KEPT / name).read_text())


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def output(*arguments, status=0):
    done = cellbench(*arguments)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def losses(old, new, path=""):
    """Where `new` lacks or changes something of `old`. It may have further members, and other prose."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = []
        for key, value in old.items():
            if key not in new or (key in PROSE and value and not new[key]):
                found.append(f"{path}/{key} is gone")
            elif key not in PROSE:
                found += losses(value, new[key], f"{path}/{key}")
        return found
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [loss for index, pair in enumerate(zip(old, new)) for loss in losses(*pair, f"{path}/{index}")]
    same = new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old)
    return [] if same else [f"{path} was {old!r:.200} and is {new!r:.200}"]


def csv_losses(old, new):
    """Columns keep their places, so a new one comes last."""
    old_columns, new_columns = (text.partition("\n")[0].split(",") for text in (old, new))
    return losses(old_columns, new_columns[:len(old_columns)], "columns") + losses(table(old), table(new))


def text_losses(form, old, new):
    if form == "csv":
        return csv_losses(old, new)
    if form == "json":
        return losses(json.loads(old), json.loads(new))
    if form == "jsonl":
        return losses(*([json.loads(line) for line in text.splitlines()] for text in (old, new)))
    if form == "xml":
        return losses(*([{"outcome": [part.tag for part in case if part.tag in ("failure", "error", "skipped")],
                          **case.attrib} for case in ElementTree.fromstring(text).iter("testcase")]
                        for text in (old, new)))
    assert form == "words"
    return [f"{word} is gone" for word in old.split() if word not in new]


@pytest.fixture
def copy(lab):
    """The working folder holds a copy of the kept files. Git does not keep a secret's mode."""
    shutil.copytree(KEPT, lab.folder, dirs_exist_ok=True)
    for key in (lab.folder / "keys").rglob("*.*"):
        key.chmod(0o600)
    return lab


def test_the_comparison_allows_additions_and_nothing_else():
    old = {"a": [1.0, {"b": "x"}], "message": "old words"}
    assert losses(old, {"a": [1.0, {"b": "x", "c": 2}], "message": "new words", "d": 3}) == []
    for change in ({"a": [1.001, {"b": "x"}]}, {"a": [1.0, {}]}, {"a": [1.0]}, {"a": None}, {"message": ""}):
        assert losses(old, old | change), change
    assert csv_losses("a,b\n1,2\n", "a,b,c\n1,2,3\n") == []
    assert csv_losses("a,b\n1,2\n", "a,c,b\n1,3,2\n") and csv_losses("a,b\n1,2\n", "a,b\n")


# The interface. Each function lists what the program has now, as words under headings.

def commands(path=()):
    """A flag that takes a value ends with `=`."""
    options, _, below = output(*path, "--help").partition("\nCommands:\n")
    found = {" ".join(["cellbench", *path]): [
        flag + "=" * bool(value)
        for flags, value in re.findall(r"^  (-[-\w,]+)( [^ \n])?", options, re.M) for flag in flags.split(",")]}
    for name in re.findall(r"^  ([a-z][-\w]*) ", below.partition("\n\n")[0], re.M):
        found |= commands((*path, name))
    return found


def words_of_tables(page):
    """Each key, each of its choices as KEY=CHOICE, and each metric as METRIC:UNIT."""
    words = []
    for row in re.findall(r"^\| `.*", page, re.M):
        name, takes, *rest = (cell.strip(" `") for cell in row.split("|")[1:-1])
        if len(rest) == 1:
            words.append(f"{name}:{takes}")
        else:
            choices = re.split(r", | or ", re.sub(r"^list[^(]*\((.*)\)$", r"\1", takes))
            words += [name, *(f"{name}={each}" for each in choices
                              if re.fullmatch(r"[-a-z0-9_]+", each) and each not in ("keys", "path", "integer"))]
    return words


def steps():
    sections = output("reference", "steps").split("\n## ")[1:]
    return {section.split()[0]: words_of_tables(section) for section in sections}


def file_keys():
    return {page: words_of_tables(output("reference", page)) for page in ("bench-keys", "cell-keys")}


def error_codes():
    sections = re.findall(r"^## .*exit status (\d+).*\n((?:(?!## ).*\n)*)", (ROOT / "docs/errors.md").read_text(), re.M)
    return {status: re.findall(r"^\| `(\w+)`", rows, re.M) for status, rows in sections}


def members(schema, root, path="", seen=()):
    """The path of each member that a JSON Schema describes."""
    if not isinstance(schema, dict):
        return []
    if "$ref" in schema:
        target = root
        for part in schema["$ref"].split("/")[1:]:
            target = target[part]
        return [] if schema["$ref"] in seen else members(target, root, path, (*seen, schema["$ref"]))
    inner = [schema.get("items"), schema.get("additionalProperties"),
             *(each for kind in ("anyOf", "oneOf", "allOf") for each in schema.get(kind, []))]
    found = [member for each in inner for member in members(each, root, path, seen)]
    for name, each in schema.get("properties", {}).items():
        found += members(each, root, f"{path}.{name}", seen) or [f"{path}.{name}"]
    return found


def report_fields():
    schema = json.loads(output("schema", "report"))
    return {"report.json": members(schema, schema)}


def routes(server):
    """A route's parameters, and the members of its request and of each answer that is no refusal."""
    description, found = server.get("/v1/openapi.json"), {}
    for path, methods in description["paths"].items():
        for method, route in methods.items():
            words = [f"?{parameter['name']}" for parameter in route.get("parameters", [])]
            bodies = {"request": route.get("requestBody", {}), **route["responses"]}
            for name, body in bodies.items():
                for content in body.get("content", {}).values() if name == "request" or name < "300" else ():
                    words += members(content.get("schema"), description, name)
            found[f"{method.upper()} {path}"] = words
    return found


def gone(part, now):
    """A key that has come to take any text still takes its old choices."""
    missing = []
    for heading, words in kept("interface.json")[part].items():
        if heading not in now:
            missing.append(heading)
            continue
        missing += [f"{heading}: {word}" for word in words.split()
                    if word not in now[heading] and not ("=" in word and f"{word.split('=')[0]}=text" in now[heading])]
    return missing


@pytest.mark.parametrize("part", [commands, steps, file_keys, error_codes, report_fields],
                         ids=lambda part: part.__name__)
def test_nothing_is_gone_from_the_interface(part):
    assert gone(part.__name__, part()) == []


def test_no_route_is_gone(copy):
    with Server(copy, "--gateway", "--end-system", "keys/ca") as server:
        assert gone("routes", routes(server)) == []
        for page in ("/", "/passports", "/metrics"):
            assert server.ask("GET", page).status == 200, page


def test_a_scenario_can_still_expect_each_error_code(lab):
    codes = kept("interface.json")["expect_failure"]["codes"].split()
    output("check", lab.file("codes.yaml", {"steps": [{"discover": None, "expect_failure": code} for code in codes]}))


# What users wrote.

@pytest.mark.parametrize("pattern, kind", [
    ("scenarios/*/[!_]*.yaml", "scenario"), ("studies/*.yaml", "scenario"), ("fixtures/*.yaml", "bench"),
    ("benches/*.yaml", "bench"), ("fixtures/cells/*.yaml", "cell"), ("battery/cell.yaml", "cell")])
def test_the_files_pass_check(copy, pattern, kind):
    files = sorted(Path().glob(pattern))
    assert output("check", *files).count(f"ok, {kind} ") == len(files) > 0


@pytest.mark.parametrize("run", kept("runs.json"), ids=lambda run: run["command"])
def test_a_run_ends_as_it_did(copy, run):
    output("run", *run["command"].split(), "--seed", 1, "--out", "out", status=run["status"])
    assert outcomes(Results(Path("out"))) == run["steps"]


def outcomes(results):
    return [" ".join([step["id"], step["verdict"], *([step["error"]["code"]] if "error" in step else [])])
            for step in results.steps]


# What users stored.

@pytest.mark.parametrize("name", ["passed", "failed", "killed"])
def test_a_journal_gives_the_same_reports(lab, name):
    old, new = KEPT / "results" / name, Path("rebuilt")
    new.mkdir()
    shutil.copy(old / "journal.jsonl", new)
    output("report", new)
    for file in old.iterdir():
        assert text_losses(file.suffix[1:], file.read_text(), (new / file.name).read_text()) == [], file.name
    for page in ("report.html", "summary.md"):
        assert "measure" in (new / page).read_text()


def test_a_new_run_can_be_compared_with_a_stored_one(copy):
    output("run", "studies/passed.yaml", "--seed", 1, "--out", "new")
    output("compare", "results/passed", "new", "--min-effect", "1000%", "--json", "compared.json")
    assert json.loads(Path("compared.json").read_text())["verdict"] == "pass"


@pytest.mark.parametrize("name, bench", [("virtual", "fixtures/virtual.yaml"),
                                         ("emulated", "fixtures/ft2232h-wired.yaml")])
def test_a_recording_replays_to_the_same_values(copy, name, bench):
    output("run", f"studies/recorded-{name}.yaml", "--bench", bench, "--replay", f"recordings/{name}.rec",
           "--out", "out")
    old, new = (table(Path(file).read_text()) for file in (f"recordings/{name}.csv", "out/samples.csv"))
    released = {(row["step"], row["metric"]) for row in old}

    def readings(rows):
        return sorted([row[column] for column in ("step", "metric", "iteration", "unit", "quality")]
                      + ["" if row["unit"] in TIMED_UNITS else row["value"]]
                      for row in rows if (row["step"], row["metric"]) in released)

    assert readings(new) == readings(old)
    assert {row["source"] for row in new} == {"replay"}


@pytest.mark.parametrize("answer", kept("answers.json"), ids=lambda answer: answer["command"][:70])
def test_a_command_reads_stored_files_as_it_did(copy, answer):
    """These are the keys, secure logs, campaign shards, the cell and the network."""
    printed = output(*answer["command"].split(), status=answer["status"])
    new = Path(answer["file"]).read_text() if "file" in answer else printed
    assert text_losses(answer["form"], answer["text"], new) == []


def test_the_authority_still_issues_keys_and_enrols_a_controller(copy):
    authority = output("ca", "show", "keys/ca/authority.key").split()[1]
    assert authority in output("ca", "issue", "keys/ca", "--role", "gateway", "--id", 9, "--out", "new.key")
    output("run", "studies/logged.yaml", "--bench", "benches/controller.yaml", "--out", "out")
    output("log", "verify", "out/secure-1.cblog", "--key", "keys/ca")


@pytest.fixture
def state(copy):
    with tarfile.open("daemon/state.tar.gz") as archive:
        archive.extractall(copy.folder)
    return copy


def test_the_daemon_shows_what_it_had_stored(state):
    with Server(state, "--end-system", "keys/ca", "--bench", "benches/desk.yaml", tcp=True) as server:
        token = Path("daemon/token.txt").read_text().strip()
        for path, old in kept("daemon/answers.json").items():
            answer = server.ask("GET", path, token=token)
            assert answer.status == 200, path
            if isinstance(old, str):
                assert csv_losses(old, answer.body.decode()) == [], path
            elif path in ("/v1/trends", "/v1/jobs?state=finished"):  # The queued job adds to these.
                assert [each for each in old if all(losses(each, new) for new in answer.json)] == [], path
            else:
                assert losses(old, answer.json, path) == []
        assert b"PACK-0001" in server.ask("GET", "/passports/1").body
        assert server.ask("POST", "/v1/jobs/1/cancel", {}, token=token).status == 403
        assert server.ask("GET", "/v1/jobs", token=Path("daemon/revoked.txt").read_text().strip()).status == 401


def test_the_daemon_runs_the_job_that_was_queued_and_knows_its_key(state):
    with Server(state, "--bench", "benches/desk.yaml", tcp=True) as server:
        assert server.ended(5)["verdict"] == "pass"
        assert server.results(5).values("temperature") == [25.0] * 3
        again = server.ask("POST", "/v1/jobs", Path("daemon/submission.json").read_bytes(),
                           token=Path("daemon/run-token.txt").read_text().strip(),
                           headers={"Idempotency-Key": "build-17"})
        assert (again.status, again.json["id"]) == (200, 5)
        assert server.post() == 6


def test_the_gateway_delivers_what_was_left_in_its_spool(state):
    with Server(state, "--gateway", "--end-system", "keys/ca", "--bench", "benches/desk.yaml") as server:
        wait_until(lambda: server.get("/v1/acquisition")["gateway"]["spooled"] == 0)
        delivered = server.ask("GET", "/v1/passports/2/log.csv").body.decode()
        assert csv_losses(Path("daemon/spooled.csv").read_text(), delivered) == []
