"""The readout off the vehicle, as a user runs it. python-cryptography judges the log, from the docs alone."""
import hashlib
import re
import struct

import pytest
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils

from harness import cellbench

AES_KEY = "000102030405060708090A0B0C0D0E0F"
SENSOR_UID = "E00401582AFC0300"
GUARDED = {"aes": {"key": AES_KEY}, "protect": ["write_sram"]}
MUTUAL = {"aes": {"key": AES_KEY, "mode": "mutual"}}
HISTORY = ["mcu_session", {"record_capacity": {"capacity": "2000 mAh", "fade": "2 mAh", "count": 200}}]
SUPPLIES = pytest.mark.parametrize("supply", ["standby", "field"])
P256_PRIME = 2**256 - 2**224 + 2**192 + 2**96 - 1


def pack(supply="standby", tag=None, **sections):
    return {"virtual": {"tags": [{"controller": supply, **(tag or {})}]}, **sections}


def point(data):
    return ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), data).public_numbers()


def certified_key(certificate, authority):
    """Q = e P + Q_CA, in affine coordinates."""
    def add(a, b):
        if a is None:
            return b
        rise, run = (3 * a[0] ** 2 - 3, 2 * a[1]) if a == b else (b[1] - a[1], b[0] - a[0])
        slope = rise * pow(run, -1, P256_PRIME)
        x = (slope ** 2 - a[0] - b[0]) % P256_PRIME
        return x, (slope * (a[0] - x) - a[1]) % P256_PRIME

    base, total = point(certificate[8:]), None
    for bit in f"{int.from_bytes(hashlib.sha256(certificate).digest(), 'big') >> 1:b}":
        total = add(total, total)
        if bit == "1":
            total = add(total, (base.x, base.y))
    return ec.EllipticCurvePublicNumbers(*add(total, (authority.x, authority.y)), ec.SECP256R1()).public_key()


def test_an_outside_library_verifies_the_log(lab):
    cellbench("ca", "init", "keys", check=True)
    shown = cellbench("ca", "show", "keys/authority.key", check=True).stdout
    public = re.search("public key (04[0-9A-F]+)", shown)[1]
    authority = point(bytes.fromhex(public))
    run = lab.run(["mcu_session", {"log": {"cells": "4.4 V", "temperature": "25 degC"}},
                   {"record_capacity": {"capacity": "2 Ah", "fade": "1 mAh", "count": 230}}, "mcu_reset",
                   {"offvehicle_read": {"authority": public}}], bench=pack(mcu={"ca": "keys", "unit": 7}))
    assert run.status == 0, run.output
    facts = run.step("offvehicle_read")["facts"]
    log = bytes.fromhex(facts["log"])
    version, challenge, certificate, variant, update, ever, held = struct.unpack_from(">B16s73sBI32xIH", log)
    assert (version, challenge.hex().upper(), variant, update) == (1, facts["challenge"], 0, 0)
    assert certificate[1:4] == b"\x01\x00\x07"
    assert (ever, held, log[133], log[145]) == (2, 2, 1, 6), "overvoltage, and the temperature gone stale"
    assert struct.unpack(">IH200I", log[157:-64]) == (230, 200, *range(1970, 1770, -1))
    assert run.step("offvehicle_read")["metrics"]["capacity"]["max"] == 1970

    key = certified_key(certificate, authority)
    signature = utils.encode_dss_signature(int(log[-64:-32].hex(), 16), int(log[-32:].hex(), 16))
    key.verify(signature, b"cellbench off-vehicle log" + log[:-64], ec.ECDSA(hashes.SHA256()))
    with pytest.raises(InvalidSignature):
        key.verify(signature, b"cellbench off-vehicle log" + log[:-65] + b"\0", ec.ECDSA(hashes.SHA256()))


def test_a_full_log_streams_fast_but_no_faster_than_air_and_bus_allow(lab):
    flood = [{"log": {"modules": 32, "cells": "4.4 V", "temperature": "25 degC"}}, "mcu_reset", "mcu_session"]
    run = lab.run([*HISTORY, *flood * 5, "offvehicle_read"], bench=pack())
    assert run.status == 0, run.output
    assert run.values("faults") == [128] and run.values("pages") == [11]
    assert "32 oldest faults" in run.output
    air_s, bus_s = (259 + 7) * 4096 / 13.56e6, 259 * 9 / 400e3
    assert 2600 <= run.values("throughput")[0] < 248 / (air_s + bus_s)


@SUPPLIES
@pytest.mark.parametrize("fault", [
    {"kind": "reply_lost", "rate": "15 %"}, {"kind": "request_lost", "rate": "15 %"},
    {"kind": "bit_flip", "command": 0xD2, "rate": "40 %"},
    {"kind": "reply_lost", "command": 0xD3, "transfer": 1},
    {"kind": "brown_out", "command": 0xD2, "transfer": 2},
    {"kind": "field_cut", "command": 0xD2, "transfer": 3, "for": "300 ms"},
    {"kind": "tag_removed", "for": "2 s"}, {"kind": "jamming", "after": "250 ms", "for": "1 s"},
], ids=lambda fault: fault["kind"])
def test_the_log_comes_whole_through_faults(lab, supply, fault):
    run = lab.run([*HISTORY, "shelve", {"fault": fault}, "offvehicle_read"], bench=pack(supply))
    assert run.status == 0, run.output
    assert run.step("offvehicle_read")["facts"]["woken_from"] == supply
    assert run.values("capacity")[200:] == list(range(2000, 1600, -2))


@SUPPLIES
def test_a_reader_that_left_mid_log_neither_blocks_the_next_nor_keeps_the_controller_awake(lab, supply):
    gone = {"fault": {"kind": "tag_removed", "command": 0xD2, "transfer": 2}}
    run = lab.run([*HISTORY, "shelve", "offvehicle_read", gone,
                   {"offvehicle_read": {"timeout": "200 ms"}, "expect_failure": "no_tag"}, "shelf_current",
                   "clear_faults", "offvehicle_read"], bench=pack(supply))
    assert run.status == 0, run.output
    assert run.values("asleep") == [100]


def test_an_update_of_the_greatest_size_survives_lost_replies(lab):
    data = bytes(range(256)) * 2
    (lab.folder / "limits.bin").write_bytes(data)
    run = lab.run(["mcu_session", {"shelve": "two-way"},
                   {"fault": {"kind": "reply_lost", "command": 0xD2, "rate": "50 %"}},
                   {"offvehicle_update": {"version": 5, "file": "limits.bin"}}, "offvehicle_read",
                   {"offvehicle_update": {"version": 5, "data": "00"}, "expect_failure": "update_rollback"}],
                  bench=pack(tag=GUARDED, trust=MUTUAL))
    assert run.status == 0, run.output
    assert run.step("offvehicle_update")["facts"]["sha256"] == hashlib.sha256(data).hexdigest().upper()
    assert run.values("faults") == [0]

    (lab.folder / "limits.bin").write_bytes(data + b"!")
    assert lab.run([{"offvehicle_update": {"version": 6, "file": "limits.bin"}}], bench=pack()).status == 2


@pytest.mark.parametrize("variant, bench, reason", [
    ("read-only", pack(tag=GUARDED, trust=MUTUAL), "is read-only"),
    ("two-way", pack(), "lets any reader write"),
])
def test_a_sound_update_changes_nothing_without_both_the_variant_and_aes(lab, variant, bench, reason):
    run = lab.run(["mcu_session", {"shelve": variant}, "offvehicle_read",
                   {"offvehicle_update": {"version": 1, "data": "01"},
                    "expect_failure": "offvehicle_refused"},
                   "offvehicle_read"], bench=bench)
    assert run.status == 0, run.output
    assert reason in (run.folder / "report.json").read_text()
    before, after = (bytes.fromhex(run.steps[index]["facts"]["log"]) for index in (2, 4))
    assert before[1:17] != after[1:17] and before[17:-64] == after[17:-64]


@pytest.mark.parametrize("steps, bench, code", [
    (["offvehicle_read"], pack(), "offvehicle_refused"),
    (["mcu_session", {"offvehicle_read": {"unit": 2}}], pack(), "offvehicle_untrusted"),
    (["mcu_session", {"offvehicle_read": {"authority": "04" + "AB" * 64}}], pack(), "offvehicle_untrusted"),
    (["mcu_session", "offvehicle_read"], pack(tag=GUARDED), "tag_refused"),
    (["mcu_session", "offvehicle_read"], pack("field", {"distance": "7 cm"}), "field_too_weak"),
    (["mcu_session", "offvehicle_read"], pack(tag={"state": "factory"}), "tag_not_configured"),
    (["mcu_session", "offvehicle_read"], {}, "no_tag"),
    (["offvehicle_read"], {"virtual": {"tags": [{"config": {"37": "098BFF00", "3D": "34000400"}}]}},
     "offvehicle_silent"),
    (["offvehicle_read"], pack(mcu={"port": "none"}), "not_on_bench"),
    (["discover", "authenticate", "offvehicle_tag"], pack(tag={"state": "factory"}, configure_tags=False),
     "tag_not_configured"),
])
def test_what_goes_wrong_is_named(lab, steps, bench, code):
    run = lab.run(steps, bench=bench)
    assert run.errors == [code], run.output


@SUPPLIES
def test_a_factory_tag_is_set_up_once(lab, supply):
    run = lab.run(["mcu_session", "discover", "authenticate", "offvehicle_tag", "offvehicle_tag",
                   "offvehicle_read"], bench=pack(supply, {"state": "factory"}))
    assert run.status == 0, run.output
    assert run.values("blocks_written") == [2, 0]


def test_the_controllers_tag_is_found_beside_a_sensors(lab):
    run = lab.run(["discover", {"authenticate": {"uid": SENSOR_UID}}, "harvest", "init_tag", "init_sensor",
                   "mcu_session", "log", "offvehicle_read", "log", "verify_log"],
                  bench={"virtual": {"tags": [{}, {"controller": "field"}]}})
    assert run.status == 0, run.output


@pytest.mark.parametrize("supply, sleep, microamps",
                         [("standby", True, 35.7), ("field", True, 29.8), ("field", False, 20_000)])
def test_the_shelf_estimate_follows_the_controllers_sleep(lab, supply, sleep, microamps):
    run = lab.run(["mcu_session", {"shelve": {"sleep": sleep}}, "offvehicle_read", "shelf_current",
                   "mcu_faults"], bench=pack(supply))
    assert run.status == 0, run.output
    assert run.values("estimated_current") == [pytest.approx(microamps, abs=0.01)]
    assert "estimate" in run.step("shelf_current")["facts"]["basis"]
