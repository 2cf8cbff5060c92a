"""Every security scenario passes, and fails in the expected step once its countermeasure is off."""
import re

import pytest

from harness import ROOT, START_UP

FOLDER = ROOT / "scenarios/security"
KEY = "2B7E151628AED2A6ABF7158809CF4F3C"
PASSWORD = "1A2B3C4D"
UID = "E00401582AFC0300"
# The step that fails without the countermeasure, and its error.
WITHOUT = {
    "borrowed-signature": ("authenticate", "unexpected_pass"),
    "clone": ("authenticate", "unexpected_pass"),
    "forged-signature": ("authenticate", "unexpected_pass"),
    "jamming": ("measure", "bad_reply"),
    "outside-the-housing": ("snoop", "limit_missed"),
    "overwritten-signature": ("write_signature", "unexpected_pass"),
    "read-before-authentication": ("snoop", "limit_missed"),
    "read-without-password": ("snoop", "limit_missed"),
    "replayed-reply": ("replay_authentication", "unexpected_pass"),
    "swap-after-authentication": ("measure", "unexpected_pass"),
    "torn-provisioning": ("write_signature", "tag_write_failed"),
    "tracking": ("snoop", "limit_missed"),
    "unknown-uid": ("authenticate", "unexpected_pass"),
    "write-without-password": ("write_memory", "unexpected_pass"),
    "wrong-aes-key": ("authenticate", "unexpected_pass"),
    "wrong-signing-key": ("authenticate", "unexpected_pass"),
}


def switch_of(path):
    return re.search(r"Fails with --set (\S+)", path.read_text()).group(1)


def bench(trust, *tags):
    return {"trust": trust, "virtual": {"tags": list(tags)}}


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.yaml")), ids=lambda path: path.stem)
def test_scenario_needs_its_countermeasure(lab, path):
    run = lab.run(path)
    assert (run.status, run.report["verdict"]) == (0, "pass"), run.output
    assert {step["verdict"] for step in run.steps} == {"pass"}

    off = lab.run(path, "--set", switch_of(path))
    assert off.status == 1, off.output
    failed = next(step for step in off.steps if step["verdict"] != "pass")
    name, code = WITHOUT[path.stem]
    assert failed["name"] == name
    assert failed["error"]["code"] == code, off.output


def test_the_threat_table_lists_every_scenario_with_its_switch():
    page = (ROOT / "docs/security.md").read_text()
    paths = sorted(FOLDER.glob("*.yaml"))
    assert paths
    for path in paths:
        assert re.search(rf"`{path.stem}`.*`{re.escape(switch_of(path))}`", page), path.stem


def test_the_signature_alone_trusts_a_clone(lab):
    clone = lab.run(FOLDER / "clone.yaml", "--set", "aes=off").steps[-1]
    assert clone["facts"]["checks"] == ["allow-list", "signature"]


def test_a_replay_fails_against_mutual_authentication_too(lab):
    run = lab.run(FOLDER / "replayed-reply.yaml", "--set", "aes=mutual")
    assert run.status == 0, run.output
    assert run.step("replay_authentication")["facts"]["recorded_replies"] == 2


@pytest.mark.parametrize(
    "trust, tag, code",
    [
        ({"aes": {"key": KEY}}, {}, "aes_failed"),
        ({"aes": {"key": KEY}}, {"model": "ntp5312"}, "aes_failed"),
        ({"aes": {"key": KEY, "slot": 1}}, {"aes": {"key": KEY, "slot": 2}}, "aes_failed"),
        ({"aes": {"key": KEY}}, {"aes": {"key": KEY}, "config": {"0E": "00FF0000"}}, "aes_failed"),
        ({"aes": {"key": KEY}}, {"aes": {"key": KEY}, "protect": "read_memory"}, "tag_refused"),
        ({"passwords": {"read": PASSWORD}}, {}, "password_refused"),
        ({}, {"privacy": True}, "tag_hidden"),
        ({"privacy": True, "passwords": {"privacy": PASSWORD}}, {"privacy": True}, "password_refused"),
        (
            {"privacy": True, "aes": {"key": KEY}},
            {"privacy": True, "aes": {"key": KEY, "privileges": []}},
            "tag_hidden",
        ),
    ],
)
def test_what_a_policy_turns_away(lab, trust, tag, code):
    run = lab.run(["discover", "authenticate", "read_memory"], bench=bench(trust, tag))
    assert (run.status, run.errors) == (1, [code]), run.output


def test_warn_marks_the_samples_of_a_tag_that_failed_aes(lab):
    trust = {"aes": {"key": KEY, "mode": "mutual"}, "on_failure": "warn"}
    run = lab.run([*START_UP, "measure"], bench=bench(trust, {"aes": {"key": "00" * 16}}))
    assert run.step("authenticate")["facts"]["rejection"] == "aes_failed"
    assert "untrusted" in run.samples("temperature")[0].values(), run.output


def test_hidden_tags_are_told_apart_and_a_stranger_stays_hidden(lab):
    ours = {"aes": {"key": KEY}, "privacy": True}
    run = lab.run(
        ["discover", "field_off", "discover"],
        bench=bench({"aes": {"key": KEY}, "privacy": True}, *[ours] * 4, {**ours, "aes": {"key": "11" * 16}}),
    )
    assert run.status == 0, run.output
    for step in (run.steps[0], run.steps[2]):
        assert sorted(uid[:8] for uid in step["facts"]["uids"]) == ["E0040000"] + ["E0040158"] * 4


def test_a_hidden_tag_that_arrives_later_is_found(lab):
    steps = ["discover", {"simulate": {"tag": 2, "distance": "2 cm"}}, {"wait": "5 ms"}, "discover"]
    late = {"uid": "E004015800000001", "aes": {"key": KEY}, "privacy": True, "distance": "1 m"}
    run = lab.run(steps, bench=bench({"aes": {"key": KEY}, "privacy": True}, {}, late))
    assert run.steps[-1]["facts"]["uids"] == [late["uid"], UID], run.output


def test_protected_tags_can_be_read_in_turn(lab):
    uids = [UID, "E004015800000001"]
    tags = [{"uid": uid, "aes": {"key": KEY}, "protect": "read_memory"} for uid in uids]
    steps = [
        "discover",
        *({"authenticate": {"uid": uid}} for uid in uids),
        *({"read_memory": {"uid": uid, "bytes": 4}} for uid in uids * 2),
    ]
    run = lab.run(steps, bench=bench({"aes": {"key": KEY, "mode": "mutual"}}, *tags))
    assert run.status == 0, run.output


def test_a_password_reveals_a_tag_until_it_is_hidden_again(lab):
    secret = {"passwords": {"privacy": PASSWORD}, "privacy": True}
    run = lab.run(
        ["snoop", "discover", "authenticate", "snoop", "discover", "hide_tag", "snoop"],
        bench=bench(secret, secret),
    )
    assert run.status == 0, run.output
    assert run.values("recognised") == [0, 1, 0]


def test_snooping_cannot_turn_the_field_on_after_a_rejection(lab):
    run = lab.run(
        [
            "discover",
            {"authenticate": None, "expect_failure": "unknown_uid"},
            {"snoop": None, "expect_failure": "shut_down"},
        ],
        bench={"trust": {"uids": []}},
    )
    assert run.status == 0, run.output


@pytest.mark.parametrize(
    "secrets, secret", [({"aes": {"key": KEY}}, KEY), ({"passwords": {"read": PASSWORD}}, PASSWORD)]
)
def test_no_result_holds_a_secret(lab, secrets, secret):
    run = lab.run({**bench(secrets, secrets), "steps": ["discover", "authenticate"]})
    assert run.status == 0, run.output
    texts = [run.output, *(path.read_text(errors="replace") for path in run.folder.iterdir())]
    for form in (secret, bytes.fromhex(secret)[::-1].hex().upper()):
        assert not any(form in text.upper() for text in texts)


@pytest.mark.parametrize(
    "file, advice",
    [
        ({"trust": {"aes": {"key": KEY[:-1]}}}, "neither 32 hex digits nor the name of a file"),
        ({"trust": {"aes": {"key": KEY}, "passwords": {"read": PASSWORD}}}, "either AES keys or passwords"),
        ({"trust": {"privacy": True}}, "needs a secret"),
        (
            {"trust": {"aes": {"key": KEY, "challenge": "fixed"}}, "reader": {"adapter": "/dev/spidev9.9"}},
            "only the virtual",
        ),
        ({"virtual": {"tags": [{"aes": {"key": KEY}, "model": "ntp5312"}]}}, "has no AES"),
    ],
)
def test_bad_trust_is_refused_without_showing_the_key(lab, file, advice):
    run = lab.run(["discover"], bench=file)
    assert run.status == 2 and advice in run.output
    assert KEY[:-1] not in run.output
