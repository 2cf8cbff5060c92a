"""The wired and raw steps. "Hardware" here is the emulator, which a bench file cannot tell from it."""
import pytest

from emulation import run_emulated, usb_reader
from harness import START_UP

UID = "E00401582AFC0300"
ON_AIR = "0003FC2A580104E0"
SLAVE = {"tags": [{"state": "factory", "config": {"37": "0802FF00"}}],
         "wired": {"tag": 1, "sensor": {"temperature": "31.4 degC"}}}
WIRED = [{"wired_measure": {"count": 2, "pressure": True}},
         {"wired_write": {"block": 16, "data": "0102030405060708"}},
         {"wired_read": {"block": 16, "equals": "0102030405060708"}},
         {"wired_write": {"area": "sram", "data": "A5" * 64}},
         {"wired_read": {"area": "sram", "equals": "A5" * 64}},
         {"wired_read": {"area": "registers", "block": 0xA1, "bytes": 2}},
         {"i2c": {"address": 0x77, "write": "AA", "read": 4, "repeated_start": True}},
         {"i2c": {"address": 0x21, "read": 1}, "expect_failure": "i2c_failed"}]
ON_USB = {"reader": usb_reader(), "wired": {"adapter": "ftdi://ftdi:2232h/2"}}


def outcome(run):
    assert run.status == 0, run.output
    data = [step.get("facts", {}).get("data") for step in run.steps]
    return run.values("temperature"), run.values("pressure"), data


@pytest.mark.parametrize("adapter, chip", [("ftdi://ftdi:2232h/2", {}), ("/dev/i2c-1", {}),
                                           ("ftdi://ftdi:232h/1", {"chip": "ft232h", "channel_a": "i2c"})])
def test_every_wired_bus_gives_the_virtual_ones_values(lab, adapter, chip):
    bench = {"reader": {"adapter": "none"}, "wired": {"adapter": adapter}}
    run = run_emulated(lab, WIRED, bench, virtual={**SLAVE, "adapter": chip})
    assert outcome(run) == outcome(lab.run(WIRED, bench={"virtual": SLAVE}))
    assert run.values("temperature") == [31.4] * 2 and run.step("i2c")["facts"]["data"] == "2388FB67"


def test_a_bench_without_a_wired_bus_skips_and_says_why(lab):
    run = lab.run(["wired_measure"], bench={"wired": {"adapter": "none"}})
    assert run.status != 0 and run.report["scenarios"][0]["verdict"] == "skipped" and "wired" in run.output


def test_memory_that_reads_ff_is_pointed_out(lab):
    protected = {"tags": [{"state": "factory", "memory": "FF" * 4}], "wired": {"tag": 1}}
    assert "waits for power" in lab.run(["wired_read"], bench={"virtual": protected}).output


@pytest.mark.parametrize("step, hint", [
    ({"wired_read": {"area": "sram", "block": 63, "bytes": 8}}, "do not lie in"),
    ({"wired_write": {"data": "0102"}}, "whole blocks"),
    ({"wired_write": {"area": "config", "block": 0x3F, "data": "00000000"}}, "one-way locks"),
    ({"i2c": {"address": 0x77}}, "nothing to do"),
    ({"i2c": {"address": 0xEE, "read": 1}}, "address"),
    ({"i2c": {"address": 0x77, "read": 1, "equals": "0102"}}, "longer than"),
    ({"frame": {"request": "022B", "reply": "none", "equals": "00"}}, "needs a reply"),
])
def test_bad_arguments_are_refused_when_the_file_is_loaded(lab, step, hint):
    run = lab.run(["discover", step])
    assert run.status == 2 and hint in run.output and not run.folder.exists(), run.output


def test_frames_are_sent_and_explained(lab):
    run = lab.run([*START_UP, {"frame": "26 01 00", "label": "inventory"},
                   {"frame": {"request": "02 2D 00 00", "equals": "00 E1408009"}},
                   {"frame": {"request": f"22 30 {ON_AIR} 0003", "equals": "01 0F"}},
                   {"frame": {"request": "02 30 0003", "reply": "none"}},
                   {"i2c": {"bus": "tag", "address": 0x77, "write": "D0", "equals": "55"}}])
    assert run.status == 0, run.output
    assert UID in run.step("frame")["facts"]["meaning"]


@pytest.mark.parametrize("frame, code", [
    ("02 30 0003", "tag_silent"), (f"22 30 {ON_AIR} 0003", "tag_refused"),
    ({"request": "02 20 00", "equals": "00 E2"}, "data_differs"),
    ({"request": "02 20 00", "reply": "none"}, "data_differs")])
def test_an_unwanted_reply_fails_the_frame(lab, frame, code):
    assert lab.run(["discover", {"frame": frame}]).errors == [code]


def test_a_block_is_written_but_no_reply_comes(lab):
    """With the Option flag, a write is answered only after a bare EOF."""
    run = lab.run(["discover", {"frame": {"request": "42 21 10 CAFEF00D", "reply": "none"}}, {"frame": "eof"},
                   {"frame": {"request": "02 20 10", "equals": "00 CAFEF00D"}}])
    assert run.status == 0, run.output


def test_a_raw_select_does_not_lend_one_tags_trust_to_another(lab):
    tags = [{"memory": "11111111"}, {"uid": "E004015801020304", "memory": "22222222"}]
    run = lab.run(["discover", {"authenticate": {"uid": UID}}, {"frame": "22 25 04030201580104E0"},
                   {"read_memory": {"equals": "11111111"}}], bench={"virtual": {"tags": tags}})
    assert run.status == 0, run.output


def test_no_frame_is_sent_after_a_rejection(lab):
    run = lab.run(["discover", {"authenticate": {}, "expect_failure": "unknown_uid"}, {"frame": "26 01 00"}],
                  bench={"trust": {"uids": []}})
    assert run.steps[-1]["verdict"] != "pass" and "reply" not in run.steps[-1].get("facts", {})


def refused(step):
    return {**step, "expect_failure": "unsafe_write"}


def test_hardware_refuses_what_cannot_be_undone(lab):
    steps = [{"frame": f"22 22 {ON_AIR} 10"}, {"frame": f"22 B9 04 {ON_AIR} 00000000"},
             {"frame": "02 C1 04 3F 45000000"}, {"frame": "02 C1 04 37 0812FF00"},
             {"frame": "02 D4 04 54 05 1008 E7000000"},
             {"i2c": {"address": 0x54, "write": "1008 E7000000"}},
             {"i2c": {"address": 0x33, "write": "1008 E7000000"}},
             {"wired_write": {"area": "config", "block": 0x37, "data": "0812FF00"}}]
    unchanged = [{"wired_read": {"area": "config", "block": 0x37, "equals": "0802FF00"}},
                 {"wired_read": {"area": "config", "block": 8, "equals": "81"}},
                 {"frame": {"request": "02 2C 10 00", "equals": "00 00"}}]
    run = run_emulated(lab, ["discover", *map(refused, steps), *unchanged], ON_USB, virtual=SLAVE)
    assert run.status == 0, run.output


def test_the_bench_file_allows_it_for_one_addressed_tag(lab):
    steps = ["discover", refused({"frame": "02 22 10"}), refused({"frame": "22 22 04030201580104E0 10"}),
             refused({"frame": f"22 C1 04 {ON_AIR} 10 00E70000"}), {"frame": f"22 22 {ON_AIR} 10"},
             {"frame": {"request": "02 2C 10 00", "equals": "00 01"}}]
    run = run_emulated(lab, steps, {**ON_USB, "irreversible_writes": [UID]})
    assert run.status == 0, run.output


def test_replies_that_span_usb_packets(lab):
    """Each packet opens with two status bytes, which must not leak into its 510 bytes of data.

    A write of 254 bytes and a read of n make a reply of 260 + n bytes, so these end around that edge.
    """
    write = "2000" + "5A" * 252
    steps = [{"i2c": {"address": 0x54, "write": write, "read": size}} for size in range(247, 254)]
    bench = {**ON_USB, "wired": {**ON_USB["wired"], "clock": "400 kHz"}}
    run = run_emulated(lab, steps, bench, virtual=SLAVE)
    assert outcome(run) == outcome(lab.run(steps, bench={"wired": {"clock": "400 kHz"}, "virtual": SLAVE}))


def test_the_field_goes_off_cleanly_after_the_adapter_was_restarted(lab):
    fault = {"fault": {"kind": "short_read", "after": "150 ms"}}
    run = lab.run([*START_UP, fault, {"measure": {"count": 20}}])
    assert "reader_not_ready" not in run.output and len(run.values("temperature")) == 20, run.output
