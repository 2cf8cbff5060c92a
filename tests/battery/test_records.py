"""`cellbench battery network` and `health`, and the network's experiment on the paper's own tables."""
import csv
import io

import pytest

from harness import ROOT, cellbench

DATA = ROOT.parent / "shared/data/battery"
measured = pytest.mark.skipif(not DATA.exists(), reason="the measured battery data is absent")
TABLE = ROOT / "fixtures/battery/lead-acid-a.csv"


def test_a_saved_network_scores_as_it_trained_and_counting_flags_a_forged_row(tmp_path):
    network = tmp_path / "network.yaml"
    trained = cellbench("battery", "network", "train", TABLE, "--out", network)
    scored = cellbench("battery", "network", "score", TABLE, "--network", network, "--rated", "8 Ah")
    assert (trained.returncode, scored.returncode) == (0, 0)
    assert f"network {trained.stdout.split(': ')[1].split()[0]} %" in scored.stderr
    assert cellbench("battery", "network", "train", TABLE, "--out", network).returncode == 2

    forged = tmp_path / "forged.csv"
    forged.write_text(TABLE.read_text().rsplit(",", 1)[0] + ",99\n")
    scored = cellbench("battery", "network", "score", forged, "--network", network, "--rated", "8 Ah")
    assert scored.returncode == 1
    assert [row["cycle"] for row in csv.DictReader(io.StringIO(scored.stdout)) if row["flagged"] == "1"] == ["20"]


@measured
@pytest.mark.parametrize("train, normal, separated", [(["31393_train"], 6.0, 0), (["31393_train", "p009"], 0.8, 100)])
def test_the_papers_detection_does_not_reproduce_as_published(lab, train, normal, separated):
    own = lab.file("p009.csv", "".join((DATA / "sla_p009_normal.csv").read_text().splitlines(True)[:20]))
    files = [str(own if name == "p009" else DATA / f"sla_{name}.csv") for name in train]
    run = lab.run([{"tamper_network": {"train": files, "normal": str(own), "rated": "8 Ah", "count": 10,
                                       "other": str(DATA / "sla_p016_hacked.csv")}}])
    metrics = run.step("tamper_network")["metrics"]
    assert metrics["normal"]["median"] == pytest.approx(normal, abs=0.6)
    assert metrics["separated"]["mean"] == separated
    assert metrics["counting_normal"]["mean"] == pytest.approx(0.21, abs=0.01)
    assert metrics["flagged_relabelled"]["mean"] == 100
    assert "does not reproduce" in run.output


@measured
@pytest.mark.parametrize("cell, limit, first", [("B0005", 80, 77), ("B0006", 80, 65), ("B0007", 80, 88),
                                                ("B0018", 80, 61), ("B0005", 70, 127), ("B0018", 70, 99)])
def test_measured_cells_change_their_verdict_at_the_specified_cycle(cell, limit, first):
    header, *rows = (DATA / "nasa_capacity_fade.csv").read_text().splitlines(True)
    rows = [row for row in rows if row.startswith(cell)]
    said = [cellbench("battery", "health", "-", "--rated", "2 Ah", input=header + "".join(rows[:count])).stdout
            for count in (first - 1, first)]
    assert [f"below {limit} %" in text for text in said] == [False, True]


@pytest.mark.parametrize("text, status, message", [
    ("Capacity (Ah);Cycle\r\n1,9;1\r\n1,5;2\r\n1,5;3\r\n", 0, "second_life"),
    ("capacity_ah\n1.5\n1.9\n", 1, "forged"),
    ("capacity_ah\n1900\n", 1, "Check the rating and its unit"),
    ("capacity\n1.9\n", 2, "no header with the columns capacity_ah"),
    ("capacity_ah,cycle\n1.9,1\nlots,2\n", 2, ":3: 'capacity_ah' needs a number"),
    ("capacity_ah,cycle\n1.9,1\n1.8,1\n", 2, ":3: this cycle comes twice"),
    ("Cell ID,capacity_ah\nA,1.9\nB,1.9\nC,1.9\nD,0.8\n", 1, "D: reject"),
    ("Cycle No.,capacity_ah\nlast,1.9\n", 2, "'Cycle No.' needs a number in every row, and this one has 'last'"),
    ("cycle,capacity_ah,temp\n-,,[degC]\n1,1.9,25\n", 0, "units row on line 2"),
    ("serial,capacity_ah\nA,1.9\nB,1.9\nC,1.9\nD,0.8\n", 1, "D: reject"),
    ("cell,Cycle Number,capacity_ah\nA,3,1.5\nA,2,1.5\nA,1,1.9\n", 0, "A: second_life"),
    ("Slot,,capacity_ah,Date\n1,x,1.9,\n", 0, "'Slot', number 2 (no heading), 'Date'. All rows count as one"),
    ("cell,cycle,capacity_ah\nA,1,1.9\n#2,1,0.8\n#3,1,0.9\n", 1, "#3: reject"),
    ("cell,cycle,capacity_ah\nA,1,1.9\n#2,1,\n", 2, ":3: 'capacity_ah' needs a number"),
    ("cell,cycle,capacity_ah\nA,1,1.9\n#A,2,0.8\n# one, two, three\n", 0, "1 row(s) that start with #"),
    ("cycle,capacity_ah\n1,1.9\n#2,0.8\n", 0, "1 row(s) that start with #"),
    ("cell,cycle,capacity_ah\n,-,[Ah]\nA,1,1.9\n", 0, "A: vehicle_use"),
    ("cell,capacity_ah\n,mAh\nA,1900\n", 2, ":2: the units row says 'mAh'"),
])
def test_health_tables(text, status, message):
    done = cellbench("battery", "health", "-", "--rated", "2 Ah", input=text)
    assert done.returncode == status
    assert message in done.stdout + done.stderr
