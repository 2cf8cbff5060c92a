"""The readout passes a campaign, and a campaign finds the bugs that are planted in it."""
import json
import signal
import subprocess
from pathlib import Path

import pytest

from harness import PROGRAM, ROOT, SANITIZED, START_UP, cellbench, wait_until

CAMPAIGN = ROOT / "scenarios/faults/campaign.yaml"
SHORT = ["--set", "samples=2", "--set", "state=master"]
UNSEEN = {"stuck_sensor", "wrong_calibration", "i2c_error", "spi_error"}


def campaign(lab, *arguments, out="out"):
    done = cellbench("campaign", *arguments, "--out", lab.folder / out, timeout=1200)
    file = lab.folder / out / "campaign.json"
    done.result = json.loads(file.read_text()) if file.exists() else None
    return done


def test_the_walk_with_verify_each_finds_nothing(lab):
    # Sanitizers make a run some thirty times slower. A prime stride still meets every kind.
    done = campaign(lab, CAMPAIGN, "--runs", 0, *(["--shard", "1/13"] if SANITIZED else []))
    assert done.returncode == 0, done.stdout + done.stderr
    result = done.result
    # A single inverted bit, on SPI or I2C, does not get past the second reading.
    assert set(result["escapes"]) <= {"stuck_sensor", "wrong_calibration"}
    assert result["total"]["survived"] > 0 and result["total"]["explicit_error"] > 0
    assert result["values_checked"] > result["total"]["runs"]
    if not SANITIZED:
        assert result["complete"] and set(result["rows"]) == set(result["kinds"])
        assert [kind for kind, row in result["rows"].items() if row["not_struck"]] == []


def test_seeded_mixes_find_nothing(lab):
    runs = 100 if SANITIZED else 1500
    done = campaign(lab, CAMPAIGN, "--no-walk", "--runs", runs, "--seed", 7)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.result["total"]["runs"] == runs and set(done.result["escapes"]) <= UNSEEN


def test_a_write_that_goes_astray_does_not_leave_the_field_on(lab):
    scenario = lab.file("short.yaml", {"steps": ["discover", "field_off"]})
    done = campaign(lab, scenario, "--no-walk", "--kind", "mosi_error", "--runs", 100 if SANITIZED else 600)
    assert done.returncode == 0 and done.result["errors"]["reader_silent"] > 0, done.stdout


@pytest.mark.parametrize("bug, verify, kind, check", [
    ("no_status_check", "each", "sensor_nak", "wrong_value"),
    ("no_status_check", "last", "sensor_nak", "wrong_value"),
    ("no_second_authentication", "each", "tag_swapped", "unauthenticated_read"),
    ("no_field_off_guard", "each", "tag_swapped", "field_on")])
def test_a_planted_bug_is_found_and_shrunk_to_a_file_that_shows_it(lab, bug, verify, kind, check):
    bench = lab.file("bench.yaml", {"planted_bugs": [bug]})
    done = campaign(lab, CAMPAIGN, *SHORT, "--set", f"verify={verify}", "--kind", kind, "--runs", 10,
                    "--bench", bench)
    assert done.returncode == 1 and done.result["verdict"] == "fail", done.stdout + done.stderr
    failure = done.result["failures"][check]
    assert len(failure["faults"]) <= 1
    replay = ["campaign", lab.folder / "out" / failure["file"], "--replay", "--seed", failure["seed"]]
    with_bug = cellbench(*replay, "--bench", bench)
    assert with_bug.returncode == 1 and f"{check}; {failure['detail']}" in with_bug.stdout
    assert cellbench(*replay).returncode == 0


@pytest.mark.parametrize("verify, kind, escape", [
    ("none", "sensor_nak", "verify_none"), ("last", "sensor_nak", "verify_last"),
    ("each", "stuck_value", "stuck_sensor")])
def test_documented_escapes_are_counted_and_pass(lab, verify, kind, escape):
    done = campaign(lab, CAMPAIGN, *SHORT, "--set", f"verify={verify}", "--kind", kind, "--runs", 0)
    assert done.returncode == 0 and list(done.result["escapes"]) == [escape], done.stdout
    assert f"`{escape}`" in (ROOT / "docs/faults.md").read_text()


def test_merged_shards_equal_the_whole_on_any_number_of_cores(lab):
    common = [CAMPAIGN, *SHORT, "--no-walk", "--runs", 41, "--kind", "tag_swapped", "--kind", "stuck_value",
              "--bench", lab.file("bench.yaml", {"planted_bugs": ["no_second_authentication"]})]
    whole = campaign(lab, *common, "--jobs", 3).result
    for shard in (1, 2, 3):
        campaign(lab, *common, "--jobs", 1, "--shard", f"{shard}/3", out=f"s{shard}")
    merged = campaign(lab, "--merge", "s3", "s1/campaign.json", "s2", out="merged")
    assert merged.returncode == 1 and whole["failures"]
    assert merged.result == {**whole, "shard_count": 3, "shards": [1, 2, 3]}
    assert (lab.folder / "merged/failure-unauthenticated_read.yaml").exists()

    campaign(lab, *common, "--seed", 2, "--shard", "3/3", out="other")
    part = json.loads((lab.folder / "s3/campaign.json").read_text())
    lab.file("newer.json", {**part, "schema": 2})
    lab.file("renamed.json", {**part, "failures": {"../x": whole["failures"]["unauthenticated_read"]}})
    lab.file("deep.json", "[" * 100_000)
    for last, advice in [([], "missing is 3"), (["s1"], "holds shard 1"), (["other"], "--seed differs"),
                         (["newer.json"], "schema 2"), (["renamed.json"], "unknown check"),
                         (["deep.json"], "nested")]:
        refused = campaign(lab, "--merge", "s1", "s2", *last, out="refused")
        assert refused.returncode == 2 and advice in refused.stderr and refused.result is None


def test_a_reproducer_finds_the_files_that_its_scenario_includes(lab):
    lab.file("start.yaml", {"steps": START_UP})
    scenario = lab.file("own.yaml", {"planted_bugs": ["no_field_off_guard"],
                                     "steps": [{"include": "start.yaml"}]})
    assert campaign(lab, scenario.name).returncode == 1
    replay = cellbench("campaign", "failure-field_on.yaml", "--replay", cwd=lab.folder / "out")
    assert "fail: field_on" in replay.stdout


@pytest.mark.parametrize("arguments, advice", [
    (["--shard", "0/2"], "I/N"), (["--shard", "3/2"], "I/N"), (["--kind", "jaming"], "jamming"),
    (["--no-walk", "--runs", 0], "nothing to run"),
    (["--bench", ROOT / "fixtures/ft2232h.yaml"], "virtual bench")])
def test_bad_usage_is_refused(lab, arguments, advice):
    done = campaign(lab, CAMPAIGN, *arguments)
    assert done.returncode == 2 and advice in done.stderr


def test_a_scenario_that_fails_by_itself_does_not_pass(lab):
    done = campaign(lab, lab.file("empty.yaml", {"virtual": {"tags": 0}, "steps": ["discover"]}))
    assert done.returncode == 1 and "fails without any fault (no_tag)" in done.stderr


def test_a_stopped_campaign_keeps_its_counts_and_is_not_overwritten(lab):
    command = [PROGRAM, "campaign", CAMPAIGN, "--runs", "100000000", "--jobs", "2", "--out", "out"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            workers = Path(f"/proc/{process.pid}/task/{process.pid}/children")
            wait_until(lambda: len(workers.read_text().split()) == 2)
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 128 + signal.SIGINT
    again = campaign(lab, CAMPAIGN)
    assert again.returncode == 2 and "--overwrite" in again.stderr
    assert again.result["verdict"] == "aborted" and not again.result["complete"]


def test_the_field_is_off_when_the_adapter_stalls_in_a_reset_that_went_astray(lab):
    scenario = lab.file("astray.yaml", {"virtual": {"tags": [{"state": "factory"}]}, "steps": [
        {"simulate": {"wander": True}},
        {"fault": {"kind": "mosi_error", "after": "256399 us", "for": "ever", "seed": 782167}},
        {"fault": {"kind": "adapter_stall", "after": "634767 us", "rate": "3.7 %", "for": 1, "seed": 404497}},
        *START_UP, {"measure": {"count": 4, "verify": "each"}}]})
    done = cellbench("campaign", scenario, "--replay")
    assert done.returncode == 0 and "ends with adapter_timeout" in done.stdout, done.stdout
    recorded = lab.run(scenario, "--record")
    assert lab.run(scenario, "--replay", recorded.folder / "adapter.rec").errors == ["adapter_timeout"]


@pytest.mark.parametrize("steps", [
    ["log"], ["ntc"], ["pack", {"drive": {"load": [{"current": "1 A", "for": "1 s"}]}}]],
    ids=["log", "ntc", "drive"])
def test_temperatures_that_go_to_the_controller_are_checked(lab, steps):
    scenario = lab.file("logged.yaml", {"steps": [*START_UP, "mcu_session", *steps * 2]})
    done = campaign(lab, scenario, "--no-walk", "--kind", "wrong_calibration", "--runs", 12)
    assert done.returncode == 0 and done.result["values_checked"] > 0, done.stdout + done.stderr
    assert set(done.result["escapes"]) == {"wrong_calibration"} and not done.result["unchecked_steps"]


def test_a_scenario_whose_values_cannot_be_checked_does_not_pass(lab):
    raw = [*START_UP, {"frame": {"request": "02 20 00"}}]
    scenario = lab.file("raw.yaml", {"steps": raw})
    done = campaign(lab, scenario, "--no-walk", "--runs", 2)
    assert (done.returncode, done.result["verdict"]) == (1, "fail") and "values of frame" in done.stdout
    assert campaign(lab, "--merge", "out", out="merged").returncode == 1
    assert cellbench("campaign", scenario, "--replay").returncode == 1
    mixed = campaign(lab, lab.file("mixed.yaml", {"steps": [*raw, "measure"]}), "--no-walk", "--runs", 2,
                     out="mixed")
    assert (mixed.returncode, mixed.result["unchecked_steps"]) == (0, "frame")
