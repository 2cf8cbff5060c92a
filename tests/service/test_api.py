"""The API keeps to its description, and holds up under bad requests and a full disk."""
import hashlib
import os
import re
import resource
import socket
from contextlib import ExitStack, closing

import jsonschema
import pytest
from prometheus_client.parser import text_string_to_metric_families

from harness import READOUT, ROOT, START_UP, wait_until
from serving import QUICK, SLEEP, Server, clocked, submission


@pytest.fixture
def server(lab):
    with Server(lab) as server:
        yield server


def test_answers_fit_the_description_and_the_manual_lists_every_route(server):
    description = server.get("/v1/openapi.json")
    for schema in description["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)

    def check(part, value):
        schema = {**part["content"]["application/json"]["schema"], "components": description["components"]}
        jsonschema.Draft202012Validator(schema).validate(value)

    def call(method, path, body=None, name="virtual"):
        operation = description["paths"][path][method.lower()]
        answer = server.ask(method, path.format(id=1, name=name), body)
        if body:
            check(operation["requestBody"], body)
        check(operation["responses"].get(str(answer.status), operation["responses"]["default"]), answer.json)
        return answer.status

    assert call("GET", "/v1/jobs/{id}") == 404
    assert call("POST", "/v1/jobs", {"shipped": ["timing/readout.yaml"], "set": ["samples=3"]}) == 201
    server.ended(1)
    assert call("POST", "/v1/reservations", {"note": "mine"}) == 201
    for path in (
        "jobs",
        "jobs/{id}",
        "jobs/{id}/files",
        "benches",
        "scenarios",
        "status",
        "trends",
        "trends/{id}",
    ):
        assert call("GET", f"/v1/{path}") == 200
    for path in (
        "jobs/{id}/cancel",
        "jobs/{id}/renew",
        "reservations/{id}/renew",
        "benches/{name}/check",
        "session",
    ):
        assert call("POST", f"/v1/{path}") == 200
    assert call("DELETE", "/v1/reservations/{id}") == call("DELETE", "/v1/session") == 200

    manual = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    listed = set(re.findall(r"`(GET|POST|PUT|DELETE) (/[^`?]*)", manual))
    assert {
        (method.upper(), path) for path, methods in description["paths"].items() for method in methods
    } <= listed


def test_a_trend_has_each_runs_statistics(server):
    for degrees in (20, 30):
        tags = [{"sensor": {"temperature": f"{degrees} degC"}}]
        server.ended(
            server.post(
                {"name": "warm", "virtual": {"tags": tags}, "steps": [*START_UP, {"measure": {"count": 3}}]}
            )
        )
    (trend,) = (
        each["id"] for each in server.get("/v1/trends?scenario=warm") if each["metric"] == "temperature"
    )
    points = server.get(f"/v1/trends/{trend}")["points"]
    assert [(point["job"], point["n"], point["median"], point["source"]) for point in points] == [
        (1, 3, 20, "virtual"),
        (2, 3, 30, "virtual"),
    ]
    assert server.get(f"/v1/trends/{trend}?source=hardware")["points"] == []


def test_prometheus_reads_the_metrics(lab):
    name = 'a "b" \\c'
    with Server(lab, benches=[clocked(name)]) as server:
        server.ended(server.post())
        families = text_string_to_metric_families(server.ask("GET", "/metrics").body.decode())
        values = {
            (sample.name, *sample.labels.values()): sample.value
            for family in families
            for sample in family.samples
        }
    assert (
        values["cellbench_jobs_ended_total", "finished", "pass"]
        == values["cellbench_bench_healthy", name]
        == 1
    )


def test_bad_submissions_are_refused_by_name(server):
    file = {"name": "test.yaml"}
    for body, words in [
        (b"{", "malformed"),
        (b"\xff", "malformed"),
        (b"[" * 100_000, "nested"),
        (b"[]", "object"),
        ({}, "at least one"),
        (submission(QUICK, priorty=1), "priorty"),
        (submission(QUICK, priority=1e99), "priority"),
        (submission(QUICK, seed=-1), "seed"),
        (submission(QUICK, files=[file]), "either"),
        (submission(QUICK, files=[{**file, "base64": "a=a="}]), "Base64"),
        (submission(QUICK, set=["x=1"]), "x"),
        (submission({"steps": ["discovr"]}), "test.yaml:1:"),
        (submission({"steps": [{"include": "test.yaml"}]}), "cycle"),
    ]:
        answer = server.ask("POST", "/v1/jobs", body)
        assert answer.status == 400 and words in answer.json["error"]["message"], answer.body
    for path in (
        "/v1/jobs?limit=0",
        "/v1/jobs?state=busy",
        "/v1/jobs?colour=red",
        "/v1/jobs/x",
        "/v1/jobs/%zz",
    ):
        assert server.ask("GET", path).refusal == (400, "bad_request")
    assert server.get("/v1/jobs") == []


def test_malformed_and_oversized_requests_get_a_4xx(server):
    post = b"POST /v1/reservations HTTP/1.1\r\n"
    for request, status in [
        (b"\x16\x03\x01 nonsense\r\n\r\n", 400),
        (b"GET /nothing HTTP/1.1\r\n\r\n", 404),
        (b"PUT /v1/jobs HTTP/1.1\r\n\r\n", 405),
        (b"GET /v1/jobs HTTP/1.1\r\nX: " + b"x" * 20_000, 431),
        (b"POST /v1/jobs HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n", 413),
        (post + b"Content-Length: -1\r\n\r\n", 400),
        (post + b"Transfer-Encoding: chunked\r\n\r\nzz\r\n", 400),
        (post + b"Transfer-Encoding: chunked\r\n\r\n20000\r\n" + b" " * 0x20000, 413),
    ]:
        with server.connect() as connection:
            connection.sendall(request)
            assert connection.recv(12) == b"HTTP/1.1 %d" % status, request[:80]


def test_slow_and_many_clients_keep_nobody_out(server):
    with ExitStack() as stack:
        slow = [stack.enter_context(server.connect()) for _ in range(600)]
        slow[-1].sendall(b"GET /v1/jobs HTTP/1.1\r\nHost")
        assert server.submit(READOUT).status == 0
        assert slow[0].recv(1) == b""
        assert slow[-1].recv(12) == b"HTTP/1.1 408"


def test_requests_on_one_connection_are_answered_in_turn(server):
    with server.connect() as connection:
        connection.sendall(b"GET /v1/jobs HTTP/1.1\r\n\r\n" * 3)
        connection.shutdown(socket.SHUT_WR)
        assert connection.makefile("rb").read().count(b"200 OK") == 3


def test_too_much_of_anything_gets_a_429(lab):
    with Server(lab, "--max-queued", 2, "--max-rate", 1, benches=[clocked()], tcp=True) as server:
        server.began(server.post(SLEEP))
        assert [server.ask("POST", "/v1/jobs", submission(QUICK)).status for _ in range(3)] == [201, 201, 429]
        greedy, modest = server.token("greedy"), server.token("modest")
        assert 429 in (server.ask("GET", "/v1/status", token=greedy).status for _ in range(1000))
        assert server.ask("GET", "/v1/status", token=modest).status == 200
        with ExitStack() as stack:
            streams = [
                stack.enter_context(closing(server.open("GET", "/v1/jobs/2/events"))) for _ in range(400)
            ]
            assert streams[-1].status == 429 and server.get("/v1/status")["queued"] == 2


def test_a_full_disk_fails_the_job_and_harms_no_stored_result(server):
    def limit_files(size, process=server.process.pid):
        resource.prlimit(process, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def digests(number):
        folder = server.results(number).folder
        return {name: hashlib.sha256((folder / name).read_bytes()).digest() for name in os.listdir(folder)}

    assert server.submit(READOUT).status == 0
    before = server.job(1), digests(1)
    endless = server.post({"steps": [*START_UP, {"measure": {"count": 100_000_000}}]})
    limit_files(1, server.began(endless, "measure"))
    followed = server.cli("jobs", "--follow", endless, "--out", "cut")
    assert followed.returncode == 3 and "write_failed" in followed.stderr
    assert server.fate(2) == ("finished", "write_failed")

    held = server.call("POST", "/v1/reservations")["id"]
    queued = server.post()
    limit_files(1)
    assert server.ask("POST", "/v1/jobs", submission(QUICK)).refusal == (507, "store_full")
    server.call("DELETE", f"/v1/reservations/{held}")
    wait_until(lambda: server.get("/v1/status")["problem"])
    assert server.job(queued)["state"] == "queued"

    limit_files(resource.RLIM_INFINITY)
    assert server.submit(READOUT).status == 0
    assert server.end() == 0
    server.start()
    assert server.fate(queued) == ("finished", None)
    assert (server.job(1), digests(1)) == before and server.is_intact()
