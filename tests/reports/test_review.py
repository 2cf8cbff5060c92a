"""What a reader of the reports learns: what was tested, and what was found."""
import html
import json
import math
import re

import jsonschema
import pytest

from harness import ROOT, START_UP, cellbench
from journal import step, write_journal

ROOM = {"temperature": {"min": "20 degC", "max": "30 degC"}}


def page_of(run):
    return (run.folder / "report.html").read_text()


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def part(page, heading):
    return re.search(rf"<h2[^>]*>{heading}.*?(?=<h2)", page, re.S)[0]


def figures(page, title):
    return [each for each in re.findall(r"<figure>.*?</figure>", page, re.S) if title in each.split("</figcaption>")[0]]


def rebuilt_page(lab, *steps):
    folder = write_journal(lab.folder / "out", *steps)
    cellbench("report", folder, check=True)
    return (folder / "report.html").read_text()


def test_every_report_says_what_was_tested(lab):
    run = lab.run({"description": "Against <the> reference", "steps": [
        *START_UP, {"measure": {"count": 17}, "verifies": ["REQ12"], "expect": ROOM}]},
        "--meta", "operator=Night <shift>", "--meta", "dut=a=b")
    jsonschema.validate(run.report, json.loads((ROOT / "reports/schemas/report.schema.json").read_text()))
    assert run.report["meta"] == {"operator": "Night <shift>", "dut": "a=b"}
    texts = [(run.folder / name).read_text() for name in ("report.html", "report.json", "junit.xml", "summary.md")]
    for text in (run.output, *texts):
        shown = html.unescape(text).replace("\\", "")
        assert all(each in shown for each in ("Against <the> reference", "Night <shift>", "REQ12")), text
    assert "<shift>" not in texts[0] and "count = 17" in texts[0]


@pytest.mark.parametrize("pairs, message", [
    (["dut"], "takes KEY=VALUE"), (["=1"], "takes KEY=VALUE"), (["a b=1"], "takes KEY=VALUE"), (["dut="], "no value"),
    (["a=1", "a=2"], "twice"), (["a=" + "x" * 257], "limit is 256"), ([f"k{i}=1" for i in range(33)], "limit is 32")])
def test_bad_meta_is_refused_before_the_run(lab, pairs, message):
    run = lab.run(["discover"], *(f"--meta={pair}" for pair in pairs))
    assert run.status == 2 and message in run.output and not run.folder.exists()


def test_limits_and_measurements_come_before_the_radios_budget(lab):
    steps = [*START_UP, {"measure": {"count": 5}, "verifies": "REQ-12", "expect": ROOM}]
    run = lab.run(steps)
    [check] = run.report["checks"]
    assert check["limit"]["margin"] == pytest.approx(5 - abs(check["limit"]["observed"] - 25))
    assert re.match(r"requirement .*\nREQ-12 +measure: temperature +20 to 30 degC +\S+ degC +\S+ K +PASS\n", run.output)
    assert run.output.index("temperature: ") < run.output.index("discover") and "budget:" not in run.output
    assert re.search(r"<h2>(\w+)", page_of(run))[1] == "Results" and "<details open>" not in page_of(run)
    timed = lab.run({"tags": ["timing"], "steps": steps})
    assert "budget: air" in timed.output and "<details open>" in page_of(timed)


def test_a_check_has_the_worst_of_a_sweep_and_is_not_green_where_it_was_skipped(lab):
    run = lab.run([{"sweep": {"t": ["3 ms", "9 ms", "5 ms"]},
                    "steps": [{"wait": "${t}", "expect": {"duration": {"max": "10 ms"}}}]},
                   {"sweep": {"n": [1, 2, 3]}, "steps": [
                       {"wait": "1 ms", "label": "cut short", "expect": {"duration": {"max": "2 ms"}}},
                       {"wait": "1 ms", "label": "missed", "expect": {"duration": {"min": "3 ms"}}},
                       {"wait": "2 s", "timeout": "1 s"}]}])
    assert [(each["verdict"], each["limit"]["margin"], each["point"]) for each in run.report["checks"][:3]] == [
        ("pass", 1, "t = 9 ms"), ("skipped", 1, "n = 1"), ("fail", -2, "n = 1")]
    assert "INCOMPLETE" in run.output and "1 case passed, 2 skipped" in run.output


def test_a_study_of_accuracy_counts_the_points_that_it_never_reached(lab):
    point = ["field_off", {"simulate": {"tag": 1, "distance": "${d}"}}, *START_UP, {"measure": None, "id": "dut"},
             {"compute": {"error": "dut.temperature - 25 degC"}, "verifies": "REQ-12",
              "expect": {"error": {"min": "-1 K", "max": "1 K"}}}]
    run = lab.run([{"sweep": {"d": ["1 m", "2 cm", "3 cm"]}, "on_failure": "continue", "steps": point}])
    [check] = [each for each in run.report["checks"] if "requirement" in each]
    assert (check["verdict"], check["counts"]["pass"], check["counts"]["skipped"]) == ("skipped", 2, 1)
    assert re.search("REQ-12 compute: error -1 to 1 K .* incomplete", words(part(page_of(run), "Results")))
    assert "error = dut.temperature - 25 degC" in part(page_of(run), "Results")
    assert re.findall(r'class="cell (\w+)"', page_of(run)) == ["fail", "pass", "pass"]


def test_a_failed_check_is_shown_among_thousands(lab):
    def waited(number, top):
        return step(f"s{number}", [], limits=[{"metric": "duration", "max": top}])
    page = rebuilt_page(lab, *(waited(number, 99) for number in range(2500)), waited("last", 1))
    assert "slast: duration at most 1 ms 25 ms -24 ms fail" in words(part(page, "Results"))
    assert "more checks are in report.json" in page and len(page) < 200_000


def test_folded_steps_keep_their_limits_and_published_figures(lab):
    run = lab.run(ROOT / "scenarios/timing/phases.yaml")
    assert "harvest: duration at most 88 ms" in words(page_of(run))
    for text in (run.output, page_of(run), (run.folder / "summary.md").read_text()):
        assert "authenticate × 10" in text and "369.3 ± 0.37 ms" in text and "27.2 ± 0.54 ms" in text


def test_the_clones_page_tells_its_story(lab):
    page = page_of(lab.run(ROOT / "scenarios/security/clone.yaml"))
    results = words(part(page, "Results"))
    assert "the genuine tag succeeds succeeded pass checks: allow-list, signature, one-way AES" in results
    assert "the signature check accepts fails with aes_failed aes_failed expected failure" in results
    assert "tag = 2, distance = 2 cm" in page and "A2AF1B08" not in results


def test_every_forgery_has_its_name_its_deadline_and_its_charts(lab):
    page = page_of(lab.run(ROOT / "scenarios/battery/forgeries.yaml"))
    results = words(part(page, "Results"))
    assert "current stuck: time_to_alarm at most 90 s" in results and results.count("alarms: ") >= 8
    assert len(figures(page, "state of charge")) == 8 and 'class="left-out"' not in page
    assert "alarm: cusum" in figures(page, "current")[0] and "alarm: charge_balance" in figures(page, "current")[0]


def test_a_verdict_is_among_the_results(lab):
    assert "verdict: " in part(page_of(lab.run(ROOT / "scenarios/battery/second-life.yaml")), "Results")


def test_charts_that_are_left_out_are_counted_and_repeats_get_a_course(lab):
    run = lab.run({"virtual": {"tags": [{"sensor": {"noise": True}}]},
                   "steps": [*START_UP, {"repeat": 12, "steps": [{"measure": {"count": 5}, "expect": ROOM}]}]})
    assert "The charts of 9 more steps are left out" in page_of(run)
    assert figures(page_of(run), "temperature (degC), mean of each of 12 repeats")[0].count("<circle") == 12


def test_an_early_scenario_leaves_a_later_one_its_charts(lab):
    wave = [{"name": f"m{number}", "unit": "V", "values": [math.sin(i) for i in range(800)]} for number in range(10)]
    page = rebuilt_page(lab, *(step(f"s{number}", wave) for number in range(14)),
                        [{"event": "scenario_end"}, {"event": "scenario", "name": "later"}], step("last", wave))
    assert 'class="left-out"' in page and "<h3>last</h3>" in page


@pytest.mark.parametrize("values, ratio", [(["500 ms", "10 s", "1 min"], 9.5 / 59.5),
                                           (["5 mm", "2 cm", "0.1 m"], 15 / 95)])
def test_sweep_values_in_mixed_units_are_placed_by_size(lab, values, ratio):
    page = rebuilt_page(lab, *(step("s", [{"name": "v", "unit": "V", "values": [index]}], sweep=[["x", value]])
                               for index, value in enumerate(values)))
    first, second, third = map(float, re.findall(r'cx="([\d.]+)"', figures(page, "v (V)")[0]))
    assert (second - first) / (third - first) == pytest.approx(ratio, abs=0.002)


def test_two_variables_make_a_grid_and_a_failure_marks_only_its_curve(lab):
    page = rebuilt_page(lab, *(step("s", [{"name": "error", "unit": "K", "values": [t * d / 200]}],
                                    sweep=[["t", f"{t} degC"], ["d", f"{d} cm"]],
                                    limits=[{"metric": "error", "max": 1}])
                               for t in (25, 85) for d in (1, 2, 3)))
    assert re.findall(r'class="cell (\w+)"', page) == ["pass"] * 5 + ["fail"]
    assert "t = 85 degC ✓ pass 0.425 K ✓ pass 0.85 K ✗ fail 1.275 K" in words(part(page, "Sweeps"))
    [chart] = figures(page, "error (K)")
    marks = ("<polyline", 'class="cross"', 'class="marker', 'class="threshold"')
    assert [chart.count(mark) for mark in marks] == [2, 1, 0, 1]


def test_warnings_that_are_alike_are_folded_after_the_results(lab):
    warnings = [{"event": "warning", "message": f"sample {number} was late"} for number in range(60)]
    page = rebuilt_page(lab, warnings, [{"event": "warning", "message": "another matter"}],
                        step("s", [], limits=[{"metric": "duration", "max": 99}]))
    listed = part(page, r"Warnings \(61\)")
    assert listed.count("<li>") == 2 and "59 more like it" in listed and "more are in" not in listed
    assert page.index("<h2>Results") < page.index("<h2>Warnings")


@pytest.mark.parametrize("time, shown", [("299997 s", "3 d 11 h"), ("3599.7 s", "1 h 0 min"), ("2999 s", "49 min 59 s"),
                                         ("45 s", "45.00 s")])
def test_long_times_are_in_units_that_people_use(lab, time, shown):
    run = lab.run([{"wait": time}])
    assert shown in run.output and f", in {shown}." in page_of(run)


def test_each_tag_has_a_verdict_a_column_and_a_curve(lab):
    uids = ["E004015800000001", "E004015800000002"]
    tags = [{"uid": uid, "sensor": {"temperature": heat}} for uid, heat in zip(uids, ("25 degC", "60 degC"))]
    run = lab.run({"virtual": {"tags": tags}, "steps": [
        "discover", {"authenticate": {"uid": "all"}}, *START_UP[2:], {"measure": {"count": 5}, "expect": ROOM}]})
    measure, page = run.step("measure"), page_of(run)
    by_tag = measure["metrics"]["temperature"]["by_tag"]
    assert {each["tag"]: round(each["mean"]) for each in by_tag} == dict(zip(uids, (25, 60)))
    assert (measure["limits"][0]["device"], measure["limits"][0]["tag"]) == ("reader", uids[1])
    assert f"from tag {uids[1]} of reader" in part(page, "Results")
    assert re.search(rf"{uids[0]} reader {uids[1]} reader Verdict pass fail", words(part(page, "Tags")))
    chart = figures(page, "temperature (degC)")[0]
    assert chart.count("<polyline") == 2 and all(uid in chart for uid in uids) and not figures(page, ">tag")


def test_a_missed_statistic_names_its_device_and_tag(lab):
    run = lab.run([*START_UP, {"measure": {"count": 3}, "expect": {"temperature.mean": {"max": "0 degC"}}}])
    assert re.search(r"; from tag E004\w+ of reader$", run.step("measure")["error"]["message"])
