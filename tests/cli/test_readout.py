"""The sequence through the real program: values, timing and repeatability."""
import pytest
from junitparser import JUnitXml

from harness import READOUT, ROOT, START_UP, cellbench, vectors

SIGNATURES = vectors("originality")


def with_tag(**tag):
    return {"virtual": {"tags": [tag]}}


def test_the_shipped_readout_passes_and_writes_every_report(lab):
    run = lab.run(READOUT)
    assert run.status == 0
    assert (run.report["verdict"], run.report["source"]) == ("pass", "virtual")
    assert run.values("temperature") == [25.0] * 100
    assert len((run.folder / "steps.csv").read_text().splitlines()) == 1 + len(run.steps)
    cases = [case for suite in JUnitXml.fromfile(str(run.folder / "junit.xml")) for case in suite]
    assert [case.name for case in cases] == [step["name"] for step in run.steps]
    assert "not measurements" in run.output and "82.28 ms" in run.output


def test_the_written_out_virtual_bench_is_the_built_in_one(lab):
    runs = [lab.run(READOUT), lab.run(READOUT, bench=ROOT / "fixtures/virtual.yaml")]
    assert runs[0].samples("sample_time") == runs[1].samples("sample_time")


@pytest.mark.parametrize("case", vectors("bmp180")["cases"])
def test_a_real_sensors_numbers_give_its_reading(lab, case):
    sensor = {"calibration": case["calibration"], "raw": {"ut": case["ut"], "up": case["up"]}}
    run = lab.run([*START_UP, {"measure": {"pressure": True, "oversampling": case["oss"]}}],
                  bench=with_tag(sensor=sensor))
    exact = case["expected_from"] == "computed"
    assert run.values("temperature") == [pytest.approx(case["temperature_c"], abs=1e-9 if exact else 0.1)]
    assert run.values("pressure") == [pytest.approx(case["pressure_pa"], abs=0 if exact else 5)]


def test_set_temperatures_come_back_over_the_whole_range(lab):
    wanted = [-40 + 125 * i / 337 for i in range(338)]
    steps = [step for value in wanted for step in ({"simulate": {"temperature": f"{value} degC"}}, "measure")]
    assert lab.run(START_UP + steps).values("temperature") == pytest.approx(wanted, abs=0.1)


@pytest.mark.parametrize("vector", [v for v in SIGNATURES["vectors"] if v["tag"] == "NTAG 5"])
def test_a_real_tags_signature_passes_the_sequence_and_a_flipped_bit_does_not(lab, vector):
    assert lab.run(READOUT, bench=with_tag(uid=vector["uid"], signature=vector["signature"])).status == 0
    flipped = f"{int(vector['signature'], 16) ^ 1 << 77:064X}"
    assert lab.run(READOUT, bench=with_tag(uid=vector["uid"], signature=flipped)).errors == ["bad_signature"]


@pytest.mark.parametrize("vector", SIGNATURES["vectors"], ids=lambda vector: vector["uid"])
def test_signature_verify_accepts_only_the_signers_key(vector):
    def status(key):
        return cellbench("signature", "verify", "--uid", vector["uid"], "--signature", vector["signature"],
                         "--key", key).returncode

    assert status(SIGNATURES["keys"][vector["key"]]) == 0
    assert status("nxp-ntag5") == (0 if vector["key"] == "nxp_ntag5_ntag21x" else 1)


@pytest.mark.parametrize("frame", vectors("iso15693_frames")["frames"], ids=lambda frame: frame["hex"][:20])
def test_decode_explains_captured_frames_and_refuses_damaged_ones(frame):
    option = "--" + frame["direction"]
    decoded = cellbench("decode", option, frame["hex"])
    assert decoded.returncode == (0 if frame["crc_ok"] else 1)
    if frame["what"].startswith("Inventory reply") or "addressed" in frame["what"] and "uid" in frame:
        assert frame["uid"] in decoded.stdout
    damaged = bytearray.fromhex(frame["hex"])
    damaged[1] ^= 0x10
    assert cellbench("decode", option, damaged.hex()).returncode == 1


def test_sram_is_read_within_two_percent_of_the_published_measurement(lab):
    assert lab.run(READOUT).step("read_sram")["duration_ms"] == pytest.approx(82.28, rel=0.02)


@pytest.mark.parametrize("verify, least_rate", [("last", 40), ("none", 50)])
def test_sampling_meets_its_targets_in_virtual_time(lab, verify, least_rate):
    run = lab.run([*START_UP, {"measure": {"count": 200, "verify": verify}}])
    measure = run.step("measure")
    assert 200 / measure["duration_ms"] * 1000 >= least_rate
    assert measure["floor_ms"] <= measure["duration_ms"] <= 1.05 * measure["floor_ms"]
    assert measure["usb_round_trips"] <= 200
    assert measure["unverified"] == (verify == "none")
    assert sum(run.step(name)["duration_ms"] for name in START_UP) + run.values("sample_time")[0] <= 220


def test_a_seed_repeats_a_run_byte_for_byte(lab):
    def samples(seed):
        run = lab.run([*START_UP, {"measure": {"count": 50, "pressure": True}}], "--seed", seed,
                      bench=with_tag(sensor={"noise": True}))
        return (run.folder / "samples.csv").read_bytes()

    assert samples(7) == samples(7) != samples(8)


@pytest.mark.parametrize("bench, mode", [
    ({"reader": {"mode": "polled"}}, "polled"),
    ({"virtual": {"reader": {"empty_fifo_read": "corrupts"}}}, "polled"),
    ({"virtual": {"adapter": {"delay_scale": 0.5}}}, "polled"),
    ({"virtual": {"adapter": {"chip": "ft232h"}}}, "batched"),
    ({"virtual": {"adapter": {"chip": "ft4232h"}}}, "batched"),
    (with_tag(harvest_ramp="20 ms", eeprom_write="19 ms", register_write="19 ms", state="factory"), "batched"),
])
def test_other_adapters_modes_and_slow_chips_give_the_same_values(lab, bench, mode):
    run = lab.run([*START_UP, {"measure": {"count": 5, "verify": "each"}}], bench=bench)
    assert run.values("temperature") == [25.0] * 5
    assert run.report["bench"]["reader_mode"] == mode
    assert ("poll" in run.output) == (mode == "polled" and "virtual" in bench)


def test_a_factory_tag_is_configured_once_and_its_old_blocks_are_kept(lab):
    run = lab.run([*START_UP, "field_off", *START_UP, "measure"], bench=with_tag(state="factory"))
    first, second = (step["facts"] for step in run.steps if step["name"] == "harvest")
    assert sorted(first["configured_blocks"]) == ["37: 0800FF00 -> 0812FF00", "3D: 00000000 -> 34000000"]
    assert second["blocks_written"] == 0
    assert run.values("temperature") == [25.0]


def test_one_of_many_tags_is_read_once_it_is_named(lab):
    tags = [{"sensor": {"temperature": f"{10 + i} degC"}} for i in range(16)]
    tags[9]["uid"] = "e0:04:01:58:00:00:00:09"
    bench = {"virtual": {"tags": tags}}
    assert lab.run(START_UP, bench=bench).errors == ["several_tags"]
    run = lab.run(["discover", {"authenticate": {"uid": "E004015800000009"}}, *START_UP[2:], "measure"], bench=bench)
    assert (run.values("tags"), run.values("temperature")) == ([16], [19.0])


@pytest.mark.parametrize("area", ["sram", "memory"])
def test_what_is_written_is_read_back(lab, area):
    write = {f"write_{area}": {"offset": 3, "data": "C0 FF EE 01 02"}}
    run = lab.run([*START_UP, write, {f"read_{area}": {"offset": 3, "equals": "C0FFEE0102"}},
                   {f"read_{area}": {"offset": 4, "equals": "C0"}}])
    assert [step["verdict"] for step in run.steps[-2:]] == ["pass", "fail"]
    assert run.errors == ["data_differs"]
