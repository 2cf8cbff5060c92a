"""The daemon's gateway and end system."""
import hashlib
import random
import re
import subprocess

import jsonschema
import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from acquisition import (
    Chain,
    authority,
    daemon,
    post_records,
    records_of,
    state_of,
    stored_blocks,
    synthetic_log,
)
from browser import chromium
from harness import ROOT, cellbench, wait_until
from secure_format import ENVELOPE, decrypt, derive, dh, public_key

MARKUP = "<img src=x onerror=alert(1)>"
ASSESSMENT = {
    "source": MARKUP,
    "health_percent": 76.5,
    "verdict": "second_life",
    "reasons": [MARKUP],
    "capacities": [100, 90.5, 76.5],
}


@pytest.fixture
def server(lab):
    with daemon(lab, "d", "--gateway", "--end-system", authority(lab)) as server:
        yield server


def flipped(record, place=40):
    return record[:place] + bytes([record[place] ^ 1]) + record[place + 1:]


def test_each_block_is_stored_once_and_in_order_though_every_process_is_killed(lab):
    records = records_of(synthetic_log(lab, 399, 5))
    with Chain(lab) as chain:
        chain.send_under_fire(records, 2, random.Random(1))
        assert chain.units_that_differ(records) == []
        counts = state_of(chain.end_system, "end_system")
    assert (counts["blocks"], counts["unknown_key"], counts["forged"]) == (2000, 0, 0)


def test_a_block_altered_and_republished_shows_as_forged_in_chromium(lab):
    def log(owner, cells):
        return {
            "log": {
                "count": 3,
                "period": "1 s",
                "temperature": "25 degC",
                "cells": cells,
                "metadata": {"owner": owner},
            }
        }

    run = lab.run(
        ["mcu_session", log("first fleet", "3.7 V"), log(MARKUP, "4.3 V")],
        bench={"mcu": {"ca": str(authority(lab))}},
    )
    with Chain(lab, tcp=True) as chain, chromium() as browser:
        server = chain.end_system
        with chain.broker.subscriber("cellbench/up/+/block", "-C", 1, "-N") as subscriber:
            assert chain.gateway.cli("gateway", "send", run.folder / "secure-1.cblog").returncode == 0
            block = subscriber.communicate(timeout=120)[0]
        chain.drain()
        server.call("POST", "/v1/passports/1/assessments", ASSESSMENT)
        browser.driver.execute_cdp_cmd("Network.enable", {})
        browser.driver.execute_cdp_cmd(
            "Network.setExtraHTTPHeaders",
            {"headers": {"Authorization": f"Bearer {server.token('viewer', 'read')}"}},
        )
        browser.open(f"{server.url}/passports")
        browser.find("td a")[0].click()
        assert browser.text("#state") == "chain intact" and "forged" not in browser.text()

        for junk in (b"", b"not a record", bytes(100_000)):
            chain.broker.publish("cellbench/up/thief/block", junk)
        chain.broker.publish("cellbench/up/thief/block", flipped(block))
        wait_until(lambda: state_of(server, "end_system")["forged"] == 1)
        assert state_of(server, "end_system")["malformed"] == 3
        browser.open(f"{server.url}/passports/1")
        assert "1 forged" in browser.text("#forged") and "forgedblock 0" in browser.text("#chain")
        assert "8 authentic blocks with 6 samples" in browser.text("#chain")
        assert f"ownerfirst fleet{MARKUP}" in browser.text("#changes") and "overvoltage3" in browser.text(
            "#faults"
        )
        assert "second_life State of health: 76.5 %" in browser.text("#assessment")
        assert len(browser.find("figure svg")) == 3 and not browser.find("img")
        assert browser.console_errors() == []


def test_any_order_gives_the_same_log_as_the_file(lab, server):
    log = synthetic_log(lab, 150, 1, "--modules", 2)
    envelope, *blocks = records_of(log)
    shuffled = blocks + blocks[:30]
    random.Random(1).shuffle(shuffled)
    receipts = post_records(server, shuffled[:50])
    assert receipts == [hashlib.sha256(block).hexdigest()[:32].upper() for block in shuffled[:50]]
    assert server.ask("GET", "/v1/passports/1").refusal == (404, "not_found")
    server.restart()
    post_records(server, [*shuffled[50:90], envelope, *shuffled[90:], envelope])
    passport = server.get("/v1/passports/1")
    assert (passport["chain"], passport["blocks"], passport["unknown_key"]) == ("intact", 151, 0)
    assert passport["lives"][0]["closed"] and stored_blocks(server) == blocks
    expected = cellbench("log", "export", log, "--key", authority(lab)).stdout
    assert server.ask("GET", "/v1/passports/1/log.csv").body.decode() == expected
    wait_until(lambda: not list((server.state / "exports").iterdir()))


def test_gaps_are_shown_until_they_are_filled(lab, server):
    envelope, *blocks = records_of(synthetic_log(lab, 200))
    post_records(server, [envelope, *blocks[1:60], *blocks[135:]])
    passport = server.get("/v1/passports/1")
    assert (passport["chain"], passport["missing"]) == ("gaps", 76)
    assert [(gap["first"], gap["count"]) for gap in passport["gaps"]] == [(0, 1), (60, 75)]
    assert b"60 to 134" in server.ask("GET", "/passports/1").body
    server.call("POST", "/v1/records", blocks[0], headers={"Content-Type": "application/octet-stream"})
    post_records(server, blocks)
    passport = server.get("/v1/passports/1")
    assert (passport["chain"], passport["late"], passport["duplicates"]) == ("intact", 76, 126)


def test_no_altered_or_shortened_record_enters_the_chain(lab, server):
    envelope, block, *_ = records_of(synthetic_log(lab, 1))
    spoilt = [flipped(block, place) for place in range(len(block))] + [
        block[:size] for size in range(len(block))
    ]
    spoilt += [flipped(envelope, place) for place in range(0, len(envelope), 9)]
    assert len(post_records(server, [envelope, *spoilt])) == len(spoilt) + 1
    counts = state_of(server, "end_system")
    assert counts["blocks"] == 0 and counts["forged"] + counts["unknown_key"] + counts["malformed"] == len(
        spoilt
    )
    post_records(server, [block])
    assert stored_blocks(server) == [block]


def test_blocks_without_a_key_stay_with_the_gateway_once_there_is_no_room_for_them(lab, server):
    envelope, block, *_ = records_of(synthetic_log(lab, 1))
    stubs = [
        block[:2] + b"\0\x10\0\2" + block[6:8] + serial.to_bytes(4, "big") + block[12:16]
        for serial in range(10_000)
    ]
    for start in range(0, len(stubs), 1000):
        assert len(post_records(server, stubs[start:start + 1000])) == 1000
    assert post_records(server, [block]) == []
    assert len(post_records(server, [envelope, block])) == 2 and stored_blocks(server) == [block]


def test_a_second_block_under_one_serial_is_set_aside_and_no_duplicate(lab, server):
    envelope, block, _ = records_of(synthetic_log(lab, 1, 1, "--suite", "gcm"))
    key_file = (authority(lab) / "end-system.key").read_text()
    own = dict(re.findall(r'(private_key|authority): "?(\w+)', key_file))
    key, (*_, certificate, _, ephemeral) = int(own["private_key"], 16), ENVELOPE.unpack(envelope[:-16])
    secret = dh(key, ephemeral) + dh(key, public_key(certificate, bytes.fromhex(own["authority"])))
    material = derive(envelope[:-16], secret, b"cellbench log 1")
    later = flipped(decrypt(block, material), 7)  # In the timestamp.
    twin = block[:28] + AESGCM(material[:16]).encrypt(block[16:28], later, block[:28])
    post_records(server, [twin, envelope, block, block])
    passport = server.get("/v1/passports/1")
    assert (passport["blocks"], passport["duplicates"], passport["conflicting"]) == (1, 0, 1), passport
    assert b"reuse the serial" in server.ask("GET", "/passports/1").body


def test_a_wrong_key_loses_nothing(lab):
    records = records_of(synthetic_log(lab, 5))
    cellbench("ca", "init", "other", check=True)
    with daemon(lab, "d", "--end-system", lab.folder / "other") as server:
        post_records(server, records)
        assert state_of(server, "end_system")["unknown_key"] == 7
    with daemon(lab, "d", "--end-system", authority(lab)) as server:
        assert stored_blocks(server) == records[1:] and state_of(server, "end_system")["unknown_key"] == 0
    refused = cellbench("serve", "--state", server.state, "--end-system", "other", timeout=120)
    assert refused.returncode == 2 and "another end system's key" in refused.stderr


def test_a_full_spool_refuses_and_its_records_go_by_https_later(lab):
    log = synthetic_log(lab, 30)
    subprocess.run([ROOT / "packaging/trial-broker.sh", lab.folder, "1"], check=True)
    with daemon(
        lab,
        "e",
        "--end-system",
        authority(lab),
        "--tls-cert",
        "broker.pem",
        "--tls-key",
        "broker.key",
        tcp="https://127.0.0.1:0",
    ) as end_system:
        token = lab.file("token", "wrong")
        section = {
            "push": end_system.url,
            "ca": str(lab.folder / "ca.pem"),
            "token_file": str(token),
            "spool_limit": 10,
        }
        with daemon(lab, "g", "--gateway", uplink={"gateway": section}) as gateway:
            sent = gateway.cli("gateway", "send", log, "--patience", "0")
            assert sent.returncode == 3 and "first 10 record(s)" in sent.stderr, sent.stderr
            assert gateway.ask("POST", "/v1/gateway/records", {"records": ["00"]}).refusal == (
                507,
                "spool_full",
            )
            wait_until(lambda: "valid token" in gateway.cli("gateway", "status").stdout)
            token.write_text(end_system.token("gateway") + "\n")
            gateway.restart()
            wait_until(lambda: state_of(end_system, "end_system")["blocks"] == 9)
            assert gateway.cli("gateway", "send", log).returncode == 0
            wait_until(lambda: state_of(gateway, "gateway")["spooled"] == 0)
        assert stored_blocks(end_system) == records_of(log)[1:]


def test_a_long_log_is_drawn_from_summaries_and_answers_fit_their_schemas(lab, server):
    assert server.cli("gateway", "send", synthetic_log(lab, 5000)).returncode == 0
    wait_until(lambda: state_of(server, "gateway")["spooled"] == 0, 300)
    page = server.ask("GET", "/passports/1").body
    assert page.count(b"<polyline") == 4 and len(page) < 50_000
    assert server.call("POST", "/v1/passports/1/assessments", {"verdict": "reject"})["time_ms"] > 0
    components = server.get("/v1/openapi.json")["components"]
    for path, name in (
        ("acquisition", "Acquisition"),
        ("passports", "Passports"),
        ("passports/1", "Passport"),
    ):
        jsonschema.validate(
            server.get(f"/v1/{path}"), {**components["schemas"][name], "components": components}
        )
    assert b'cellbench_end_system{kind="samples"} 5000' in server.ask("GET", "/metrics").body


def test_bad_requests_change_nothing(server):
    for path, body in [
        ("records", {"records": ["xyz"]}),
        ("records", {"records": ["00"] * 1001}),
        ("records", []),
        ("gateway/records", {"records": ["00", "00" * 8193]}),
        ("passports/1/assessments", {}),
        ("passports/70000/assessments", ASSESSMENT),
        ("passports/1/assessments", {**ASSESSMENT, "health_percent": "high"}),
        ("passports/1/assessments", {**ASSESSMENT, "capacities": [-1]}),
    ]:
        assert server.ask("POST", f"/v1/{path}", body).refusal == (400, "bad_request"), (path, body)
    assert server.get("/v1/passports") == [] and state_of(server, "gateway")["accepted"] == 0
