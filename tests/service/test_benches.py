"""Health checks, reservations, and the field after a job is cut short."""
import fcntl
import json
import os
import signal

import pytest

from emulation import usb_reader
from harness import PROGRAM, cellbench, wait_until
from serving import QUICK, SLEEP, Server, clocked


def test_a_bench_that_fails_its_check_leaves_the_pool_until_it_passes(lab):
    with open(lab.folder / "cellbench-chamber.lock", "w") as taken:
        fcntl.flock(taken, fcntl.LOCK_EX)
        with Server(
            lab, "--health-interval", "200ms", benches=[clocked("a", lock="chamber"), clocked("b")]
        ) as server:
            wait_until(lambda: server.bench("a")["state"] == "unhealthy")
            assert "adapter_busy" in server.cli("jobs", "--benches").stdout
            waiting = server.post(bench="a")
            assert server.ended(server.post())["bench"] == "b"
            assert server.job(waiting)["state"] == "queued"
            fcntl.flock(taken, fcntl.LOCK_UN)
            assert server.fate(waiting) == ("finished", None)


def test_a_lab_can_bring_its_own_health_check(lab):
    check = lab.file("check.yaml", {"steps": ["discover"]})
    with Server(
        lab, "--health-check", check, "--virtual", 1, benches=[{"name": "bare", "virtual": {"tags": []}}]
    ) as server:
        assert "no_tag" in wait_until(lambda: server.bench("bare")["problem"])
        assert server.ended(server.post())["bench"] == "virtual"


def test_a_reservation_waits_for_the_running_job_and_then_admits_only_its_own(lab):
    with Server(lab, benches=[clocked()], tcp=True) as server:
        running = server.post(SLEEP)
        server.began(running)
        assert (
            "once what runs there"
            in server.cli("reserve", "desk", "--for", "1h", "--note", "rewiring").stdout
        )
        second = server.cli("reserve", "--for", "1h")
        assert second.returncode == 3 and "rewiring" in second.stderr
        other = server.post(priority=1000)
        server.call("POST", f"/v1/jobs/{running}/cancel")
        assert server.submit(QUICK, "--reservation", 1).status == 0
        stranger = server.ask(
            "POST",
            "/v1/jobs",
            {"shipped": ["timing/readout.yaml"], "reservation": 1},
            token=server.token("ci"),
        )
        assert stranger.refusal == (403, "forbidden")

        server.restart()
        wait_until(lambda: server.bench()["reservation"]["state"] == "granted")
        assert server.job(other)["state"] == "queued"
        own = server.post(SLEEP, reservation=1)
        assert server.cli("reserve", "--release", 1).returncode == 0
        assert (server.fate(own), server.fate(other)) == (
            ("cancelled", "reservation_ended"),
            ("finished", None),
        )
        assert "reservation_ended" in server.cli("reserve", "--renew", 1).stderr


def test_a_reservation_ends_with_its_connection_or_its_lease(lab):
    with Server(lab) as server:
        for how in (signal.SIGKILL, signal.SIGINT):
            holder = server.client("reserve")
            assert "virtual is yours" in holder.stdout.readline()
            waiting = server.post()
            assert server.job(waiting)["state"] == "queued"
            holder.send_signal(how)
            assert server.fate(waiting) == ("finished", None)
        server.call("POST", "/v1/reservations", {"lease_ms": 200})
        assert server.fate(server.post()) == ("finished", None)


@pytest.mark.parametrize("ending", ["cancel", "force", "kill"])
def test_the_field_is_off_after_a_job_is_cut_short(lab, ending):
    """The emulated adapter keeps its pins when a process dies, and tells how the field was left."""
    stats = lab.folder / "stats.json"
    with Server(
        lab,
        benches=[{"name": "usb", "reader": usb_reader()}],
        wrapper=[PROGRAM, "emulate", "--stats", stats, "--"],
    ) as server:
        number = server.post({"steps": ["discover", *SLEEP["steps"]]})
        worker = server.began(number)
        if ending == "kill":
            os.kill(worker, signal.SIGKILL)
        else:
            server.call("POST", f"/v1/jobs/{number}/cancel", {"force": ending == "force"})
        assert server.ended(number)["state"] == ("interrupted" if ending == "kill" else "cancelled")
    assert json.loads(stats.read_text())["field_on"] is False


def test_benches_that_would_clash_are_refused(lab):
    def refusal(one, other):
        done = cellbench(
            "serve",
            "--state",
            "state",
            "--bench",
            lab.file("1.yaml", one),
            "--bench",
            lab.file("2.yaml", other),
        )
        assert done.returncode == 2
        return done.stderr

    assert "both named" in refusal(clocked(), clocked())
    assert "both use" in refusal({"reader": usb_reader()}, {"reader": usb_reader()})
