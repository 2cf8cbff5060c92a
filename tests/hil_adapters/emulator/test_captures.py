"""Traces, recordings and unplugging, in real time and through the real libraries."""
from decoders import (assert_spi_carries_the_logged_frames, spi_accesses, timed_values, tshark_faults,
                      tshark_fields)
from emulation import PI, run_emulated, usb_reader
from harness import START_UP

USB = {"reader": usb_reader()}


def readout(count):
    return [*START_UP, {"measure": {"count": count}}]


def assert_replays(lab, live, steps, bench):
    """Outside the emulator, where there is no adapter to open."""
    replay = lab.run(steps, "--replay", live.folder / "adapter.rec", bench=bench)
    assert (replay.status, replay.errors) == (live.status, live.errors), replay.output
    assert replay.report["source"] == "replay"
    assert timed_values(replay) == timed_values(live)
    assert "waits alone" not in replay.output


def transfers_in(lab, count):
    return run_emulated(lab, readout(count)).process.stats["usb"]["transfers"]


def test_a_run_over_usb_is_traced_and_replays_exactly(lab):
    run = run_emulated(lab, readout(5), USB, more=["--trace", "--record"])
    assert run.status == 0 and "source: emulated" in (run.folder / "nfc.log").read_text(), run.output
    assert tshark_faults(run.folder) == ""
    writes, = tshark_fields(run.folder, "ftdi-ft.if_a_tx_payload")
    assert len(writes) == run.process.stats["usb"]["bulk_out"]
    assert_spi_carries_the_logged_frames(spi_accesses(run.folder), run.folder)
    assert_replays(lab, run, readout(5), USB)


def test_a_run_over_spidev_is_traced(lab):
    run = run_emulated(lab, readout(1), {"reader": PI}, more=["--trace"])
    assert run.status == 0, run.output
    assert_spi_carries_the_logged_frames(spi_accesses(run.folder), run.folder)


def test_unplugging_ends_the_run_and_keeps_its_results(lab):
    """Closing must succeed too, which users of other FTDI software have reported it not to."""
    steps = [*readout(1_000_000), "field_off"]
    run = run_emulated(lab, steps, USB, more=["--trace", "--record"],
                       options=["--unplug-at-transfer", transfers_in(lab, 50)])
    assert (run.status, run.errors) == (3, ["adapter_lost"]), run.output
    assert [step["verdict"] for step in run.steps] == ["pass"] * 5 + ["error", "skipped"]
    assert set(run.values("temperature")) == {25} and (run.folder / "junit.xml").exists()
    assert not run.process.stats["field_on"] and tshark_faults(run.folder) == ""
    assert_replays(lab, run, steps, USB)


def test_a_bench_can_wait_for_its_adapter_and_reports_the_gap(lab):
    bench = {**USB, "recovery": {"wait_for_adapter": "60 s"}}
    run = run_emulated(lab, readout(100), bench, more=["--trace", "--record"],
                       options=["--unplug-at-transfer", transfers_in(lab, 50), "--replug-after", "300ms"])
    assert (run.status, run.process.stats["unplugs"]) == (0, 1), run.output
    gap, = [warning for step in run.steps for warning in step.get("warnings", [])
            if warning.startswith("Gap of")]
    assert "adapter_lost" in gap and float(gap.split()[2]) >= 300
    assert run.values("temperature") == [25] * 100
    assert (run.folder / "nfc.log").read_text().count("Response to Read Signature") == 2
    assert_replays(lab, run, readout(100), bench)


def test_an_adapter_that_stays_away_ends_the_wait(lab):
    run = run_emulated(lab, readout(1_000_000), {**USB, "recovery": {"wait_for_adapter": "300 ms"}},
                       options=["--unplug-at-transfer", transfers_in(lab, 50)])
    assert (run.status, run.errors) == (3, ["adapter_lost"]), run.output


def test_fresh_aes_challenges_replay(lab):
    aes = {"aes": {"key": "000102030405060708090A0B0C0D0E0F"}}
    steps, bench = ["discover", "authenticate"], {**USB, "trust": aes}
    run = run_emulated(lab, steps, bench, more=["--record"], virtual={"tags": [aes]})
    assert run.status == 0 and b"SECRETS" not in (run.folder / "adapter.rec").read_bytes(), run.output
    assert_replays(lab, run, steps, bench)
