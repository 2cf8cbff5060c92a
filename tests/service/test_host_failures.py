"""The daemon loses and confuses nothing when its host runs short, and no job or client can exhaust it."""
import json
import re
import shutil
import signal
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from hardship import without_descriptors
from harness import START_UP, cellbench, wait_until
from serving import QUICK, SLEEP, Server, clocked, submission
from small_disk import NoSmallDisk, SmallDisk

FAILING = {"steps": [{"discover": {}, "expect": {"tags": {"min": 2}}}]}
ENDLESS = {"steps": [*START_UP, {"measure": {"count": 100_000_000}}], "finally": ["field_off"]}
MANY_TAGS = {"sweep": {"a": {"from": 1, "to": 10000}}, "virtual": {"tags": 1000}, "steps": ["discover"]}
# Each point has a set-up of its own, with tags to be signed.
SLOW_TO_CHECK = {**MANY_TAGS, "virtual": {"usb_round_trip": "${a} us", "tags": [{}] * 40}}


def metric(server, name):
    return int(re.search(rf"^cellbench_{name} (\d+)", server.ask("GET", "/metrics").body.decode(), re.M)[1])


def assert_reports_name(folder, limit):
    report = json.loads((folder / "report.json").read_text())
    assert (report["verdict"], report["error"]["code"], report["exit_status"]) == ("aborted", limit, 3)
    for name in ("junit.xml", "summary.md", "report.html"):
        assert "reached its limit" in (folder / name).read_text(), name


def memory_of(process):
    return 1024 * int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[1])


def queue_behind_a_long_job(server):
    blocker = server.post(SLEEP)
    server.began(blocker)
    return blocker, [server.post() for _ in range(5)]


def test_the_queue_waits_out_a_full_disk(lab):
    try:
        disk = SmallDisk(lab.folder / "state", 16)
    except NoSmallDisk as reason:
        pytest.skip(f"needs a mount namespace: {reason}")
    with disk, Server(lab, benches=[clocked()], wrapper=disk.wrapper) as server:
        blocker, queued = queue_behind_a_long_job(server)
        with disk.full():
            server.call("POST", f"/v1/jobs/{blocker}/cancel")
            wait_until(lambda: (status := server.get("/v1/status")).get("problem") or not status["queued"])
            assert [server.job(number)["state"] for number in queued] == ["queued"] * 5
            assert "Free some space" in server.cli("jobs").stderr
            assert metric(server, "queue_held_up") == 1
        assert [server.ended(number)["verdict"] for number in queued] == ["pass"] * 5
        assert server.get("/v1/status")["problem"] is None


def test_the_queue_waits_for_descriptors(lab):
    hold = {"command": ["sh", "-c", "until [ -e go ]; do sleep 0.05; done"], "timeout": "2 min"}
    with Server(lab, benches=[clocked(actions={"hold": hold})]) as server:
        server.began(server.post({"steps": [{"action": {"name": "hold"}}]}), "action")
        queued = [server.post() for _ in range(5)]
        with without_descriptors(server):
            lab.file("go", "")
            wait_until(lambda: re.search("queue waits.*open files|job 6 ended", server.log.read_text()))
        assert [server.ended(number)["verdict"] for number in queued] == ["pass"] * 5


def test_streams_leave_the_descriptors_that_jobs_need(lab):
    with Server(lab, benches=[clocked()], wrapper=["prlimit", "--nofile=64"]) as server, ExitStack() as stack:
        assert "only 30 connections" in server.log.read_text()
        blocker, queued = queue_behind_a_long_job(server)
        streams = [stack.enter_context(closing(server.open("GET", "/v1/events"))) for _ in range(70)]
        assert (streams[0].status, streams[-1].status) == (200, 429)
        server.call("POST", f"/v1/jobs/{blocker}/cancel")
        assert [server.ended(number)["verdict"] for number in queued] == ["pass"] * 5


def back_up(server, name):
    server.end()
    shutil.copy(server.state / "cellbench.db", name)
    server.start()


def restore(server, name):
    server.end()
    shutil.copy(name, server.state / "cellbench.db")
    server.start()


def test_after_a_restored_database_no_id_with_results_is_used_again(lab):
    with Server(lab) as server:
        back_up(server, "empty.db")
        assert server.submit(["discover"]).status == 0
        restore(server, "empty.db")
        failed = server.submit(FAILING)
        assert (failed.status, failed.report["verdict"]) == (1, "fail")
        assert [job["id"] for job in server.get("/v1/jobs")] == [2]
        assert server.results(1).report["verdict"] == "pass"


def test_a_restored_queue_runs_no_job_twice_and_takes_no_other_folder(lab):
    with Server(lab) as server:
        back_up(server, "empty.db")
        held = server.call("POST", "/v1/reservations")["id"]
        assert server.post(FAILING) == 1
        back_up(server, "queued.db")
        restore(server, "empty.db")
        assert server.ended(server.post())["id"] == 1
        back_up(server, "passed.db")

        restore(server, "queued.db")
        assert server.get("/v1/jobs/1/files") == []
        server.call("DELETE", f"/v1/reservations/{held}")
        assert server.ended(1)["verdict"] == server.results(1).report["verdict"] == "fail"
        assert server.results("1.1").report["verdict"] == "pass"
        restore(server, "queued.db")
        assert server.fate(1) == ("interrupted", "server_stopped")
        restore(server, "passed.db")
        assert server.get("/v1/jobs/1/files") == []
    with Server(lab, "--keep-for", "1s") as server:
        wait_until(lambda: server.get("/v1/jobs") == [])
        assert server.results(1).report["verdict"] == "fail"


def test_a_waiting_client_notices_that_its_id_has_gone_to_another_job(lab):
    with Server(lab) as server:
        back_up(server, "empty.db")
        server.call("POST", "/v1/reservations")
        client = server.client("submit", lab.file("failing.yaml", FAILING), "--out", "out")
        wait_until(lambda: metric(server, "event_streams") == 1)
        client.send_signal(signal.SIGSTOP)
        restore(server, "empty.db")
        assert server.ended(server.post())["id"] == 1
        client.send_signal(signal.SIGCONT)
        assert client.wait(120) == 3 and "job_lost" in client.stdout.read()


def test_a_sweep_over_many_tags_is_checked_without_making_them(lab):
    assert cellbench("check", lab.file("many.yaml", MANY_TAGS), timeout=120).returncode == 0


def test_a_check_has_a_deadline(lab):
    with Server(lab, "--check-timeout", "300ms") as server:
        assert server.ask("POST", "/v1/jobs", submission(SLOW_TO_CHECK)).refusal == (422, "check_timeout")
        assert server.get("/v1/jobs") == []


def test_a_check_holds_up_no_other_and_ends_with_its_client_and_with_the_daemon(lab):
    body = json.dumps(submission(SLOW_TO_CHECK)).encode()
    with Server(lab, "--check-timeout", "1h", tcp=True) as server, ExitStack() as stack:
        head = f"POST /v1/jobs HTTP/1.1\r\nAuthorization: Bearer {server.token('ci')}\r\n"
        clients = [stack.enter_context(server.connect(tcp)) for tcp in (False, True, False)]
        for client in clients:
            client.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
        assert server.post() == 1
        for client in clients[:2]:
            client.close()
        wait_until(lambda: b'{code="503"} 2' in server.ask("GET", "/metrics").body)
        assert server.end() == 0
        server.start()
        assert len(server.get("/v1/jobs")) == 1


def test_large_bodies_have_a_total(lab):
    head = b"POST /v1/jobs HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 16777216\r\n\r\n"
    with Server(lab) as server, ExitStack() as stack:
        def status():
            connection = stack.enter_context(server.connect())
            connection.sendall(head)
            return int(connection.recv(12)[9:])

        assert [status() for _ in range(10)] == [100] * 8 + [429] * 2
        assert server.fate(server.post()) == ("finished", None)
        stack.close()
        wait_until(lambda: status() == 100)


def test_a_client_that_is_suspended_keeps_its_job(lab):
    chatty = {"steps": [{"repeat": "1 h", "steps": [{"wait": "5 ms", "label": "x" * 4000}]}]}
    with Server(lab, benches=[clocked()]) as server:
        client = server.client("submit", lab.file("chatty.yaml", chatty), "--out", "out")
        wait_until(lambda: metric(server, "event_streams") == 1)
        client.send_signal(signal.SIGSTOP)
        time.sleep(14)
        assert server.job(1)["state"] == "running"
        server.call("POST", "/v1/jobs/1/cancel")
        client.send_signal(signal.SIGCONT)
        assert "job_cancelled" in client.communicate(timeout=120)[0]


def test_a_job_at_its_disk_limit_tears_down_and_keeps_its_samples(lab):
    with Server(lab, "--job-disk", "1MB") as server:
        cut = server.submit(ENDLESS)
        assert cut.status == 3 and "[disk_limit]" in cut.output and "--job-disk" in cut.output
        assert server.fate(1) == ("interrupted", "disk_limit")
        assert len(cut.values("temperature")) > 1000 and cut.step("field_off")["verdict"] == "pass"
        assert_reports_name(cut.folder, "disk_limit")
        assert server.fate(server.post()) == ("finished", None)


def test_a_job_that_is_killed_at_its_limit_has_reports_that_say_so(lab):
    with Server(lab, "--job-disk", "1MB", benches=[clocked()]) as server:
        job = server.post({**SLEEP, "finally": [{"wait": "50 s"}]})
        server.began(job)
        folder = server.results(job).folder
        wait_until(lambda: '"name":"wait"' in (folder / "journal.jsonl").read_text())
        with open(folder / "sparse", "wb") as file:
            file.truncate(100_000_000)
        assert server.fate(job) == ("interrupted", "disk_limit")
        cellbench("report", folder)
        assert_reports_name(folder, "disk_limit")


def test_a_job_at_its_memory_limit_harms_no_other(lab):
    benches = [clocked("a"), clocked("b")]
    with Server(lab, benches=benches) as server:
        usual = memory_of(server.began(server.post(SLEEP)))
    with Server(lab, "--job-memory", f"{usual + 8_000_000} B", benches=benches) as server:
        other = server.post(SLEEP, bench="b")
        heavy = submission(SLEEP, bench="a")
        heavy["files"] += [{"name": f"{n}.csv", "text": "x" * 200_000} for n in range(40)]
        assert server.fate(server.call("POST", "/v1/jobs", heavy)["id"]) == ("interrupted", "memory_limit")
        assert_reports_name(server.results(other + 1).folder, "memory_limit")
        assert server.fate(server.post(QUICK, bench="a")) == ("finished", None)
        assert server.job(other)["state"] == "running"


@pytest.mark.parametrize("size", ["5", "2 s", "-1GB", "10kB"])
def test_a_limit_must_be_a_size(lab, size):
    refused = cellbench("serve", "--state", "state", f"--job-memory={size}", timeout=60)
    assert refused.returncode == 2 and "--job-memory" in refused.stderr
