import csv
import io
import json
import stat

import pytest
import yaml

from harness import ROOT, START_UP, cellbench
from secure_format import read_log

FIXED = {"temperature": "25 degC"}


def decoded(run):
    key = yaml.safe_load((run.folder / "end-system.key").read_text())
    return list(read_log((run.folder / "secure-1.cblog").read_bytes(), int(key["private_key"], 16),
                         bytes.fromhex(key["authority"])))


def number(data):
    return int.from_bytes(data, "big", signed=True)


@pytest.mark.parametrize("code, suite", enumerate(["cbc-hmac", "cbc-cmac", "gcm"], 1))
def test_python_cryptography_opens_our_blocks(lab, code, suite):
    log = {"suite": suite, "modules": [2, 1], "cells": ["4.3 V"] + ["3.2 V"] * 13, "current": "-12.345 A"}
    run = lab.run({"virtual": {"tags": [{"sensor": {"temperature": "-25 degC"}}]},
                   "steps": [*START_UP, "mcu_session",
                             {"log": {**log, "metadata": {"id": "Ü1"}, "close": False}},
                             "mcu_reset", "mcu_session", {"log": log}]})
    assert run.status == 0, run.output
    blocks = decoded(run)
    assert [(block["serial"], block["subsystem"], len(block["samples"]), block["closes"])
            for block in blocks] == [
        (0, 0, 2, False), (1, 1, 1, False), (2, 0, 2, False), (3, 1, 1, False), (4, 0, 0, True)]
    assert {(block["unit"], block["suite"]) for block in blocks} == {(1, code)}
    assert [block["metadata"].decode() for block in blocks] == ["id=Ü1\n", "", "id=Ü1\n", "", ""]
    sample = blocks[2]["samples"][1]
    assert [int.from_bytes(sample[entry], "big") for entry in (0x01, 0x0E, 0x10)] == [43000, 32000, 22950]
    assert number(sample[0x0F]) == pytest.approx(-2500, abs=20)
    assert [entry for entry in sample if entry > 0x20 and sample[entry][0]] == [0x21, 0x42, 0x43]
    assert [number(sample[entry][1]) for entry in (0x43, 0x45, 0x46)] == [11000, -12345, 1]


def test_header_overhead_equals_table_one(lab):
    run = lab.run(ROOT / "scenarios/logging/overhead.yaml")
    measured = [100 - 100 * 162 * len(block["samples"]) / (16 + block["plain_size"])
                for block in decoded(run) if block["samples"]]
    assert [round(share, 1) for share in measured] == [21.4, 14.7, 11.0, 9.0, 8.3, 8.0, 7.4]
    assert run.values("header_overhead") == pytest.approx(measured)
    assert 45 < run.values("block_time")[0] <= 60


@pytest.mark.parametrize("attack, finding, rows", [
    ("tamper", "altered", 3), ("replay", "replayed", 4), ("reorder", "reordered", 4), ("drop", "missing", 3),
    ("truncate", "cut_off", 3)])
def test_the_command_names_each_attack_and_exports_the_rest(lab, attack, finding, rows):
    run = lab.run(["mcu_session", {"attack_log": {"attack": attack, "skip": 1}},
                   {"log": {"count": 4, **FIXED}}])
    verified = cellbench("log", "verify", run.folder / "secure-1.cblog")
    assert verified.returncode == 1
    assert [line.split(":")[0] for line in verified.stdout.splitlines()] == [finding, "NOT INTACT"]
    exported = cellbench("log", "export", run.folder / "secure-1.cblog")
    assert (exported.returncode, exported.stderr) == (1, verified.stdout)
    assert len(exported.stdout.splitlines()) == 1 + rows


def test_export_keeps_values_and_text(lab):
    metadata = {"@note": '"a", b\\', "host": "van"}
    run = lab.run(["mcu_session",
                   {"log": {"modules": 2, "cells": "2.4321 V", "current": "1.5 A", "close": False,
                                          "temperature": "61.25 degC", "metadata": metadata}}])
    log, text = run.folder / "secure-1.cblog", '@note="a", b\\\nhost=van\n'
    assert cellbench("log", "verify", log).stdout.startswith("cut_off")
    first, second = csv.DictReader(io.StringIO(cellbench("log", "export", log, "--allow-open",
                                                         check=True).stdout))
    assert (first["metadata"], second["metadata"], second["module"]) == (
        "'" + text.replace("\n", "\\x0a"), "", "1")
    assert [first[name] for name in ("cell14_v", "current_a", "temperature_c")] == ["2.4321", "1.5", "61.25"]
    block = json.loads(cellbench("log", "export", log, "--format", "jsonl").stdout)
    assert block["metadata"] == text
    assert block["samples"][1]["alarms"][-2:] == ["undervoltage_14", "too_hot"]


def test_an_erased_controller_starts_a_new_life_and_its_open_log_is_cut_off(lab):
    run = lab.run(["mcu_session", {"log": {**FIXED, "close": False}}, {"mcu_reset": {"erase": True}},
                   "mcu_session",
                   {"log": FIXED}, "verify_log"])
    assert run.errors == ["log_cut_off"]
    assert (run.values("blocks"), run.values("replayed")) == ([3], [0])


def test_a_failed_reading_drives_the_thermistor_out_of_range_at_once(lab):
    run = lab.run([*START_UP, "mcu_session", {"ntc": {"thermistor": {"max_age": "1 h"}}},
                   {"simulate": {"sensor": "disconnected"}}, {"ntc": None, "expect_failure": "any"},
                   "read_ntc"])
    assert run.status == 0, run.output
    assert run.values("in_range") == [1, 0]


def test_a_port_that_vanishes_mid_block_leaves_the_earlier_ones(lab):
    run = lab.run(["mcu_session", {"link_fault": {"unplug_after": 1000}}, {"log": {"count": 9, **FIXED}}])
    assert (run.errors, run.status) == (["port_lost"], 3)
    assert len(decoded(run)) == 2


def test_keys_are_private_checked_and_never_replaced(lab):
    keys = lab.folder / "keys"
    cellbench("ca", "init", keys, check=True)
    before = {path: path.read_text() for path in keys.iterdir()}
    assert [stat.S_IMODE(path.stat().st_mode) for path in before] == [0o600] * 3
    assert cellbench("ca", "init", keys).returncode == 2
    issue = ["ca", "issue", keys, "--role", "end-system", "--id", 2, "--out"]
    assert cellbench(*issue, keys / "gateway.key").returncode == 2
    assert before == {path: path.read_text() for path in keys.iterdir()}
    assert "end-system 2" in cellbench(*issue, "second.key", check=True).stdout

    cellbench("log", "generate", "log", "--ca", keys, "--units", 3, "--blocks", 5, check=True)
    assert cellbench("log", "verify", "log", "--key",
                     keys).stdout.startswith("intact: 3 log(s), 18 authentic")
    twice = cellbench("log", "verify", "log", "./log", "--key", keys).stdout
    assert twice.endswith("21 replayed\n") and "Record 22 is the first of ./log." in twice
    finding, advice, total = cellbench("log", "verify", "log", "--key", "second.key").stdout.splitlines()
    assert "is for end system 1" in finding and "--key" in advice and total.endswith("21 unknown_key")
    assert cellbench("log", "verify", "log", "--key", keys / "gateway.key").returncode == 2

    secret = yaml.safe_load(before[keys / "gateway.key"])["private_key"]
    assert secret not in cellbench("ca", "show", keys / "gateway.key", check=True).stdout
    for old, new in ((secret, secret[::-1]), (secret, secret[2:]), ("version: 1", "version: 2")):
        shown = cellbench("ca", "show", lab.file("bad.key", before[keys / "gateway.key"].replace(old, new)))
        assert shown.returncode == 2 and "bad.key:" in shown.stderr and secret[8:24] not in shown.stderr


@pytest.mark.parametrize("content, status, words", [
    ("", 2, "no secure log"), ("time,volts\n" * 9, 2, "no secure log"), ("CBSECLOG\0\2", 2, "version 2"),
    ("CBSECLOG\0\1", 1, "no records"), ("CBSECLOG\0\1" + "x" * 70000, 1, "1 altered")], ids=range(5))
def test_what_is_no_log_does_not_pass(lab, content, status, words):
    cellbench("ca", "init", ".", check=True)
    done = cellbench("log", "verify", lab.file("log", content))
    assert done.returncode == status and words in done.stdout + done.stderr


@pytest.mark.parametrize("step, words", [
    ({"log": {"topology": "centralized", "modules": 2}}, "one module"),
    ({"log": {"topology": "decentralized", "modules": 2}}, "each sub-system"),
    ({"log": {"cells": ["3 V", "4 V"]}}, "all 14"),
    ({"log": {"metadata": {"a": "x" * 400}}}, "a block holds 384"),
    ({"ntc": {"thermistor": {"pull_up": "10 Mohm"}}}, "broken wire"),
    ({"ntc": {"to": "30 degC"}}, "a ramp needs"),
    ({"key_update": {"slot": 4, "key": "00FF"}}, "16 bytes"),
    ({"link_fault": {"baud": 57000}}, "57600"),
    ({"serial": {"send": "a", "send_hex": "00"}}, "not both")])
def test_mistakes_are_found_before_the_run(lab, step, words):
    done = cellbench("check", lab.file("scenario.yaml", {"steps": ["mcu_session", step]}))
    assert done.returncode == 2 and words in done.stderr


def test_the_shipped_scenarios_pass(lab):
    run = lab.run(ROOT / "scenarios/logging")
    assert run.status == 0, run.output
    assert {scenario["verdict"] for scenario in run.report["scenarios"]} == {"pass"}
