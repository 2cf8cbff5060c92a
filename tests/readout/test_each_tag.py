"""Names for tags, a verdict for each, and `measure` for a duration."""
import json

import jsonschema
import pytest

from harness import ROOT, START_UP, cellbench

ALL_TAGS = ["discover", {"authenticate": {"uid": "all"}}, *START_UP[2:]]
NAMES = {f"module-{i}": f"E00401580000000{i}" for i in (1, 2, 3)}


def pack(second=None, **more):
    tags = [{"uid": "module-1"}, {"uid": "module-2", **(second or {})}, {"uid": "module-3"}]
    return {"tag_names": NAMES, "virtual": {"tags": tags}, **more}


def verdicts(result):
    return [tag["verdict"] for tag in sorted(result["tag_verdicts"], key=lambda tag: tag["name"])]


def test_a_name_stands_for_a_uid(lab):
    steps = ["discover", {"authenticate": {"uid": "Module-2"}}, *START_UP[2:], "measure"]
    run = lab.run(steps, bench=pack(trust={"uids": ["module-2"]}, irreversible_writes=["module-3"]))
    assert run.status == 0, run.output
    assert run.step("measure")["tag_verdicts"] == [
        {"device": "reader", "uid": NAMES["module-2"], "name": "module-2", "verdict": "pass"}]
    assert lab.run(steps, bench=pack(trust={"uids": ["module-1"]})).errors == ["unknown_uid"]
    dump = cellbench("tag", "dump", "--bench", lab.file("pack.yaml", pack()), "--uid", "module-3")
    assert NAMES["module-3"] in dump.stdout


@pytest.mark.parametrize("uid, bench, message", [
    ("modul-2", pack(), "Did you mean 'module-2'?"),
    ("module-2", {"name": "plain"}, "name it under `tag_names`"),
    ("02000000580104E0", pack(), "reverse order"),
    ("E0040158", pack(), "a UID has 8"),
    ("all", {"tag_names": {"all": NAMES["module-1"]}}, "cannot name a tag"),
    ("all", {"tag_names": {"a": NAMES["module-1"], "b": NAMES["module-1"]}}, "named 'a' already"),
    ("all", pack(irreversible_writes=["lid"]), "no tag is named 'lid'"),
])
def test_a_wrong_name_is_refused_before_the_run(lab, uid, bench, message):
    run = lab.run(["discover", {"authenticate": {"uid": uid}}], bench=bench)
    assert run.status == 2 and message in run.output and ".yaml:1:" in run.output
    assert not (run.folder / "report.json").exists()


@pytest.mark.parametrize("fault, step, code", [({"sensor": "none"}, "init_sensor", "sensor_absent"),
                                               ({"distance": "8 cm"}, "harvest", "field_too_weak")])
def test_a_tag_that_fails_to_start_leaves_the_others_running(lab, fault, step, code):
    run = lab.run([*ALL_TAGS, {"measure": {"count": 2}}], bench=pack(fault))
    assert run.status == 1 and run.errors == [code]
    assert "module-2" in run.step(step)["error"]["message"]
    assert verdicts(run.step(step)) == verdicts(run.report["scenarios"][0]) == ["pass", "fail", "pass"]
    assert verdicts(run.step("measure")) == ["pass", "skipped", "pass"]
    assert run.values("tag") == [1, 3, 1, 3]
    live = run.report
    jsonschema.validate(live, json.loads((ROOT / "reports/schemas/report.schema.json").read_text()))
    (run.folder / "report.json").unlink()
    cellbench("report", run.folder)
    assert run.report["scenarios"] == live["scenarios"]


def test_a_sensor_that_dies_is_dropped_and_may_come_back(lab):
    def plug(state):
        return {"simulate": {"tag": 2, "sensor": state}}

    run = lab.run([*ALL_TAGS, plug("disconnected"), {"measure": {"count": 3}}, plug("connected"), "measure"],
                  bench=pack())
    assert run.errors == ["sensor_absent"]
    assert run.values("tag") == [1, 3] * 3 + [1, 2, 3]
    assert verdicts(run.report["scenarios"][0]) == ["pass", "fail", "pass"]


def test_the_failure_of_one_tag_can_be_expected_or_retried(lab):
    bench = pack({"sensor": "none"})
    assert lab.run([*ALL_TAGS[:-1], {"init_sensor": {}, "expect_failure": "sensor_absent"}], bench=bench).status == 0
    run = lab.run([*ALL_TAGS[:-1], {"init_sensor": {}, "retries": 2}, "measure"], bench=bench)
    assert run.step("init_sensor")["facts"]["retries"] == 2
    assert run.values("tag") == [1, 3]


def test_a_missed_limit_fails_only_the_tag_that_is_out(lab):
    bench = pack({"sensor": {"temperature": "75 degC", "offset": "-1 K", "gain_error": "10 %"}})
    run = lab.run([*ALL_TAGS, {"measure": {}, "expect": {"temperature": {"max": "76 degC"}}}], bench=bench)
    assert run.values("temperature") == pytest.approx([25, 79, 25], abs=0.1)
    assert verdicts(run.step("measure")) == ["pass", "fail", "pass"]
    assert f"module-2 ({NAMES['module-2']}) of reader" in run.step("measure")["error"]["message"]


@pytest.mark.parametrize("field_off", [False, True])
def test_measuring_for_a_duration(lab, field_off):
    soak = {"duration": "30 min", "period": "1 min", "field_off": field_off}
    run = lab.run([*START_UP, {"measure": soak}, "measure"])
    assert run.status == 0
    assert run.step("measure")["metrics"]["temperature"]["n"] == 30
    assert run.step("measure")["duration_ms"] == pytest.approx(1_800_000, abs=150)


def test_a_duration_without_a_rate_and_with_a_count(lab):
    step = lab.run([{"wired_measure": {"duration": "200 ms"}}]).step("wired_measure")
    assert 200 <= step["duration_ms"] < 220 and step["metrics"]["temperature"]["n"] > 20
    run = lab.run([*START_UP, {"measure": {"duration": "1 s", "count": 3}}])
    assert run.status == 2 and "only one of them" in run.output


NEAR = {"nominal": "25 degC", "tolerance": "0.5 K"}
SMALL = {"e": {"nominal": "0 K", "tolerance": "0.5 K"}}
EVERY = {"measure": {"count": 2}, "id": "d"}
FIRST, SECOND = ({"measure": {"count": 2, "uid": uid}, "id": "d"} for uid in ("module-1", "module-2"))


@pytest.mark.parametrize("steps, expected", [
    ([SECOND, {"compute": {"e": "d.temperature.mean - 25 degC"}, "expect": SMALL}], ["skipped", "fail", "skipped"]),
    ([{**SECOND, "expect": {"temperature.mean": NEAR}}], ["skipped", "fail", "skipped"]),
    ([{**FIRST, "expect": {"temperature": NEAR}}], ["pass", "skipped", "skipped"]),
    ([EVERY, {"compute": {"e": "worst(per_tag(d.temperature.mean - 25 degC))"}, "expect": SMALL}], ["skipped"] * 3),
    ([{**EVERY, "expect": {"temperature.mean": NEAR}}], ["skipped"] * 3),
    ([EVERY, {"compute": {"x": "per_tag(d.temperature.mean - 25 degC)"}, "id": "c"},
      {"compute": {"e": "per_tag(abs(c.x))"}, "expect": SMALL}], ["pass", "fail", "pass"]),
])
def test_a_tag_passes_only_if_the_limits_say_so(lab, steps, expected):
    run = lab.run([*ALL_TAGS, *steps], bench=pack({"sensor": {"offset": "2 K"}}))
    [scenario] = run.report["scenarios"]
    assert verdicts(scenario) == expected, run.output
    assert {tag["device"] for tag in scenario["tag_verdicts"]} == {"reader"}
    reasons = [tag["skip_reason"][:10] for tag in scenario["tag_verdicts"] if "skip_reason" in tag]
    assert reasons == ["not judged"] * expected.count("skipped")
    for text in run.output, (run.folder / "report.html").read_text():
        assert text.count("not judged") == len(reasons)
