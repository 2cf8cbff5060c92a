"""`cellbench signature` and `cellbench tag`, judged by python-ecdsa and OpenSSL.

Under `cellbench emulate` a tag lasts from one command to the next, and counts as hardware.
"""
import json
import random
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import ecdsa
import pytest

from emulation import emulate, usb_reader
from harness import PROGRAM, cellbench, write

UID = "E00401582AFC0300"
FACTORY = "A2AF1B088305152EA9197BA9446647BD8195EB75F3A19B31A2B9AE2274FA29A3"
KEY = "2B7E151628AED2A6ABF7158809CF4F3C"
CONFIRM = f"--irreversible {UID}"
IN_TURN = """
import json, subprocess, sys
runs = [subprocess.run([sys.argv[1], *line.split(), "--bench", "desk.yaml"], capture_output=True, text=True)
        for line in sys.argv[2:]]
with open("runs.json", "w") as file:
    json.dump([{"status": run.returncode, "output": run.stdout + run.stderr} for run in runs], file)
"""


def on_hardware(lab, *commands, tag=None, **desk):
    write(lab.folder / "desk.yaml", {"reader": usb_reader(), **desk})
    done = emulate(lab, sys.executable, "-c", IN_TURN, PROGRAM, *commands, virtual={"tags": [tag or {}]})
    assert done.returncode == 0, done.stderr
    return [SimpleNamespace(**run) for run in json.loads(Path("runs.json").read_text())]


def expect(runs, *wanted):
    for run, (status, text) in zip(runs, wanted, strict=True):
        assert run.status == status and text in run.output, run.output


def openssl(*arguments):
    return subprocess.run(["openssl", *arguments], capture_output=True, text=True, check=True).stdout


def uids(count):
    source = random.Random(1)
    return [b"\xE0\x04" + source.randbytes(6) for _ in range(count)]


def sign(uid, key="lab.key.pem"):
    done = cellbench("signature", "sign", "--uid", uid.hex(), "--key", key)
    assert done.returncode == 0, done.stderr
    return bytes.fromhex(done.stdout)


def verifies(uid, signature, key="lab.pub.pem"):
    return cellbench(
        "signature", "verify", "--uid", uid.hex(), "--signature", signature.hex(), "--key", key
    ).returncode


@pytest.fixture
def keys(lab):
    done = cellbench("signature", "keygen", "--out", "lab")
    assert done.returncode == 0, done.stderr
    return done


def test_key_files_are_private_sound_and_never_overwritten(keys):
    private = Path("lab.key.pem").read_text()
    assert Path("lab.key.pem").stat().st_mode & 0o777 == 0o600
    assert "secp128r1" in openssl("pkey", "-in", "lab.key.pem", "-check", "-text", "-noout")
    assert openssl("pkey", "-in", "lab.key.pem", "-pubout") == Path("lab.pub.pem").read_text()
    assert private.splitlines()[1] not in keys.stdout + keys.stderr
    Path("lab.pub.pem").unlink()
    assert cellbench("signature", "keygen", "--out", "lab").returncode == 2
    assert Path("lab.key.pem").read_text() == private

    made = cellbench("tag", "keygen", "--out", "tag.key")
    key = Path("tag.key").read_text().strip()
    assert len(bytes.fromhex(key)) == 16 and key not in made.stdout
    assert Path("tag.key").stat().st_mode & 0o777 == 0o600
    assert cellbench("tag", "keygen", "--out", "tag.key").returncode == 2


def test_our_signatures_verify_in_python_ecdsa_and_openssl(keys):
    judge = ecdsa.VerifyingKey.from_pem(Path("lab.pub.pem").read_text())
    signatures = [sign(uid) for uid in uids(20)]
    assert len({signature[:16] for signature in signatures}) == 20, "a nonce was used twice"
    for uid, signature in zip(uids(20), signatures):
        assert judge.verify_digest(signature, uid[::-1])
        Path("uid").write_bytes(uid[::-1])
        Path("der").write_bytes(
            ecdsa.util.sigencode_der(*ecdsa.util.sigdecode_string(signature, judge.curve.order), 0)
        )
        openssl("pkeyutl", "-verify", "-pubin", "-inkey", "lab.pub.pem", "-in", "uid", "-sigfile", "der")


def test_signatures_of_python_ecdsa_verify_here(lab):
    signer = ecdsa.SigningKey.from_secret_exponent(random.Random(2).getrandbits(120), ecdsa.SECP128r1)
    Path("lab.pub.pem").write_bytes(signer.verifying_key.to_pem())
    Path("lab.key.pem").write_bytes(signer.to_pem())
    for uid in uids(20):
        assert verifies(uid, signer.sign_digest_deterministic(uid[::-1])) == 0
    assert verifies(uids(2)[0], signer.sign_digest_deterministic(uids(2)[1][::-1])) == 1
    assert signer.verifying_key.verify_digest(sign(uids(1)[0]), uids(1)[0][::-1])


def test_keys_from_openssl(lab):
    uid = bytes.fromhex(UID)
    openssl("ecparam", "-name", "secp128r1", "-genkey", "-out", "lab.key.pem")
    openssl("pkey", "-in", "lab.key.pem", "-pubout", "-out", "lab.pub.pem")
    assert verifies(uid, sign(uid)) == 0
    openssl("pkey", "-in", "lab.key.pem", "-aes128", "-passout", "pass:test", "-out", "sealed.pem")
    openssl("ecparam", "-name", "prime256v1", "-genkey", "-out", "p256.pem")
    for key, advice in [
        ("sealed.pem", "passphrase"),
        ("p256.pem", "not on secp128r1"),
        ("lab.pub.pem", "no PEM private"),
    ]:
        done = cellbench("signature", "sign", "--uid", UID, "--key", key)
        assert done.returncode == 2 and advice in done.stderr


def test_a_signature_is_replaced_restored_and_locked(lab, keys):
    ours = sign(bytes.fromhex(UID)).hex().upper()
    rewrite = f"signature write --key lab.key.pem {CONFIRM}"
    runs = on_hardware(
        lab,
        f"signature lock {CONFIRM}",
        rewrite,
        "signature read",
        rewrite,
        f"signature write --restore signature-{UID}.json {CONFIRM}",
        "signature read",
        rewrite,
        f"signature lock {CONFIRM}",
        "signature read",
        f"signature write --signature {FACTORY} {CONFIRM}",
        trust={"keys": ["lab.pub.pem"]},
    )
    expect(
        runs,
        (1, "[bad_signature]"),
        (0, "read the signature back"),
        (0, ours),
        (0, "needs no change"),
        (0, "will reject the tag"),
        (1, FACTORY),
        (0, "done"),
        (0, "for good"),
        (0, "locked     yes"),
        (1, "[tag_locked]"),
    )
    assert json.loads(Path(f"signature-{UID}.json").read_text()) == {
        "version": 1,
        "uid": UID,
        "signature": FACTORY,
    }


def test_nothing_is_written_without_every_guard(lab, keys):
    write(Path("tag.key"), KEY)
    write(Path("new.pw"), "1A2B3C4D")
    write(Path("other.json"), {"version": 1, "uid": "E004015800000001", "signature": FACTORY})
    write(Path("scenario.yaml"), {"steps": ["discover", {"write_signature": "lab.key.pem"}]})
    rewrite = "signature write --key lab.key.pem"
    refusals = {
        rewrite: (2, f"add {CONFIRM}"),
        f"{rewrite} --irreversible E004015800000001": (2, "[not_confirmed]"),
        f"{rewrite} --dry-run {CONFIRM}": (0, "would write the signature"),
        f"{rewrite} --backup missing/old.json {CONFIRM}": (3, "[write_failed]"),
        f"{rewrite} --backup other.json {CONFIRM}": (2, "backup of tag E004015800000001"),
        f"signature write --restore other.json {CONFIRM}": (2, "backup of tag E004015800000001"),
        f"signature write --key cellbench-test {CONFIRM}": (2, "[test_key_refused]"),
        "signature lock": (2, "[not_confirmed]"),
        "tag key --key tag.key": (2, "[not_confirmed]"),
        f"tag key --key tag.key --activate {CONFIRM}": (2, "[aes_lock_refused]"),
        "tag password read --new new.pw --lock --conceal": (2, "[not_confirmed]"),
        f"tag protect --memory closed {CONFIRM}": (2, "the secrets that lift it"),
        "tag hide": (2, "[not_confirmed]"),
        "run scenario.yaml --out out": (2, "irreversible_writes"),
    }
    before, *runs, after = on_hardware(
        lab, "tag dump --json", *refusals, "tag dump --json", irreversible_writes=["E004015800000001"]
    )
    expect(runs, *refusals.values())
    assert FACTORY in before.output and after.output == before.output
    assert not list(Path().glob("signature-*"))


def test_a_bench_file_lets_a_scenario_write_and_a_scenario_cannot(lab, keys):
    write(
        Path("scenario.yaml"),
        {"steps": ["discover", {"write_signature": "lab.key.pem"}, "discover", "authenticate"]},
    )
    write(Path("greedy.yaml"), {"irreversible_writes": [UID], "steps": ["discover"]})
    runs = on_hardware(
        lab,
        "run scenario.yaml --out out",
        "run greedy.yaml --out greedy",
        irreversible_writes=[UID],
        trust={"keys": ["lab.pub.pem"]},
    )
    expect(runs, (0, "key: lab.pub.pem"), (2, "irreversible_writes"))
    assert (
        json.loads(Path("out/report.json").read_text())["scenarios"][0]["steps"][1]["facts"]["old_signature"]
        == FACTORY
    )


def test_passwords_protection_and_privacy(lab):
    write(Path("new.pw"), "1A2B3C4D\n")
    write(Path("snoop.yaml"), {"steps": [{"snoop": {"offset": 16}}]})
    change = f"--new new.pw {CONFIRM}"
    runs = on_hardware(
        lab,
        f"tag password read {change}",
        f"tag password read {change}",
        f"tag password write {change} --lock --conceal",
        f"tag password write --old new.pw {change}",
        f"tag password privacy {change}",
        f"tag protect --memory closed --from-block 4 {CONFIRM}",
        "tag dump",
        "run snoop.yaml --out out",
        f"tag hide {CONFIRM}",
        "tag dump",
        "tag reveal",
        "tag dump",
        trust={"passwords": dict.fromkeys(["read", "write", "privacy"], "new.pw")},
    )
    expect(
        runs,
        (0, "any reader can read"),
        (1, "[password_refused]"),
        (0, "conceal all"),
        (1, "[tag_refused]"),
        (0, "present the new"),
        (0, "done: require"),
        (0, "read- and write-protected from block 4"),
        (0, "readable: 0"),
        (0, "done: enter"),
        (1, "[tag_hidden]"),
        (0, UID),
        (0, "passwords concealed"),
    )
    for run in runs:
        assert "1A2B3C4D" not in run.output.replace(" ", "") and "4D3C2B1A" not in run.output.replace(" ", "")


def test_aes_on_a_tag_whose_key_is_active(lab):
    write(Path("tag.key"), KEY)
    write(Path("reversed.key"), bytes.fromhex(KEY)[::-1].hex())
    write(Path("snoop.yaml"), {"steps": ["snoop"]})
    runs = on_hardware(
        lab,
        "tag check-key --key tag.key --slot 1",
        "tag check-key --key reversed.key --slot 1",
        f"tag key --key tag.key --slot 1 {CONFIRM}",
        f"tag key --key tag.key --slot 2 {CONFIRM}",
        "tag dump --json",
        f"tag protect --memory closed --sram closed {CONFIRM}",
        "run snoop.yaml --out out",
        f"tag hide {CONFIRM}",
        "signature read",
        "tag reveal",
        "signature read",
        tag={"aes": {"key": KEY, "slot": 1}, "config": {"0C": "00810000"}},
        trust={"aes": {"key": "tag.key", "slot": 1}},
    )
    expect(
        runs,
        (0, "broadcast challenge      passed"),
        (1, "other byte order"),
        (1, "[tag_locked]"),
        (0, "any reader can read it"),
        (0, "active and locked; privileges: read, write, privacy"),
        (0, "heed block 58h"),
        (0, "readable: 0"),
        (0, "done"),
        (1, "[tag_hidden]"),
        (0, UID),
        (0, FACTORY),
    )
    for run in runs:
        assert KEY[:8] not in run.output and "3C4FCF09" not in run.output


def test_a_key_is_activated_on_the_virtual_bench_only_if_the_tag_has_aes(lab):
    write(Path("tag.key"), KEY)
    activate = ["tag", "key", "--key", "tag.key", "--slot", "3", "--activate", *CONFIRM.split()]
    done = cellbench(*activate)
    assert done.returncode == 0 and "done: restart the tag and authenticate" in done.stdout, done.stderr
    done = cellbench(
        *activate, "--bench", write(Path("bench.yaml"), {"virtual": {"tags": [{"model": "ntp5312"}]}})
    )
    assert done.returncode == 1 and "has no AES" in done.stderr
    done = cellbench(
        *activate, "--bench", write(Path("bench.yaml"), {"virtual": {"tags": [{"protect": "read_sram"}]}})
    )
    assert done.returncode == 1 and "nothing would open them" in done.stderr


def test_a_key_given_in_place_of_its_file_is_not_repeated(lab):
    done = cellbench("tag", "check-key", "--key", KEY)
    assert done.returncode == 2 and KEY not in done.stdout + done.stderr


def test_dump_explains_blocks_captured_from_a_real_tag(lab):
    tag = {"config": {"37": "00120F00", "3D": "00000A00", "6A": "03010000"}}
    done = cellbench(
        "tag", "dump", "--json", "--bench", write(Path("bench.yaml"), {"virtual": {"tags": [tag]}})
    )
    meanings = {setting["block"]: setting["meaning"] for setting in json.loads(done.stdout)["settings"]}
    assert meanings["00"] == "by nxp-ntag5"
    assert meanings["37"].startswith("I2C master; SRAM on")
    assert meanings["3D"] == "1.8 V at 0.4 mA, on demand"
    assert meanings["6A"] == "3 blocks locked"


@pytest.mark.parametrize("block", range(1, 9))
def test_a_write_torn_at_any_block_is_mended(lab, block):
    steps = [
        "discover",
        {"fault": {"kind": "torn_write", "transfer": block}},
        {"write_signature": "cellbench-test"},
        "clear_faults",
        "discover",
        "authenticate",
    ]
    run = lab.run(steps, bench={"trust": {"keys": []}})
    assert run.status == 0 and run.values("strikes") == [1], run.output


@pytest.mark.parametrize("command", [
    "ca show", "signature read --bench", "signature write --dry-run --restore",
    "battery estimate x.csv --cell"])
def test_a_key_that_is_named_in_the_wrong_place_is_not_shown(lab, command):
    cellbench("signature", "keygen", "--out", "signer", check=True)
    cellbench("tag", "keygen", "--out", "aes.key", check=True)
    for name, line in (("signer.key.pem", 1), ("aes.key", 0)):
        secret = (lab.folder / name).read_text().splitlines()[line]
        refused = cellbench(*command.split(), f"./{name}")
        assert refused.returncode == 2 and f"{name}:1:1:" in refused.stderr
        assert secret[:16] not in refused.stdout + refused.stderr
