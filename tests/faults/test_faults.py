"""Each kind of fault has its own effect, seen with recovery switched off."""
import pytest

from emulation import run_emulated
from harness import ROOT, START_UP, cellbench

ONCE = {"measure": {"count": 2, "verify": "each", "retries": 0}}
SILENT = {"tag_silent", "tag_lost", "tag_reset"}
HOST_KINDS = ["field_cut", "request_lost", "reply_lost", "reply_corrupted", "adapter_stall", "short_read"]


def fault(kind, **more):
    return {"fault": {"kind": kind, **more}}


@pytest.mark.parametrize("kind, codes", [
    ("field_cut", SILENT), ("request_lost", SILENT), ("reply_lost", SILENT),
    ("reply_corrupted", {"bad_reply"}),
    ("adapter_stall", {"adapter_timeout"}), ("short_read", {"adapter_timeout"}), ("unplug", {"adapter_lost"}),
    ("tag_removed", SILENT), ("tag_swapped", SILENT), ("tag_moved", SILENT), ("brown_out", SILENT),
    ("bit_flip", {"bad_reply"}), ("request_bit_flip", SILENT), ("reply_cut", {"bad_reply", *SILENT}),
    ("reply_late", {"bad_reply", *SILENT}), ("collision", {"tag_collision"}), ("jamming", {"bad_reply"}),
    ("sensor_brown_out", {"sensor_absent"}), ("sensor_nak", {"sensor_absent"}), ("data_nak", {"i2c_failed"}),
    ("bus_held", {"i2c_failed"})])
def test_a_fault_ends_an_unprotected_measurement_with_its_error(lab, kind, codes):
    run = lab.run([*START_UP, fault(kind), ONCE])
    assert run.errors and run.errors[0] in codes, run.output
    assert run.values("temperature") == []


def test_a_delay_costs_its_time_and_nothing_else(lab):
    run = lab.run([*START_UP, ONCE, fault("delay", transfer=2, time="100 ms"), ONCE])
    slow, usual = run.values("sample_time")[2:]
    assert run.status == 0 and 90 < slow - usual < 110


def test_a_stuck_sensor_repeats_its_value(lab):
    run = lab.run([*START_UP, ONCE, fault("stuck_value"), {"simulate": {"temperature": "60 degC"}}, ONCE,
                   "clear_faults", ONCE])
    assert run.values("temperature") == [25] * 4 + [60] * 2
    assert run.values("strikes") == [1]


def test_a_blank_calibration_word_is_refused(lab):
    assert lab.run([fault("bad_calibration"), *START_UP]).errors == ["bad_calibration"]


def test_a_counterfeit_is_rejected_in_recovery_and_a_clone_is_not(lab):
    steps = [*START_UP, fault("tag_swapped", transfer=15), {"measure": {"count": 5}}]
    run = lab.run(steps)
    assert run.errors == ["bad_signature"] and set(run.values("temperature")) == {25}
    steps[-2]["fault"]["with"] = 2
    clone = {"uid": "E00401582AFC0300", "distance": "1 m", "sensor": {"temperature": "50 degC"}}
    run = lab.run({"virtual": {"tags": [{}, clone]}, "steps": steps})
    assert run.status == 0 and set(run.values("temperature")) == {25, 50}


def test_a_torn_block_is_neither_old_nor_new(lab):
    run = lab.run(["discover", "authenticate", {"write_memory": {"data": "00" * 12}},
                   fault("torn_write", transfer=2),
                   {"write_memory": {"data": "FF" * 12}, "expect_failure": "any"},
                   "field_off", "discover", "authenticate", {"read_memory": {"bytes": 12}}])
    data = run.step("read_memory")["facts"]["data"]
    assert (data[:8], data[16:]) == ("FF" * 4, "00" * 4) and data[8:16] not in ("FF" * 4, "00" * 4)


def test_an_adapter_that_comes_back_is_waited_for(lab):
    run = lab.run({"recovery": {"wait_for_adapter": "5 s"},
                   "steps": [*START_UP, fault("unplug", transfer=2, **{"for": "1 s"}),
                             {"measure": {"count": 3}}]})
    assert run.status == 0 and run.values("temperature") == [25] * 3, run.output
    assert run.values("recovery_time")[0] > 1000


def test_a_state_passes_during_a_wait_and_leaves_the_tag_restarted(lab):
    for kind in ("tag_removed", "field_cut"):
        run = lab.run([*START_UP, fault(kind, after="10 ms", **{"for": "20 ms"}), {"wait": "1 s"}, "measure"])
        assert run.status == 0 and run.values("losses") == [1], run.output


def test_a_fault_that_never_strikes_is_a_warning(lab):
    assert "reply_lost never struck" in lab.run([fault("reply_lost", transfer=1000), "discover"]).output


def test_the_hosts_faults_work_through_the_real_usb_stack(lab):
    steps = list(START_UP)
    for kind in HOST_KINDS:
        steps += [fault(kind, transfer=2, **{"for": 1}),
                  {"measure": {"count": 2}, "expect": {"retries": {"min": 1}}}]
    run = run_emulated(lab, steps)
    assert run.status == 0 and run.values("temperature") == [25] * 2 * len(HOST_KINDS), run.output
    assert not run.process.stats["field_on"]


def test_the_models_faults_are_skipped_on_hardware(lab):
    run = lab.run([fault("tag_removed"), "discover"], bench=ROOT / "fixtures/ft2232h.yaml")
    assert run.report["scenarios"][0]["verdict"] == "skipped" and "requires virtual" in run.output


@pytest.mark.parametrize("arguments, advice", [
    ({"kind": "reply_lots"}, "reply_lost"), ({"kind": "jamming", "tag": 2}, "no effect on jamming"),
    ({"kind": "field_cut", "time": "5 ms"}, "'for' says how long"),
    ({"kind": "tag_swapped", "with": 1}, "itself"),
    ({"kind": "bit_flip", "rate": "120 %"}, "100 %")])
def test_mistakes_are_refused_with_their_place(lab, arguments, advice):
    done = cellbench("check", lab.file("bad.yaml", {"steps": [{"fault": arguments}]}))
    assert done.returncode == 2 and "bad.yaml:1:" in done.stderr and advice in done.stderr


def test_spent_faults_do_not_count_as_armed(lab):
    run = lab.run([*START_UP, {"repeat": 1001, "steps": [
        fault("reply_lost", transfer=1), {"frame": {"request": "02 20 00", "reply": "optional"}},
        {"frame": {"request": "02 20 00"}}]}, "clear_faults"])
    assert run.status == 0, run.output[-2000:]
    assert run.values("strikes") == [1001]
