"""Submitting, queueing, stopping and keeping jobs."""
import json
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from harness import READOUT, START_UP, cellbench, wait_until
from serving import QUICK, SLEEP, Server, clocked, submission


@pytest.fixture
def desk(lab):
    with Server(lab, benches=[clocked()]) as server:
        yield server


def lines_but_for_the_host(run):
    return [
        line
        for line in run.process.stdout.splitlines()
        if not line.startswith(("Reports:", "The host computed"))
    ]


@pytest.mark.parametrize(
    "scenario, status",
    [
        (READOUT, 0),
        ([*START_UP, {"measure": {"count": 3}, "expect": {"temperature": {"max": "0 degC"}}}], 1),
        ({"name": "skipped", "requires": ["hardware"], "steps": ["discover"]}, 1),
    ],
)
def test_submit_ends_as_run_does(lab, scenario, status):
    file = lab.file("same.yaml", {"steps": scenario} if isinstance(scenario, list) else scenario)
    with Server(lab) as server:
        options = ["--seed", 2**64 - 1, "--meta", "dut=SN 7", *(["--trace", "--record"] if status else [])]
        here, there = lab.run(file, *options), server.submit(file, *options)
    assert here.status == there.status == status, there.output
    assert there.report["meta"] == {"dut": "SN 7"}
    assert lines_but_for_the_host(here) == lines_but_for_the_host(there)
    assert sorted(os.listdir(here.folder)) == sorted(os.listdir(there.folder))
    assert (here.folder / "samples.csv").read_text() == (there.folder / "samples.csv").read_text()


def test_included_files_go_along_and_mistakes_stay_at_home(lab, desk):
    lab.file("_part.yaml", {"params": {"time": "1 ms"}, "steps": [{"wait": {"time": "${time}"}}]})
    with_include = lab.file("outer.yaml", {"steps": [{"include": "_part.yaml"}]})
    held = desk.call("POST", "/v1/reservations")["id"]
    number = int(desk.cli("submit", with_include, "--detach").stdout)
    (lab.folder / "_part.yaml").unlink()
    desk.call("DELETE", f"/v1/reservations/{held}")
    assert desk.cli("jobs", "--follow", number, "--out", "later").returncode == 0
    assert "wait" in (lab.folder / "later/steps.csv").read_text()

    assert desk.submit(["discovr"]).status == 2
    assert "no_bench_fits" in desk.submit(QUICK, "--require", "virtual").output
    assert "no_bench_fits" in desk.submit(QUICK, "--bench", "attic").output
    assert "results_exist" in desk.cli("submit", READOUT, "--out", "later").stderr
    assert [job["id"] for job in json.loads(desk.cli("jobs", "--json").stdout)] == [number]


def test_without_a_server_submit_says_so_and_leaves_nothing(lab):
    done = cellbench("submit", READOUT, "--server", "nobody.sock")
    assert (done.returncode, os.listdir(lab.folder)) == (3, []) and "server_unreachable" in done.stderr


def test_jobs_queue_by_priority_and_by_what_they_require(lab):
    with Server(lab, "--virtual", 1, benches=[clocked()]) as server:
        blocker = server.post(SLEEP, requires=["hardware"])
        server.began(blocker)
        real = {**QUICK, "requires": ["hardware"]}
        low, first, second, high = (server.post(real, priority=priority) for priority in (-1, 0, 0, 5))
        assert (
            server.ended(server.post({"steps": ["discover"], "requires": ["virtual"]}))["bench"] == "virtual"
        )
        assert len(server.get("/v1/jobs?state=queued")) == 4
        server.call("POST", f"/v1/jobs/{blocker}/cancel")
        assert sorted([low, first, second, high], key=lambda job: server.ended(job)["started"]) == [
            high,
            first,
            second,
            low,
        ]


def test_benches_that_share_a_lock_take_turns(lab):
    with Server(lab, benches=[clocked("a", lock="chamber"), clocked("b", lock="chamber")]) as server:
        first = server.post(SLEEP, bench="a")
        server.began(first)
        second = server.post(bench="b")
        assert server.job(second)["state"] == "queued"
        server.call("POST", f"/v1/jobs/{first}/cancel")
        assert server.fate(second) == ("finished", None)


def test_one_key_makes_one_job(desk):
    def send(body):
        return desk.ask("POST", "/v1/jobs", body, headers={"Idempotency-Key": "nightly"})

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(send, [submission(QUICK)] * 8))
    assert sorted(answer.status for answer in answers) == [200] * 7 + [201]
    desk.ended(1)
    desk.restart()
    assert {answer.json["id"] for answer in [*answers, send(submission(QUICK))]} == {1}
    assert send(submission(SLEEP)).refusal == (422, "key_reused")


def test_cancelling_works_in_every_state_and_runs_the_teardown(desk):
    running, queued = desk.post(SLEEP), desk.post(SLEEP)
    desk.began(running)
    for number in (queued, running, running):
        assert json.loads(desk.cli("jobs", "--cancel", number, "--json").stdout)[0]["state"] == "cancelled"
    assert desk.job(queued)["started"] is None
    assert [step["verdict"] for step in desk.results(running).steps] == ["aborted", "pass"]

    starting = desk.post(SLEEP)
    desk.call("POST", f"/v1/jobs/{starting}/cancel")
    assert desk.fate(starting) == ("cancelled", "job_cancelled")
    finished = desk.ended(desk.post())
    assert desk.call("POST", f"/v1/jobs/{finished['id']}/cancel") == finished


def test_queue_and_run_time_outs_are_separate(desk):
    running = desk.post(SLEEP)
    patient = desk.post(SLEEP, run_timeout_ms=100)
    assert desk.fate(desk.post(queue_timeout_ms=200)) == ("timed_out", "queue_timeout")
    assert desk.job(patient)["state"] == "queued"
    desk.call("POST", f"/v1/jobs/{running}/cancel")
    assert desk.fate(patient) == ("timed_out", "run_timeout")
    late = desk.submit(SLEEP, "--run-timeout", "100ms")
    assert late.status == 3 and "run_timeout" in late.output


def test_a_stuck_worker_is_killed_and_its_results_are_kept(lab):
    with Server(lab, "--stop-grace", "200ms", benches=[clocked()]) as server:
        stuck = server.post({"steps": ["field_off", *SLEEP["steps"]]})
        worker = server.began(stuck)
        wait_until(lambda: "wait" in (server.results(stuck).folder / "journal.jsonl").read_text())
        os.kill(worker, signal.SIGSTOP)
        server.call("POST", f"/v1/jobs/{stuck}/cancel")
        assert server.fate(stuck) == ("cancelled", "job_cancelled")
        assert [step["verdict"] for step in server.results(stuck).steps] == ["pass", "aborted"]
        assert server.fate(server.post()) == ("finished", None)


def waiting_client(lab, server):
    client = server.client("submit", lab.file("sleep.yaml", SLEEP), "--out", "out")
    wait_until(lambda: b"cellbench_event_streams 1" in server.ask("GET", "/metrics").body)
    return client, server.began(1)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_client_cancels_its_job_and_still_brings_the_reports(lab, desk, how):
    client, _ = waiting_client(lab, desk)
    client.send_signal(how)
    assert client.wait(120) == 128 + how
    assert json.loads((lab.folder / "out/report.json").read_text())["verdict"] == "aborted"
    assert desk.fate(1) == ("cancelled", "job_cancelled")


def test_a_job_ends_with_its_client_or_its_lease(lab, desk):
    client, _ = waiting_client(lab, desk)
    assert desk.fate(desk.post(lease_ms=100)) == ("cancelled", "job_abandoned")
    assert desk.job(1)["state"] == "running"
    client.kill()
    assert desk.fate(1) == ("cancelled", "job_abandoned")


@pytest.mark.parametrize("victim, code", [("worker", "worker_died"), ("daemon", "server_stopped")])
def test_after_a_kill_the_client_is_told_and_the_queue_goes_on(lab, desk, victim, code):
    client, worker = waiting_client(lab, desk)
    queued = desk.post()
    os.kill(worker, signal.SIGKILL) if victim == "worker" else desk.restart()
    assert client.wait(120) == 3 and code in client.stdout.read()
    assert (desk.fate(1), desk.fate(queued)) == (("interrupted", code), ("finished", None))
    assert desk.log.read_text().count("job 1 runs on") == 1


def test_a_worker_that_outlives_the_daemon_keeps_the_bench_until_its_teardown_is_done(desk):
    slow = desk.post({**SLEEP, "finally": [{"wait": {"time": "500 ms"}}]})
    desk.began(slow)
    queued = desk.post()
    desk.restart()
    assert desk.fate(queued) == ("finished", None)
    assert [step["verdict"] for step in desk.results(slow).steps] == ["aborted", "pass"]


def test_stopping_the_daemon_tears_down_and_keeps_the_queue(desk):
    running, queued = desk.post(SLEEP), desk.post()
    desk.began(running)
    second = cellbench("serve", "--state", desk.state, "--listen", "other.sock")
    assert second.returncode == 3 and "state_in_use" in second.stderr
    assert desk.end() == 0 and not desk.socket.exists()
    assert desk.results(running).step("field_off")["verdict"] == "pass"
    desk.start()
    assert (desk.fate(running), desk.fate(queued)) == (("interrupted", "server_stopped"), ("finished", None))


def test_events_carry_steps_progress_and_samples(lab):
    with Server(lab) as server, closing(server.events("/v1/events")) as events:
        number = server.post({"steps": [*START_UP, {"measure": {"count": 100_000_000}}]})
        assert events.until("progress", job=number)["total"] == 100_000_000
        points = events.until("samples", metric="temperature")["points"]
        assert {value for _, value in points} == {25} and points == sorted(points)
        server.call("POST", f"/v1/jobs/{number}/cancel")
        assert events.until("job", state="cancelled")["id"] == number


def test_results_expire_only_by_the_policy(lab):
    with Server(lab) as server:
        numbers = [server.ended(server.post({**QUICK, "name": f"n{n}"}))["id"] for n in range(4)]
        assert server.get("/v1/status")["retention"] == "All results are kept."
    with Server(lab, "--keep-jobs", 3, "--keep-for", "30d") as server:
        wait_until(lambda: len(server.get("/v1/jobs")) == 3)
        with server.database() as database, database:
            database.execute("UPDATE jobs SET ended_ms = ended_ms - 31 * 86400000 WHERE id = ?", [numbers[2]])
        wait_until(lambda: len(server.get("/v1/jobs")) == 2)
        assert sorted(os.listdir(server.state / "jobs")) == [str(numbers[1]), str(numbers[3])]
        assert {trend["scenario"] for trend in server.get("/v1/trends")} == {"n1", "n3"}
        assert server.is_intact()


def test_a_database_of_a_later_release_is_left_alone(lab):
    with Server(lab) as server, server.database() as database, database:
        database.execute("UPDATE schema_versions SET version = 99 WHERE component = 'jobs'")
    refused = cellbench("serve", "--state", server.state, "--listen", server.socket)
    assert refused.returncode == 2 and "store_too_new" in refused.stderr


def test_slips_at_the_command_line_are_pointed_out(lab, desk):
    folder = cellbench("jobs", "--server", desk.state)
    assert folder.returncode == 2 and str(desk.state / "cellbench.sock") in folder.stderr

    number = desk.post()
    desk.ended(number)
    late = desk.cli("jobs", "--cancel", number)
    assert (late.returncode, late.stderr) == (0, f"Job {number} had already ended.\n")

    assert cellbench("token", "create", "ci", "--state", desk.state).stderr == ""
    mistyped = cellbench("token", "create", "ci", "--state", "staet")
    assert mistyped.stdout.startswith("cellbench_") and "No server has used staet" in mistyped.stderr


def test_a_reservation_is_listed_with_its_note(desk):
    desk.cli("reserve", "desk", "--for", "1h", "--note", "new antenna", check=True)
    assert " (new antenna) " in desk.cli("jobs", "--benches").stdout


def test_a_client_waits_for_a_server_that_is_just_starting(lab, desk):
    hidden = desk.socket.rename(lab.folder / "hidden")
    client = desk.client("jobs", "--json")
    time.sleep(0.3)
    hidden.rename(desk.socket)
    assert client.wait(120) == 0 and client.stdout.read() == "[]\n"
