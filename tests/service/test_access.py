"""Who may do what."""
import os
import re
import stat
import subprocess
from contextlib import closing

import pytest

from harness import READOUT, cellbench
from serving import QUICK, Server, submission

ACTION = {"command": ["touch", "marked"]}


@pytest.fixture
def server(lab):
    with Server(lab, tcp=True) as server:
        yield server


def routes(server):
    """Every route of the description, so that a new one is tested without being listed here."""
    for path, methods in server.get("/v1/openapi.json")["paths"].items():
        for method in methods:
            yield method.upper(), re.sub(r"\{\w+\}", "1", path)


def test_every_route_needs_a_token_and_each_changing_one_needs_run_access(server):
    read, revoked = server.token("viewer", "read"), server.token("former")
    assert cellbench("token", "revoke", "former", "--state", server.state).returncode == 0
    cookie = server.ask("POST", "/v1/session", token=server.token("ci")).headers["Set-Cookie"].split(";")[0]
    every = list(routes(server))
    assert ("POST", "/v1/jobs") in every and len(every) >= 24
    for method, path in every:
        for token in (None, "cellbench_" + "0" * 64, revoked):
            assert server.ask(method, path, token=token, tcp=True).refusal == (401, "unauthorized"), path
        if method != "GET":
            assert server.ask(method, path, headers={"Cookie": cookie}, tcp=True).refusal == (
                401,
                "unauthorized",
            ), path
        if method != "GET" and path != "/v1/session":
            assert server.ask(method, path, token=read).refusal == (403, "forbidden"), path
    assert server.get("/v1/jobs", token=read) == []
    assert server.get("/v1/status", token=read)["access"] == "read"


def test_another_sites_page_is_refused_even_with_credentials(server):
    token = server.token("ci")
    for method, path in routes(server):
        for headers in (
            {"Origin": "http://other.invalid"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "same-site"},
        ):
            answer = server.ask(method, path, headers=headers, token=token)
            assert (
                answer.refusal == (403, "forbidden") and "Access-Control-Allow-Origin" not in answer.headers
            )
    own = {"Origin": server.url, "Sec-Fetch-Site": "same-origin"}
    assert server.call("POST", "/v1/jobs", submission(QUICK), headers=own, token=token)["user"] == "ci"


def test_tokens_are_stored_hashed_and_revoking_ends_their_sessions_and_streams(server):
    token = server.token("ci")
    assert not any(token[-64:].encode() in file.read_bytes() for file in server.state.glob("cellbench.db*"))
    assert "ci" in cellbench("token", "list", "--state", server.state).stdout
    assert cellbench("token", "create", "ci", "--state", server.state).returncode == 2

    given = server.ask("POST", "/v1/session", token=token).headers["Set-Cookie"]
    assert "HttpOnly" in given and "SameSite=Strict" in given
    browser = {"headers": {"Cookie": "other=1; " + given.split(";")[0]}, "tcp": True}
    with closing(server.events("/v1/events", **browser)) as events:
        cellbench("token", "revoke", "ci", "--state", server.state)
        assert {name for name, _ in events} == {"bench"}
    assert server.ask("GET", "/v1/jobs", **browser).status == 401


def test_the_socket_and_the_state_are_closed_to_other_users(server):
    for path in (server.socket, server.state, server.state / "cellbench.db"):
        assert stat.S_IMODE(path.stat().st_mode) & 0o007 == 0


@pytest.mark.parametrize("address", ["0.0.0.0:0", "http://0.0.0.0:0", "https://127.0.0.1:0"])
def test_tls_is_needed_anywhere_but_on_loopback(lab, address):
    refused = cellbench("serve", "--state", "state", "--listen", address)
    assert refused.returncode == 2 and "bad_usage" in refused.stderr and os.listdir(lab.folder) == []


def test_submit_over_tls_checks_the_certificate(lab):
    subprocess.run(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem "
        "-subj /CN=lab -addext subjectAltName=IP:127.0.0.1".split(),
        check=True,
        capture_output=True,
    )
    with Server(lab, "--tls-cert", "cert.pem", "--tls-key", "key.pem", tcp="https://127.0.0.1:0") as server:
        token = ["--token-file", lab.file("token", server.token("ci") + "\r\n")]

        def submit(url, *more):
            return cellbench("submit", READOUT, "--server", url, *more)

        assert submit(server.url, "--ca", "cert.pem", *token).returncode == 0
        assert "unauthorized" in submit(server.url, "--ca", "cert.pem").stderr
        assert "certificate verify failed" in submit(server.url, *token).stderr
        assert (
            "certificate verify failed"
            in submit(server.url.replace("127.0.0.1", "localhost"), "--ca", "cert.pem", *token).stderr
        )


def test_a_submitted_scenario_cannot_reach_the_servers_files(lab, server):
    part = lab.file("part.yaml", {"name": "private words", "steps": ["field_off"]})
    key = lab.file("key.hex", "private words")
    for body in (
        submission({"steps": [{"include": str(part)}]}),
        submission({"steps": [{"include": "part.yaml"}]}),
        submission({**QUICK, "trust": {"keys": [str(key)]}}),
        {"scenarios": [str(part)]},
        {"shipped": [str(part)]},
        {"shipped": ["../fixtures"]},
        submission({**QUICK, "reader": {"adapter": str(key)}}),
    ):
        answer = server.ask("POST", "/v1/jobs", body)
        assert answer.status == 400 and b"private words" not in answer.body, body

    planted = {"name": str(lab.folder / "planted"), "text": "x"}
    number = server.post(files=[*submission(QUICK)["files"], planted])
    assert server.fate(number) == ("finished", None) and not (lab.folder / "planted").exists()
    (server.results(number).folder / "link").symlink_to(key)
    for name in ("link", "..%2F..%2Fcellbench.db", "..", "%2E%2E"):
        assert server.ask("GET", f"/v1/jobs/{number}/files/{name}").status == 404


def test_a_submitted_scenario_runs_only_what_the_bench_file_declares(lab):
    with Server(lab, benches=[{"name": "desk", "actions": {"mark": ACTION}}]) as server:
        assert server.ask("POST", "/v1/jobs", submission({**QUICK, "actions": {"own": ACTION}})).status == 400
        assert server.fate(server.post({"steps": [{"action": {"name": "own"}}]})) == (
            "finished",
            "nothing_ran",
        )
        assert not (lab.folder / "marked").exists()
        assert server.fate(server.post({"steps": [{"action": {"name": "mark"}}]})) == ("finished", None)
        assert (lab.folder / "marked").exists()
