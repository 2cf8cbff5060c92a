"""The gateway inside a scenario, with and without a broker."""
import socket
import subprocess

import pytest

from acquisition import Mosquitto, authority, daemon, records_of, state_of
from harness import PROGRAM, ROOT, Results, cellbench, wait_until

SCENARIOS = ROOT / "scenarios/gateway"
TO_BROKER = SCENARIOS / "to_broker.yaml"
LOG = {"log": {"count": 10, "temperature": "25 degC"}}
THREATS = {
    "eavesdropping": "plaintext_exposed",
    "tampering": "passport_differs",
    "replay": "passport_differs",
    "reordering": "passport_differs",
    "false_gateway": "passport_differs",
    "false_broker": "false_broker_trusted",
}


@pytest.fixture
def broker(lab):
    with Mosquitto(lab) as broker:
        yield broker


@pytest.mark.parametrize("threat", THREATS)
def test_a_threat_is_met_only_with_its_countermeasure(lab, threat):
    met = lab.run(SCENARIOS / f"{threat}.yaml")
    assert met.status == 0, met.output
    bare = lab.run(SCENARIOS / f"{threat}.yaml", "--set", "countermeasure=false")
    assert (bare.status, set(bare.errors)) == (1, {THREATS[threat]}), bare.output


def test_every_scenario_passes_through_a_broker(lab, broker):
    run = lab.run(SCENARIOS, "--set", "blocks=20", bench=broker.bench())
    assert run.status == 0, run.output
    assert [each["name"] for each in run.report["scenarios"] if each["verdict"] != "pass"] == []
    assert {"spool_time", "broker_time", "transit_time", "store_time", "total_time"} <= set(
        run.step("deliver")["metrics"]
    )
    assert run.step("deliver")["metrics"]["transit_time"]["wall_clock"]


@pytest.mark.parametrize("tls", [True, False])
def test_mosquitto_sub_gets_the_blocks_as_sealed_and_no_plaintext(lab, tls):
    with Mosquitto(lab, tls) as broker, broker.subscriber(
        "cellbench/+/up/#", "-C", 21, "-F", "%q %x"
    ) as subscriber:
        run = lab.run(TO_BROKER, bench=broker.bench())
        assert run.status == 0, run.output
        heard = [line.split() for line in subscriber.communicate(timeout=120)[0].decode().splitlines()]
    assert {qos for qos, _ in heard} == {"1"}
    payloads = [bytes.fromhex(text) for _, text in heard]
    assert payloads == records_of(run.folder / "secure-1.cblog")
    for plain in (b"bench pack", b"chemistry", bytes.fromhex("019088029088"), bytes.fromhex("0F09C410")):
        assert plain not in b"".join(payloads)
    assert "bench pack" in (run.folder / "passport-1-unit-1.html").read_text()


def test_the_demo_runs(lab):
    done = subprocess.run(
        [ROOT / "packaging/demo-gateway.sh", PROGRAM, "--out", "demo", "--set", "blocks=5"],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert Results(lab.folder / "demo").step("gateway")["facts"]["way"].startswith("mqtts://")
    assert (lab.folder / "demo/passport-1-unit-1.html").exists()


def test_a_refused_connection_names_the_reason(lab, broker):
    def openssl(*arguments):
        subprocess.run(["openssl", *arguments], cwd=broker.folder, check=True, capture_output=True)

    openssl("req", "-x509", "-key", "client.key", "-subj", "/CN=stranger", "-out", "stranger.pem")
    openssl("req", "-new", "-key", "client.key", "-subj", "/CN=old", "-out", "old.csr")
    openssl(
        "x509",
        "-req",
        "-in",
        "old.csr",
        "-CA",
        "ca.pem",
        "-CAkey",
        "ca.key",
        "-days",
        "-1",
        "-out",
        "old.pem",
    )
    stranger, old = str(broker.folder / "stranger.pem"), str(broker.folder / "old.pem")
    for change, code, reason in [
        ({"ca": stranger}, "broker_refused", "its certificate is refused"),
        ({"broker": f"mqtts://localhost:{broker.port}"}, "broker_refused", "hostname mismatch"),
        ({"certificate": stranger}, "broker_refused", "unknown CA"),
        ({"certificate": None, "key": None}, "broker_refused", "certificate required"),
        ({"certificate": old}, "bad_certificate", "has expired"),
        ({"key": str(broker.folder / "broker.key")}, "bad_certificate", "mismatch"),
        ({"ca": str(broker.folder / "none.pem")}, "bad_certificate", "No such file"),
    ]:
        run = lab.run(["gateway"], bench=broker.bench(**change))
        assert run.errors == [code] and reason in run.step("gateway")["error"]["message"], run.output


def test_a_false_brokers_refusal_names_the_flaw(lab):
    run = lab.run(SCENARIOS / "false_broker.yaml")
    for step, reason in zip(run.steps, ["self-signed", "has expired", "address mismatch"], strict=True):
        assert reason in step["facts"]["refusal"]


def test_an_absent_broker_is_the_benchs_fault(lab):
    with socket.socket() as held:  # It does not listen, and nobody else can.
        held.bind(("127.0.0.1", 0))
        port = held.getsockname()[1]
        run = lab.run(
            [{"gateway": {"patience": "300 ms"}}], bench={"gateway": {"broker": f"mqtt://127.0.0.1:{port}"}}
        )
    assert (run.status, run.errors) == (3, ["broker_unreachable"])


@pytest.mark.parametrize(
    "section, advice",
    [
        ({"broker": "mqtt://broker.invalid"}, "use mqtts://"),
        ({"broker": "127.0.0.1:1883"}, "is written"),
        ({"broker": "mqtts://a.invalid:99999"}, "1 to 65535"),
        ({"broker": "mqtts://"}, "host name"),
        ({"broker": "mqtts://me:secret@a.invalid"}, "password_file"),
        ({"topic": "a/#"}, "a topic has"),
        ({"broker": "mqtts://a.invalid", "certificate": "c.pem"}, "needs `key`"),
        ({"name": "a/b"}, "name has"),
        ({"broker": "mqtt://[::1]", "ca": "c.pem"}, "is for TLS"),
    ],
)
def test_a_bad_section_is_refused_with_its_place(lab, section, advice):
    done = cellbench("check", lab.file("bench.yaml", {"reader": {}, "gateway": section}))
    assert done.returncode == 2 and "bench.yaml:1:" in done.stderr and advice in done.stderr, done.stderr


def test_a_full_spool_stops_the_log_and_keeps_what_it_acknowledged(lab):
    run = lab.run(
        [
            "mcu_session",
            {"gateway": {"spool_limit": 4}},
            {"uplink": "down"},
            {**LOG, "expect_failure": "spool_full"},
            {"deliver": None, "expect_failure": "not_delivered"},
            {"uplink": "up"},
            "deliver",
            "verify_passport",
        ]
    )
    assert run.status == 0, run.output
    assert run.values("blocks") == [3]


def test_a_small_spool_pushes_back(lab, broker):
    run = lab.run(
        [
            {"gateway": {"spool_limit": 5}},
            {"gateway_load": {"count": 60, "units": 2}},
            "deliver",
            "verify_passport",
        ],
        bench=broker.bench(),
    )
    assert run.status == 0 and "spool is full" in run.output and run.values("blocks") == [60], run.output


def test_a_block_that_the_broker_drops_comes_again(lab):
    run = lab.run(["mcu_session", "gateway", {"attack_uplink": "drop"}, LOG, "deliver", "verify_passport"])
    assert run.status == 0 and run.values("late") == [1], run.output


def test_a_job_feeds_the_daemons_end_system_and_a_later_one_sends_what_was_left(lab, broker):
    bench = {
        "name": "desk",
        "mcu": {"ca": str(authority(lab))},
        **broker.bench(spool=str(lab.folder / "spool.db")),
    }
    early = lab.run(
        ["mcu_session", {"gateway": {"end_system": "remote", "patience": "100 ms"}}, LOG, "deliver"],
        bench=bench,
    )
    assert early.errors == ["not_delivered"], early.output
    with daemon(lab, "d", "--end-system", authority(lab), uplink=bench, benches=[bench]) as server:
        wait_until(lambda: state_of(server, "end_system")["subscribed"])
        job = server.submit(ROOT / "docs/examples/to_daemon.yaml", "--seed", 2)
        assert job.status == 0, job.output
        passport = server.get("/v1/passports/1")
    assert (passport["samples"], passport["chain"], len(passport["lives"])) == (30, "intact", 2)
    assert "test bench, virtual" in str(passport)
