"""Chambers over Modbus, against mocks."""
import struct
import time

import pytest

from harness import START_UP
from instrument_mocks import Modbus

RANGE = {"temperature": {"min": "-40 degC", "max": "85 degC"}}
F4 = {100: 0xFF01, 101: 0, 300: 0, 606: 1, 901: 1}
COLD = {"set": {"to": {"temperature": "-25.5 degC"}}}
READ = {"read": "temperature"}


def f4t(temperature, unit=15):
    high, low = struct.unpack(">HH", struct.pack(">f", temperature))
    return {6730: unit, 2782: 0, 2783: 0, 27586: low, 27587: high, 16594: 62}


def bench(driver, at, **keys):
    return {"devices": {"chamber": {"driver": driver, "at": at, "settings": RANGE, **keys}}}


def test_an_f4_over_rtu_gets_the_known_frames(lab):
    with Modbus(F4, pty=True) as chamber:
        run = lab.run([COLD, READ], bench=bench("watlow-f4", chamber.at))
    assert run.values("temperature") == [-25.5], run.output
    assert bytes.fromhex("01 03 00 64 00 01 C5 D5") in chamber.frames
    assert [frame[2:6].hex() for frame in chamber.frames if frame[1] == 6] == ["012cff01", "012c00fa"]


@pytest.mark.parametrize("unit, temperature, words", [(15, 23.5, "0000c1cc"), (30, 74.3, "6666c15e")])
def test_an_f4t_is_set_and_read_in_the_unit_that_it_names(lab, unit, temperature, words):
    with Modbus(f4t(temperature, unit)) as chamber:
        run = lab.run([COLD, READ], bench=bench("watlow-f4t", chamber.at))
    assert run.values("temperature") == [pytest.approx(23.5, abs=1e-4)], run.output
    assert "0000000b01100ade000204" + words in [frame[2:].hex() for frame in chamber.frames]


@pytest.mark.parametrize("registers, spoil, pty, code", [
    ({**F4, 101: 1}, None, False, "overload"), ({**F4, 901: 7}, None, False, "wrong_instrument"),
    ({606: 1, 901: 1, 300: 0}, None, False, "instrument_error"),
    (F4, lambda frame: frame[:-1], False, "instrument_timeout"),
    (F4, lambda frame: frame[:-1] + bytes([frame[-1] ^ 1]), True, "instrument_garbled"),
    (F4, lambda frame: b"\x12" + frame[1:], False, "instrument_garbled"),
])
def test_a_bad_reply_is_a_named_error(lab, registers, spoil, pty, code):
    with Modbus(registers, pty, spoil or (lambda frame: frame)) as chamber:
        run = lab.run([READ], bench=bench("watlow-f4", chamber.at, timeout="1 s"))
    assert run.errors == [code] and run.samples("temperature") == []


def test_neither_rounding_nor_the_safe_state_leaves_the_range(lab):
    narrow = {"temperature": {"min": "30.04 degC", "max": "40.06 degC"}}
    with Modbus(F4) as chamber:
        run = lab.run([{"set": {"to": {"temperature": "40.06 degC"}}}],
                      bench=bench("watlow-f4", chamber.at, settings=narrow))
    assert run.status == 0, run.output
    assert [int.from_bytes(frame[10:], "big") for frame in chamber.frames if frame[7] == 6] == [400, 301]


def test_a_chamber_without_a_range_is_read_and_never_written(lab):
    with Modbus(f4t(20)) as chamber:
        rig = bench("watlow-f4t", chamber.at, settings={})
        assert (lab.run([READ], bench=rig).status, lab.run([COLD], bench=rig).status) == (0, 2)
    assert {frame[7] for frame in chamber.frames} == {3}


def test_a_virtual_sensor_follows_a_real_chamber_in_real_time(lab):
    with Modbus(f4t(60)) as chamber:
        start = time.monotonic()
        run = lab.run([*START_UP, {"wait": "1 s"}, "measure"],
                      bench=bench("watlow-f4t", chamber.at, follow="temperature"))
        assert time.monotonic() - start > 1
    assert run.values("temperature") == [pytest.approx(60, abs=1)], run.output
    assert run.step("measure")["source"] == "virtual" and run.report["source"] != "hardware"


def test_a_twin_does_not_make_a_real_readers_bench_virtual(lab):
    rig = {"reader": {"adapter": "/dev/spidev9.9"}, **bench("watlow-f4t", "virtual")}
    run = lab.run({"steps": ["discover"], "trust": {"check_signature": False}}, bench=rig)
    assert "only a virtual bench can take" in run.output and run.status != 0
