"""A queue goes through full disks, exhausted descriptors and kills. Then the books are checked."""
import random
import re
import resource
import shutil
import time
from collections import Counter
from contextlib import ExitStack, contextmanager

from chaos import kill_a_worker
from harness import START_UP, wait_until
from serving import Server, submission
from small_disk import SmallDisk

BENCHES = 2
TROUBLE_S = 1.2  # This is longer than the server waits between its tries to start a job.


@contextmanager
def without_descriptors(server):
    """The server can open nothing, and so neither start a worker nor accept a client."""
    before = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (3, before[1]))
    try:
        yield
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, before)


class Hardship:
    def __init__(self, lab, jobs, kills, shortages):
        self.lab, self.jobs = lab, jobs
        self.random = random.Random(1)
        self.plan = [self.kill_daemon, self.kill_worker] * (kills // 2)
        self.plan += [self.fill_disk, self.exhaust_descriptors] * shortages
        self.random.shuffle(self.plan)
        self.ids = []
        self.troubles = Counter()

    def submit(self):
        """A job's seed is its place in `ids`, by which its results are known."""
        self.ids.append(self.server.post({"steps": [*START_UP, {"measure": {"count": 100}}]}, seed=len(self.ids)))

    def open_jobs(self):
        status = self.server.get("/v1/status")
        return status["queued"] + status["running"]

    def kill_daemon(self):
        self.server.restart()
        self.troubles["SIGKILLs"] += 1

    def kill_worker(self):
        def attempt():
            if self.open_jobs() == 0:
                self.submit()
            return kill_a_worker(self.server, self.random)

        wait_until(attempt, 120)
        self.troubles["SIGKILLs"] += 1

    def fill_disk(self):
        """Every other time, the server also has to start on the full disk."""
        with self.disk.full():
            time.sleep(TROUBLE_S)
            if self.troubles["full disks"] % 2 == 0:
                self.kill_daemon()
        self.troubles["full disks"] += 1

    def exhaust_descriptors(self):
        with without_descriptors(self.server):
            time.sleep(TROUBLE_S)
        self.troubles["exhausted descriptors"] += 1

    def run(self):
        """Returns the jobs, and by name the count of each thing that must not happen."""
        with ExitStack() as stack:
            self.disk = stack.enter_context(SmallDisk(self.lab.folder / "state", 16 + self.jobs // 3))
            self.server = stack.enter_context(Server(self.lab, "--virtual", BENCHES, wrapper=self.disk.wrapper))
            for done, trouble in enumerate(self.plan, 1):
                # The jobs keep in step with the troubles, so that each trouble meets running and queued ones.
                wait_until(lambda: self.open_jobs() <= 4 * BENCHES, 300)
                while len(self.ids) < done * self.jobs // len(self.plan):
                    self.submit()
                time.sleep(self.random.uniform(0, 0.03))
                trouble()
            wait_until(lambda: self.open_jobs() == 0, 300)
            jobs = [self.server.job(number) for number in self.ids]
            faults = self.audit(jobs)
        return jobs, faults

    def served_seed(self, job):
        """The seed of the run whose files the server gives for this job, or None if it has none on record."""
        for name in ("report.json", "journal.jsonl"):
            answer = self.server.ask("GET", f"/v1/jobs/{job['id']}/files/{name}")
            if found := answer.status == 200 and re.search(rb'"seed": ?"?(\d+)', answer.body):
                return int(found[1])
        return None

    def audit(self, jobs):
        runs = Counter(map(int, re.findall(r"job (\d+) runs on", self.server.log.read_text())))
        seeds = [self.served_seed(job) for job in jobs]
        passed = [job["verdict"] == "pass" for job in jobs]
        last = self.server.ask("POST", "/v1/jobs", submission({"steps": ["discover"]}))
        last_passes = last.status == 201 and self.server.ended(last.json["id"])["verdict"] == "pass"
        self.server.end()
        for file in self.disk.path.glob("cellbench.db*"):
            shutil.copy(file, self.server.state)
        return {
            "jobs that ended without having begun": sum(
                not (self.disk.path / f"jobs/{job['id']}/journal.jsonl").exists() for job in jobs),
            # A trouble can cut short only what runs at that moment.
            "jobs cut short beyond one a bench and trouble": max(
                0, passed.count(False) - BENCHES * (self.troubles["SIGKILLs"] + self.troubles["full disks"])),
            "jobs with another's results": sum(seed not in (place, None) for place, seed in enumerate(seeds)),
            "passes without results": sum(good and seed is None for good, seed in zip(passed, seeds)),
            "ids given twice": len(jobs) - len(set(self.ids)),
            "jobs that ran twice": sum(count > 1 for count in runs.values()),
            "servers that did not recover": int(not last_passes),
            "failed integrity checks": int(not self.server.is_intact()),
        }
