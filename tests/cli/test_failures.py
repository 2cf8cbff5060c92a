"""Bad files, failing devices, rejected tags, signals and locks."""
import signal
import subprocess

import pytest

from harness import PROGRAM, READOUT, ROOT, START_UP, Results, cellbench, wait_until

ENDLESS = [*START_UP, {"measure": {"count": 100_000_000}}]
NO_SUCH_ADAPTER = {"reader": {"adapter": "ftdi://ftdi:2232h:NOSUCHSERIAL/1"}}


def virtual_tag(**tag):
    return {"virtual": {"tags": [tag]}}


@pytest.mark.parametrize("bench, code, status", [
    (NO_SUCH_ADAPTER, "no_adapter", 3),
    ({"virtual": {"reader": {"presence": "silent"}}}, "reader_silent", 3),
    ({"virtual": {"reader": {"presence": "absent"}}}, "reader_silent", 3),
    ({"virtual": {"tags": []}}, "no_tag", 1),
    ({"trust": {"uids": ["E004015800000001"]}}, "unknown_uid", 1),
    (virtual_tag(signature="11" * 32), "bad_signature", 1),
    (virtual_tag(distance="5.5 cm"), "field_too_weak", 1),
    (virtual_tag(vout_wired=False), "vcc_missing", 1),
    (virtual_tag(sensor="none"), "sensor_absent", 1),
    (virtual_tag(sensor={"chip_id": 0x58}), "wrong_sensor", 1),
    (virtual_tag(sensor={"calibration": {"AC4": 0xFFFF}}), "bad_calibration", 1),
    ({"configure_tags": False, **virtual_tag(state="factory")}, "tag_not_configured", 1),
    (virtual_tag(sensor={"temperature": "90 degC"}), "limit_missed", 1),
])
def test_each_fault_has_its_own_code(lab, bench, code, status):
    run = lab.run(READOUT, bench=bench)
    scenario = run.report["scenarios"][0]
    assert (run.errors or [scenario["error"]["code"]], run.status) == ([code], status)
    assert code in run.output


@pytest.mark.parametrize("verify", ["last", "each"])
def test_old_sram_is_no_reading_once_the_sensor_is_gone(lab, verify):
    measure = {"measure": {"count": 3, "verify": verify}}
    run = lab.run([*START_UP, measure, {"simulate": {"sensor": "disconnected"}}, measure])
    assert run.errors == ["sensor_absent"]
    assert len(run.values("temperature")) == 3


def test_shutdown_sends_nothing_more_and_warn_marks_every_result(lab):
    forged = virtual_tag(signature="11" * 32)
    stopped = lab.run(READOUT, bench=forged)
    assert {(step["verdict"], step["exchanges"]) for step in stopped.steps[2:]} == {("skipped", 0)}

    warned = lab.run(READOUT, bench={**forged, "trust": {"on_failure": "warn"}})
    assert warned.status == 0 and warned.report["untrusted"]
    assert all(step["untrusted"] for step in warned.steps[1:])
    assert {row["quality"] for row in warned.samples("temperature")} == {"untrusted"}


def test_a_real_bench_refuses_the_test_key_and_skips_a_scenarios_own_trust(lab):
    refused = lab.run(READOUT, bench={**NO_SUCH_ADAPTER, "trust": {"keys": ["cellbench-test"]}})
    assert refused.status == 2 and "test_key_refused" in refused.output

    skipped = lab.run({"trust": {"on_failure": "warn"}, "steps": START_UP}, bench=NO_SUCH_ADAPTER)
    assert skipped.report["scenarios"][0]["verdict"] == "skipped"
    assert skipped.status == 1 and "only a virtual bench" in skipped.output


@pytest.mark.parametrize("text, place, hint", [
    ("steps:\n  - discovr\n", "2:5", "discover"),
    ("stpes:\n  - discover\n", "1:1", "steps"),
    ("steps:\n  - discover\n  - measure\n", "3:5", "init_sensor"),
    ("steps:\n  - discover\n  - authenticate\n  - harvest: {voltage: 3}\n", "4:24", "V"),
    ("steps:\n  - discover\n  - authenticate\n  - harvest: {voltage: 5 V}\n", "4:24", "2.4"),
    ("virtual: {tags: [{distanse: 2 cm}]}\nsteps: [discover]\n", "1:19", "distance"),
    ("trust: {keys: [nxp-ntag6]}\nsteps: [discover]\n", "1:16", "nxp-ntag5"),
    ("reader: {adapter: usb0}\n", "1:19", "ftdi://"),
    ("raeder: {adapter: virtual}\n", "1:1", "reader"),
])
def test_check_names_the_place_and_the_fix(lab, text, place, hint):
    lab.file("typo.yaml", text)
    checked = cellbench("check", "typo.yaml")
    assert checked.returncode == 2
    assert checked.stderr.startswith(f"typo.yaml:{place}:") and hint in checked.stderr


def test_a_bad_file_is_refused_before_the_bench_is_touched(lab):
    run = lab.run(["discovr"], bench=NO_SUCH_ADAPTER)
    assert run.status == 2 and not run.folder.exists()


def test_every_shipped_file_passes_check():
    # A file that starts with _ is checked through those that include it: alone it may lack earlier steps.
    files = [*ROOT.glob("scenarios/*/[!_]*.yaml"), *ROOT.glob("fixtures/*.yaml")]
    checked = cellbench("check", *files)
    assert checked.returncode == 0, checked.stderr
    assert checked.stdout.count(": ok") == len(files)


def test_earlier_results_are_replaced_only_when_asked(lab):
    first = lab.run(READOUT)
    again = ["run", READOUT, "--out", first.folder, "--set", "samples=3"]
    assert cellbench(*again).returncode == 2
    assert len(first.values("temperature")) == 100
    assert cellbench(*again, "--overwrite").returncode == 0
    assert len(first.values("temperature")) == 3


@pytest.fixture
def start(lab):
    """Starts an endless run, and returns once it has samples in its journal."""
    started = []

    def start(bench=None):
        arguments, out = lab.arguments(ENDLESS, bench)
        started.append(subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL))
        journal = out / "journal.jsonl"
        wait_until(lambda: journal.exists() and journal.stat().st_size > 20_000)
        return started[-1], Results(out)

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_still_writes_its_reports(start, number):
    process, results = start()
    process.send_signal(number)
    assert process.wait(120) == 128 + number
    assert results.report["verdict"] == "aborted"
    assert results.step("measure")["metrics"]["temperature"]["n"] == len(results.values("temperature")) > 0


def test_a_killed_run_frees_its_lock_and_its_reports_can_be_rebuilt(lab, start):
    bench = {"lock": "chamber"}
    process, results = start(bench)
    second = lab.run(READOUT, bench=bench)
    assert second.status == 3 and "adapter_busy" in second.output

    process.kill()
    process.wait()
    assert lab.run(READOUT, bench=bench).status == 0
    assert cellbench("report", results.folder).returncode == 0
    assert results.report["verdict"] == "aborted"
    assert set(results.values("temperature")) == {25.0}
