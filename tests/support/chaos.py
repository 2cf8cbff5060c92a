"""Clients submit jobs while the daemon, its workers and they are killed. Then the books are checked."""
import json
import os
import random
import re
import signal
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import PROGRAM, READOUT, wait_until
from serving import Server

ENDS = {"finished", "cancelled", "timed_out", "interrupted"}


def kill_a_worker(server, chance):
    """Returns whether there was one with a job."""
    workers = [
        bench["process"] for bench in server.get("/v1/benches") if bench["job"] and bench["process"]
    ]
    if not workers:
        return False
    pid = chance.choice(workers)
    try:
        # The handle pins the process, so that no other one with a reused id can be hit.
        with os.fdopen(os.pidfd_open(pid)) as handle:
            state, parent = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[:2]
            if state == "Z" or int(parent) != server.process.pid:
                return False
            signal.pidfd_send_signal(handle.fileno(), signal.SIGKILL)
    except (ProcessLookupError, FileNotFoundError):
        return False
    return True


class Chaos:
    def __init__(self, lab, jobs, clients, benches, kills):
        self.lab, self.jobs, self.clients, self.kills_wanted = lab, jobs, clients, kills
        # A run takes its bench's `lock` from the kernel, so a second user would fail with adapter_busy.
        self.benches = [{"name": f"bench{n}", "lock": f"bench{n}"} for n in range(benches)]
        self.random = random.Random(1)
        self.running = {}
        self.outcomes = {}
        self.kills = Counter()
        self.calm = False

    def submit(self, number):
        """One job in four is detached. Of the clients that are killed, half come back with the same key."""
        detach = number % 4 == 0
        command = [
            PROGRAM,
            "submit",
            READOUT,
            "--server",
            self.server.socket,
            "--set",
            "samples=500",
            "--seed",
            number,
            "--key",
            number,
            "--label",
            number,
        ]
        command += ["--detach"] if detach else ["--out", self.lab.folder / f"out{number}", "--overwrite"]
        # The jobs keep in step with the kills, so that each kill meets work.
        wait_until(lambda: self.calm or number < self.due(self.kills.total() + 1) + self.clients, 600)
        deadline = time.monotonic() + 120
        while True:
            client = self.running[number] = subprocess.Popen(
                list(map(str, command)), text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
            )
            output = client.communicate(timeout=600)[0]
            del self.running[number]
            killed = client.returncode == -signal.SIGKILL
            if (killed and number % 2) or ("server_unreachable" in output and time.monotonic() < deadline):
                time.sleep(0.02)
            else:
                self.outcomes[number] = client.returncode, output, detach
                return

    def due(self, kill):
        """How many clients have ended before this kill."""
        return kill * (self.jobs - self.clients) // (self.kills_wanted + 1)

    def keep_busy(self):
        if not self.server.get("/v1/jobs?state=queued&limit=1") and not self.server.get(
            "/v1/jobs?state=running&limit=1"
        ):
            self.server.call("POST", "/v1/jobs", {"shipped": ["timing/readout.yaml"], "set": ["samples=500"]})

    def kill_daemon(self):
        self.server.restart()
        return True

    def kill_worker(self):
        self.keep_busy()
        return kill_a_worker(self.server, self.random)

    def kill_client(self):
        clients = list(self.running.copy().values())
        if not clients:
            return self.kill_spare_client()
        client = self.random.choice(clients)
        client.kill()
        return client.wait() == -signal.SIGKILL

    def kill_spare_client(self):
        client = self.server.client(
            "submit", READOUT, "--out", self.lab.folder / f"spare{len(self.server.clients)}"
        )
        client.kill()
        return client.wait() == -signal.SIGKILL

    def wreak(self):
        victims = [("daemon", self.kill_daemon), ("worker", self.kill_worker), ("client", self.kill_client)]
        try:
            for kill in range(self.kills_wanted):
                wait_until(lambda: len(self.outcomes) >= self.due(kill + 1), 600)
                time.sleep(self.random.uniform(0, 0.02))
                name, action = victims[kill % len(victims)]
                wait_until(action, 120)
                self.kills[name] += 1
        finally:
            self.calm = True

    def run(self):
        """Returns the jobs, and by name the count of each thing that must not happen."""
        with Server(self.lab, benches=self.benches) as self.server:
            with ThreadPoolExecutor(self.clients) as pool:
                submitted = [pool.submit(self.submit, number) for number in range(self.jobs)]
                self.wreak()
                for each in submitted:
                    each.result()
            wait_until(
                lambda: (status := self.server.get("/v1/status"))["queued"] + status["running"] == 0, 300
            )
            jobs = json.loads(self.server.cli("jobs", "--json", "--limit", 2 * self.jobs).stdout)
            return jobs, self.audit(jobs)

    def misinformed(self, number, job):
        status, output, detached = self.outcomes[number]
        if status == -signal.SIGKILL:
            return False
        if job is None or detached:
            return job is None or (status, output) != (0, f"{job['id']}\n")
        return status != job["exit_status"] or (
            status == 0 and not self.is_whole(self.lab.folder / f"out{number}", number)
        )

    @staticmethod
    def is_whole(folder, seed):
        report = json.loads((folder / "report.json").read_text())
        return (report["verdict"], report["seed"]) == ("pass", seed)

    def audit(self, jobs):
        server = self.server
        labelled = [job for job in jobs if job["name"].isdigit()]
        by_number = {int(job["name"]): job for job in labelled}
        log = server.log.read_text()
        runs = Counter(map(int, re.findall(r"job (\d+) runs on", log)))
        turns = sorted((job["bench"], job["started"], job["ended"]) for job in jobs if job["started"])
        probes = [server.post(bench=bench["name"], queue_timeout_ms=60_000) for bench in self.benches]
        return {
            "jobs without a stated end": sum(
                job["state"] not in ENDS
                or not job["verdict"]
                or (job["verdict"] != "pass" and not job["error"])
                for job in jobs
            ),
            "keys that made two jobs": len(labelled) - len(by_number),
            "jobs that ran twice": sum(count > 1 for count in runs.values()),
            "finished jobs that did not run, pass and leave a report": sum(
                not (
                    runs[job["id"]]
                    and job["verdict"] == "pass"
                    and self.is_whole(server.results(job["id"]).folder, int(job["name"]))
                )
                for job in labelled
                if job["state"] == "finished"
            ),
            "clients told something else than the record": sum(
                self.misinformed(number, by_number.get(number)) for number in range(self.jobs)
            ),
            "benches with two users": (log + json.dumps(jobs)).count("adapter_busy")
            + sum(one[0] == other[0] and other[1] < one[2] for one, other in zip(turns, turns[1:])),
            "benches left locked": sum(server.ended(probe)["verdict"] != "pass" for probe in probes),
            "failed integrity checks": int(not server.is_intact()),
        }
