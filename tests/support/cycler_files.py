"""A short test of a cell, and how to tell that a file of it was read rightly."""
import csv
import io

import pytest

from harness import ROOT, cellbench

EXPORTS = ROOT / "tests/battery/exports"
CELL = ["--cell", "panasonic-18650pf"]


def numbers(name):
    return list(csv.reader((EXPORTS / name).read_text().splitlines()))[1:]


# Each row has seconds, amperes that are positive on discharge, volts and degrees Celsius.
ROWS = [(int(t), 0 - float(i), float(v), float(c)) for v, i, c, _, _, t in numbers("nasa.csv")]


def estimate(path, *options):
    return cellbench("battery", "estimate", path, *CELL, *options)


def estimates(process):
    assert process.returncode == 0, process.stderr
    return [(float(row["time_s"]), float(row["soc"])) for row in csv.DictReader(io.StringIO(process.stdout))]


def assert_read(process, rows=24, seconds=690, first=0.850, last=0.774):
    """The defaults are what ROWS give in our own columns."""
    found = estimates(process)
    assert len(found) == rows and found[-1][0] - found[0][0] == pytest.approx(seconds, abs=0.01)
    assert (found[0][1], found[-1][1]) == pytest.approx((first, last), abs=0.002)
    assert "likely wrong" not in process.stderr and "Check --cell" not in process.stderr


def as_text(header, form, rows=ROWS):
    return "\n".join([header, *(form(*row) for row in rows)]) + "\n"
