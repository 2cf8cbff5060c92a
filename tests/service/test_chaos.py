"""The short form of tests/bench/server_bench.py."""
from chaos import Chaos


def test_every_job_is_accounted_for_through_kills(lab):
    chaos = Chaos(lab, jobs=40, clients=5, benches=3, kills=9)
    jobs, faults = chaos.run()
    assert {fault: count for fault, count in faults.items() if count} == {}
    assert chaos.kills == {"daemon": 3, "worker": 3, "client": 3}
    assert sum(job["state"] == "finished" for job in jobs) >= 10
