"""Jobs on a real Slurm with two nodes and three benches."""
import json
import signal
from collections import Counter

import pytest
from junitparser import JUnitXml

from harness import START_UP, Results, cellbench, write
from slurm import Cluster, eventually

# `hold` notes the job and waits for the test, and `tidy` notes the teardown, in the folder above the nodes'.
ACTIONS = {"hold": {"command": ["sh", "-c", "echo $SLURM_JOB_ID >> ../held; "
                                "until [ -e ../go ]; do sleep 0.2; done"], "timeout": "4 min"},
           "tidy": {"command": ["sh", "-c", "echo $SLURM_JOB_ID >> ../tidied"]}}
BENCHES = {"north": {"a": {"actions": ACTIONS}, "b": {"actions": ACTIONS}},
           "south": {"c": {"actions": ACTIONS}}}
HELD = {"name": "held", "steps": [{"include": "_start.yaml"}, {"action": {"name": "hold"}}],
        "finally": [{"action": {"name": "tidy"}}]}


@pytest.fixture
def cluster(lab):
    write(lab.folder / "_start.yaml", {"steps": ["discover", "authenticate"]})
    write(lab.folder / "held.yaml", HELD)
    made = Cluster(BENCHES)
    try:
        made.start()
        yield made
    finally:
        made.close()


def noted(cluster, name):
    path = cluster.folder / "benches" / name
    return path.read_text().split() if path.exists() else []


def queued(cluster):
    return cluster.ask("squeue", "-h", "-t", "pending", "-o", "%i").split()


def lose(cluster, node):
    cluster.cut_power(node)
    # What slurmctld does by itself, but only after SlurmdTimeout.
    cluster.ask("scontrol", "update", f"NodeName={node}", "State=DOWN", "Reason=no answer")


def test_every_job_is_accounted_for_through_cancels_and_the_loss_of_a_node(cluster, lab):
    batch = cluster.send("run", lab.folder / "out", "held.yaml", "--repeat", "7", "--meta", "lot=7")
    eventually(lambda: len(noted(cluster, "held")) == 3 and len(queued(cluster)) == 4)
    for name in ("held.yaml", "_start.yaml"):  # So the four that wait have only what srun brings them.
        (lab.folder / name).unlink()
    running = eventually(lambda: len(found := {job["bench"]: job for job in batch.jobs if job["bench"]}) == 3
                         and found)
    assert {name: job["node"] for name, job in running.items()} == {"a": "north", "b": "north", "c": "south"}
    assert cluster.health("north").stdout.count("in use, not checked") == 2

    withdrawn, stopped = queued(cluster)[0], running["a"]["slurm_job"]
    cluster.ask("scancel", withdrawn, stopped)
    lose(cluster, "south")
    eventually(lambda: stopped in noted(cluster, "tidied"))
    (cluster.folder / "benches/go").touch()
    assert batch.wait() == 3

    jobs = {job["slurm_job"]: job for job in batch.jobs}
    assert Counter(job["state"] for job in jobs.values()) == {"finished": 4, "cancelled": 2, "lost": 1}
    assert (jobs[withdrawn]["state"], jobs[withdrawn]["delivered"]) == ("cancelled", False)
    assert Results(batch.folder / jobs[stopped]["folder"]).report["verdict"] == "aborted"
    lost = jobs[running["c"]["slurm_job"]]
    assert (lost["state"], lost["node"], lost["error"]["code"]) == ("lost", "south", "job_lost")
    reports = [Results(batch.folder / job["folder"]).report for job in jobs.values()
               if job["state"] == "finished"]
    assert {report["verdict"] for report in reports} == {"pass"}
    assert {report["meta"]["lot"] for report in reports} == {"7"}
    assert len({report["seed"] for report in reports}) == 4
    assert sorted(noted(cluster, "held")) == sorted(set(jobs) - {withdrawn}), "each ran once"
    suite, = JUnitXml.fromfile(str(batch.folder / "junit.xml"))
    assert sorted(case.is_passed for case in suite) == [False] * 3 + [True] * 4
    assert any(result.text.startswith("job_lost: lost: ") for case in suite for result in case.result)


def test_a_lost_job_runs_again_if_asked_and_says_so(cluster, lab):
    batch = cluster.send("run", lab.folder / "out", "held.yaml", "--repeat", "3", "--retries", "1")
    eventually(lambda: len(noted(cluster, "held")) == 3)
    lose(cluster, "south")
    (cluster.folder / "benches/go").touch()
    assert batch.wait() == 0
    assert [job["node"] for job in batch.jobs] == ["north"] * 3
    assert [(attempt["state"], attempt["node"]) for job in batch.jobs for attempt in job["earlier_attempts"]
            if attempt["delivered"]] == [("lost", "south")]


def test_a_job_that_never_reaches_a_program_is_tried_three_times(cluster, lab):
    cluster.program = cluster.folder / "absent"
    batch = cluster.send("run", lab.folder / "out", "held.yaml")
    assert batch.wait() == 3
    job, = batch.jobs
    assert (job["state"], job["delivered"], len(job["earlier_attempts"])) == ("lost", False, 2)
    assert "absent" in job["error"]["message"]


def test_jobs_end_with_their_client_or_their_time(cluster, lab):
    batch = cluster.send("run", lab.folder / "out", "held.yaml", "--bench", "c", "--repeat", "2")
    killed = cluster.send("run", lab.folder / "killed", "held.yaml", "--bench", "b")
    eventually(lambda: len(noted(cluster, "held")) == 2 and len(queued(cluster)) == 1)
    late = cluster.send("run", lab.folder / "late", "held.yaml", "--bench", "c", "--queue-timeout", "1s")
    slow = cluster.send("run", lab.folder / "slow", "held.yaml", "--bench", "a", "--run-timeout", "2s")
    misfit = cluster.send("run", lab.folder / "misfit", "held.yaml", "--require", "hardware")
    for each, state, code in ((late, "timed_out", "queue_timeout"), (slow, "timed_out", "run_timeout"),
                              (misfit, "rejected", "slurm_failed")):
        assert each.wait() == 3
        assert [(job["state"], job["error"]["code"]) for job in each.jobs] == [(state, code)]
    killed.process.kill()
    batch.process.send_signal(signal.SIGINT)
    assert batch.wait() == 130
    assert [job["state"] for job in batch.jobs] == ["cancelled"] * 2
    eventually(lambda: cluster.ask("squeue", "-h") == "")
    assert set(noted(cluster, "held")) <= set(noted(cluster, "tidied"))


def test_a_sick_host_is_drained_and_shards_merge_to_the_local_result(cluster, lab):
    bench = cluster.folder / "benches/south/c.yaml"
    write(bench, {"virtual": {"reader": {"presence": "absent"}}})
    assert cluster.health("south").returncode == 3
    assert cluster.state("south") == "drained"
    assert cluster.ask("sinfo", "-h", "-n", "south", "-o", "%E").startswith("cellbench: c: ")

    write(lab.folder / "slow.yaml", {"virtual": {"usb_round_trip": "1 ms"}})
    campaign = ["faults/campaign.yaml", "--no-walk", "--runs", "9", "--seed", "5", "--bench", "slow.yaml"]
    batch = cluster.send("campaign", lab.folder / "out", *campaign, "--shards", "3")
    assert batch.wait() == 0
    assert [(job["state"], job["node"]) for job in batch.jobs] == [("finished", "north")] * 3
    assert cellbench("campaign", *campaign, "--out", "local").returncode == 0
    merged, local = (json.loads((lab.folder / name / "campaign.json").read_text())
                     for name in ("out", "local"))
    assert merged | {"shard_count": 1, "shards": [1]} == local

    write(bench, {"name": "c"})
    assert cluster.health("south").returncode == 0
    eventually(lambda: cluster.state("south") == "idle")
    cluster.ask("scontrol", "update", "NodeName=south", "State=DRAIN", "Reason=new antenna")
    assert cluster.health("south").returncode == 0
    assert cluster.state("south") == "drained"


def test_a_campaign_that_lacks_a_shard_does_not_pass(cluster, lab):
    cluster.program = write(cluster.folder / "once", f'#!/bin/sh\nrm "$0"\nexec {cluster.program} "$@"\n')
    cluster.program.chmod(0o755)
    batch = cluster.send("campaign", lab.folder / "out", "faults/campaign.yaml", "--no-walk", "--runs", "2",
                         "--shards", "2", "--parallel", "1")
    assert batch.wait() == 3
    assert [job["state"] for job in batch.jobs] == ["finished", "lost"]
    merged = json.loads((batch.folder / "campaign.json").read_text())
    assert (merged["verdict"], merged["shards"], merged["complete"]) == ("aborted", [1], False)


def test_a_task_at_its_limit_tears_down_and_sends_what_it_has(cluster, lab):
    write(lab.folder / "endless.yaml", {"steps": [*START_UP, {"measure": {"count": 100_000_000}}],
                                        "finally": ["field_off"]})
    batch = cluster.send("run", lab.folder / "out", "endless.yaml", "--job-disk", "1MB")
    assert batch.wait() == 3
    [job] = batch.jobs
    assert (job["verdict"], job["error"]["code"]) == ("aborted", "disk_limit")
    assert Results(batch.folder / job["folder"]).report["error"]["code"] == "disk_limit"
    assert Results(batch.folder / job["folder"]).step("field_off")["verdict"] == "pass"


def test_benches_that_share_a_lock_count_once(lab):
    (lab.folder / "lab1").mkdir()
    write(lab.folder / "lab1/desk.yaml", {"reader": {"adapter": "ftdi://ftdi:2232h/1"}, "lock": "oven"})
    write(lab.folder / "lab1/twin.yaml", {"name": "Twin #é", "lock": "oven"})
    write(lab.folder / "lab1/spare.yaml", {"name": "spare"})
    line, resource = (cellbench("slurm", "config", file, "--node", "lab1", "--benches", "%n").stdout
                      for file in ("slurm.conf", "gres.conf"))
    assert line.startswith("NodeName=lab1 CPUs=2 Gres=bench:2 Features=")
    features = line.split("=")[-1].strip().split(",")
    assert {"bench_desk", "bench_twin__c3a9", "hardware", "virtual"} <= set(features)
    assert resource == "NodeName=lab1 Name=bench Count=2 Flags=CountOnly\n"


@pytest.mark.parametrize("arguments, status, cause", [
    (["config", "slurm.conf", "--benches", "absent"], 2, "absent is no folder"),
    (["config", "gres.conf", "--node", "a b"], 2, "no node name"),
    (["run", "timing/readout.yaml", "--set", "sample=1"], 2, "samples"),
    (["run", "timing/readout.yaml", "--out", "."], 2, "not empty"),
    (["run", "timing", "--repeat", "1000"], 2, "the limit is 1000"),
    (["run", "timing/readout.yaml"], 3, "slurm-client"),
])
def test_mistakes_are_named_before_slurm_is_asked(lab, arguments, status, cause):
    write(lab.folder / "notes.txt", "mine")
    done = cellbench("slurm", *arguments, env={"PATH": str(lab.folder)})
    assert done.returncode == status and cause in done.stderr
