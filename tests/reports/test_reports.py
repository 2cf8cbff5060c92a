"""The reports, as Chromium, junitparser, jsonschema and Python's csv read them."""
import csv
import json
import math

import jsonschema
import junitparser
import pytest

from browser import chromium
from harness import READOUT, ROOT, START_UP, cellbench
from journal import step, write_journal

HOSTILE = '=1+1,"</title></svg><img src=x onerror=alert(1)><script>x</script>&amp;]]>\x1b[2J\x07\u202e|'
SHOWN = HOSTILE.replace("\x1b", r"\x1b").replace("\x07", r"\x07").replace("\u202e", r"\u202e")


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


def open_report(browser, folder):
    page = folder / "report.html"
    browser.open(page)
    assert browser.console_errors() == []
    assert browser.requests() == [page.resolve().as_uri()]


def check_formats(folder):
    schema = json.loads((ROOT / "reports/schemas/report.schema.json").read_text())
    jsonschema.validate(json.loads((folder / "report.json").read_text()), schema)
    return [case for suite in junitparser.JUnitXml.fromfile(str(folder / "junit.xml")) for case in suite]


def rebuilt(folder):
    assert cellbench("report", folder).returncode == 0
    return folder


def test_the_page_has_its_parts_with_results_first(lab, browser):
    run = lab.run({"virtual": {"tags": [{"sensor": {"noise": True}}]}, "steps": [
        *START_UP, {"sweep": {"bytes": [4, 64, 256]}, "steps": [{"read_sram": {"bytes": "${bytes}"}}]},
        {"measure": {"count": 200, "pressure": True}, "expect": {"pressure.median": {"max": "1013 hPa"}}}]})
    open_report(browser, run.folder)
    assert "fail" in browser.text("h1") and "Source: virtual" in browser.text(".notice")
    assert [each.text for each in browser.find("h2")[:3]] == ["Results", "Sweeps", "Failures (1)"]
    browser.find("summary")[-1].click()
    assert "pressure" in browser.text(".failure")
    for marks in (".waterfall rect", ".versus rect", ".histogram rect", ".series polyline", ".sweep circle"):
        assert any(mark.size["width"] > 0 and mark.size["height"] > 0 for mark in browser.find(marks)), marks
    assert "369.3 ± 0.37 ms" in browser.text("table")
    heights = [float(dot.get_attribute("cy"))
               for dot in browser.find(".sweep")[0].find_elements("css selector", "circle")]
    assert (heights[0] - heights[2]) / (heights[0] - heights[1]) == pytest.approx(252 / 60, rel=0.05)
    assert browser.driver.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def test_a_phone_and_a_sheet_of_paper_show_every_number(lab, browser):
    run = lab.run([*START_UP, {"measure": {"count": 20}, "verifies": "REQ-12",
                               "label": "the sensor at room temperature",
                               "expect": {"temperature": {"min": "20 degC", "max": "30 degC"},
                                          "sample_time.p99": {"max": "40 ms"}}}])
    open_report(browser, run.folder)
    command = browser.driver.execute_cdp_cmd
    for width, media in ((360, "screen"), (680, "print")):
        command("Emulation.setDeviceMetricsOverride",
                {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": False})
        command("Emulation.setEmulatedMedia", {"media": media})
        edge = browser.driver.execute_script(
            "return Math.max(...[...document.querySelectorAll('td')].map(cell => cell.getBoundingClientRect().right))")
        command("Emulation.clearDeviceMetricsOverride", {})
        command("Emulation.setEmulatedMedia", {"media": ""})
        assert width / 2 < edge <= width, media


def test_metrics_share_a_chart_with_markers(lab, browser):
    metrics = [{"name": name, "unit": "%", "chart": "charge", "values": [90 - slope * i for i in range(100)]}
               for name, slope in (("true", 0.5), ("reported", 0.2), ("estimated", 0.48))]
    metrics += [{"name": "alarm", "unit": "", "marker": True,
                 "values": [int(i in (40, 70)) for i in range(100)]},
                {"name": "hop", "unit": "ms", "wall_clock": True, "values": [1, 2, 3]}]
    open_report(browser, rebuilt(write_journal(lab.folder / "out", step("watch", metrics))))
    shared = browser.find("figure")[0]
    assert len(shared.find_elements("css selector", "polyline")) == 3
    assert shared.find_element("css selector", ".marker").get_attribute("d").count("M") == 2
    assert all(word in shared.text for word in ("charge (%)", "reported", "alarm"))
    assert "hop (ms) (wall clock)" in browser.text("figcaption")


def test_a_long_series_stays_small_and_keeps_its_spike(lab, browser):
    values = [25 + math.sin(i) / 10 for i in range(50_000)]
    values[31_234] = 80
    folder = rebuilt(write_journal(lab.folder / "out",
                                   step("measure", [{"name": "t", "unit": "degC", "values": values}])))
    assert (folder / "report.html").stat().st_size < 30_000
    open_report(browser, folder)
    heights = sorted(float(point.split(",")[1])
                     for point in browser.find("polyline")[0].get_attribute("points").split())
    assert heights[0] < 30 and heights[1] > 150
    assert len(browser.find(".histogram rect")) == 2


def test_extreme_values_draw_without_errors(lab, browser):
    lists = [[1e308, -1e308] * 6, [5e-324, 0] * 6, [math.nan] * 12, [1, 1 + 2e-16] * 6, [0] * 12, []]
    metrics = [{"name": f"m{index}", "unit": "", "values": values} for index, values in enumerate(lists)]
    folder = rebuilt(write_journal(lab.folder / "out",
                                   step("odd", metrics, limits=[{"metric": "m4", "max": 0}])))
    open_report(browser, folder)
    assert browser.find("polyline")
    check_formats(folder)


@pytest.mark.parametrize("media, scheme, dark", [("screen", "light", False), ("screen", "dark", True),
                                                 ("print", "dark", False)])
def test_the_page_follows_the_dark_mode_but_prints_light(lab, browser, media, scheme, dark):
    open_report(browser, rebuilt(write_journal(lab.folder / "out", step("measure", []))))
    emulate = "Emulation.setEmulatedMedia"
    browser.driver.execute_cdp_cmd(
        emulate, {"media": media, "features": [{"name": "prefers-color-scheme", "value": scheme}]})
    text, paper = (int(browser.find("body")[0].value_of_css_property(name).split(",")[1])
                   for name in ("color", "background-color"))
    browser.driver.execute_cdp_cmd(emulate, {"media": "", "features": []})
    assert (text - paper if dark else paper - text) > 150


def test_hostile_names_stay_text(lab, browser):
    run = lab.run({"name": HOSTILE, "tags": [HOSTILE], "params": {"p": HOSTILE}, "steps": [
        *START_UP, {"sweep": {"v": [{"name": HOSTILE}, {"name": "b"}]}, "steps": [
            {"measure": {"count": 12}, "label": HOSTILE, "expect": {"temperature": {"max": "0 degC"}}}]}]},
        bench={"name": HOSTILE})
    assert run.status == 1 and "\x1b[2J" not in run.output
    assert run.report["scenarios"][0]["name"] == HOSTILE
    open_report(browser, run.folder)
    assert SHOWN in browser.text("h1") and browser.find(".sweep") and not browser.find("img, script")
    cases = check_formats(run.folder)
    assert len({(case.classname, case.name) for case in cases}) == len(cases) == 7
    assert cases[-1].name.startswith(SHOWN) and isinstance(cases[-1].result[0], junitparser.Failure)
    for name in ("steps.csv", "samples.csv"):
        with open(run.folder / name, newline="") as file:
            header, *rows = csv.reader(file)
        assert {(len(row), row[0]) for row in rows} == {(len(header), "'" + SHOWN)}
        assert rows[-1][1].startswith("'" + SHOWN)
    assert "<img" not in (run.folder / "summary.md").read_text().replace("\\<", "")


def test_hostile_metrics_stay_text(lab, browser):
    metrics = [{"name": HOSTILE + suffix, "unit": HOSTILE, "values": list(range(12)), **traits}
               for suffix, traits in (("", {}), ("a", {"chart": HOSTILE}), ("b", {"marker": True}))]
    folder = rebuilt(write_journal(lab.folder / "out", step(HOSTILE, metrics)))
    open_report(browser, folder)
    assert SHOWN in browser.text("figcaption") and not browser.find("img, script")
    check_formats(folder)


@pytest.mark.parametrize("scenario, bench, result", [
    ({"requires": "hardware", "steps": ["discover"]}, None, junitparser.Skipped),
    ([{"action": "tool"}], {"actions": {"tool": {"command": "false"}}}, junitparser.Error),
    ([{"wait": "2 s", "timeout": "1 s"}], None, junitparser.Failure),
])
def test_other_outcomes_are_valid_too(lab, scenario, bench, result):
    assert isinstance(check_formats(lab.run(scenario, bench=bench).folder)[0].result[0], result)


def test_secure_logs_count_as_results(lab):
    out = lab.folder / "out1"
    out.mkdir()
    for name in ("secure-12.cblog", "secure-mine.cblog"):
        (out / name).touch()
    arguments, _ = lab.arguments(["discover"])
    assert "results_exist" in cellbench(*arguments).stderr
    assert cellbench(*arguments, "--overwrite").returncode == 0
    assert [path.name for path in out.glob("*.cblog")] == ["secure-mine.cblog"]


def test_budgets_add_up_and_trend_files_agree_with_the_report(lab):
    run = lab.run(READOUT)
    for each in run.steps:
        budget = each["budget_ms"]
        assert sum(budget.values()) == pytest.approx(each["duration_ms"])
        physics = budget["air"] + budget["protocol_wait"] + budget["device_wait"]
        assert physics == pytest.approx(each["floor_ms"])
    median = run.step("measure")["metrics"]["sample_time"]["median"]
    name = "readout / measure / sample_time (virtual)"
    smaller = {row["name"]: row for row in json.loads((run.folder / "trend-smaller.json").read_text())}
    assert (smaller[name]["value"], smaller[name]["unit"]) == (median, "ms")
    assert not any("temperature" in name for name in smaller)
    bencher = json.loads((run.folder / "bencher.json").read_text())
    assert bencher[name]["latency"]["value"] == pytest.approx(median * 1e6)
