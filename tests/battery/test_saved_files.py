"""A cycler's export, a dated export and a table of capacities, as people, Windows and spreadsheets save them."""
import csv
import functools
import io
import re

import pytest

from cycler_files import CELL, EXPORTS
from harness import cellbench

# Each sample has its command, and the column that the changes to single values go to.
SAMPLES = {
    "neware-flat.csv": (["estimate", *CELL], 7),
    "dates-us.csv": (["estimate", *CELL, "--discharge", "positive"], 2),
    "health-comma-in-name.csv": (["health", "--rated", "2.9 Ah"], 2),
}


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def each(rows, change):
    return [[change(field) for field in row] for row in rows]


def numbers(rows, change):
    return each(rows, lambda field: change(field) if re.fullmatch(r"-?\d+\.\d+", field) else field)


def with_commas(rows):
    return numbers(rows, lambda field: field.replace(".", ","))


SAME = {
    "Windows": lambda rows: saved(rows, lineterminator="\r\n").encode("utf-8-sig"),
    "old Mac": lambda rows: saved(rows, lineterminator="\r"),
    "Unicode text": lambda rows: saved(rows, delimiter="\t").encode("utf-16"),
    "German spreadsheet": lambda rows: "sep=;\n" + saved(with_commas(rows), delimiter=";"),
    "decimal commas in quotes": lambda rows: saved(with_commas(rows)),
    "all in quotes": lambda rows: saved(rows, quoting=csv.QUOTE_ALL),
    "whole lines in quotes": lambda rows: saved([line] for line in saved(rows).splitlines()),
    "title and empty rows": lambda rows: saved([["Prüfung 7", "1,5"], [], rows[0], [""] * 3, *rows[1:], []]).encode(
        "cp1252"),
    "empty columns": lambda rows: saved(["", *row, "", ""] for row in rows),
    "columns reversed": lambda rows: saved(row[::-1] for row in rows),
    "capitals": lambda rows: saved([[name.upper() for name in rows[0]], *rows[1:]]),
    "padding": lambda rows: saved(each(rows, lambda field: f" {field}\xa0")),
    "exponents": lambda rows: saved(numbers(rows, lambda field: f"{float(field):.6E}")),
    "typographic minus": lambda rows: saved(numbers(rows, lambda field: field.replace("-", "−"))),
    "full-width brackets": lambda rows: saved(rows).replace("(", "（").replace(")", "）"),
    "no last line end": lambda rows: saved(rows).rstrip(),
}


def read(name, content):
    command, *options = SAMPLES[name][0]
    with open("saved.csv", "wb") as file:
        file.write(content if isinstance(content, bytes) else content.encode())
    return cellbench("battery", command, "saved.csv", *options)


def rows_of(name):
    return list(csv.reader((EXPORTS / name).read_text().splitlines()))


@functools.cache
def expected(name):
    original = read(name, saved(rows_of(name)))
    assert original.returncode == 0
    return original.stdout


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("kind", SAME)
def test_the_way_of_saving_does_not_change_the_result(lab, name, kind):
    other = read(name, SAME[kind](rows_of(name)))
    assert other.stdout == expected(name), other.stderr


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("value", ["#DIV/0!", "inf", "about 3", "(2.9)", "2.9-", "2.9 V", "２.９"])
def test_a_value_that_is_no_number_is_refused_with_its_line(lab, name, value):
    rows = rows_of(name)
    rows[3][SAMPLES[name][1]] = value
    refused = read(name, saved(rows))
    assert refused.returncode == 2 and "saved.csv:4:" in refused.stderr


@pytest.mark.parametrize("cell", ["Module\xa03, cell 7", "Module 3,\tcell  7", "Module 3, cell 7\0"])
def test_blanks_in_a_name_make_no_other_cell(lab, cell):
    name = "health-comma-in-name.csv"
    rows = rows_of(name)
    rows[1][0] = cell
    assert read(name, saved([*rows, ["Total", "", "12.875"]])).stdout == expected(name)


def test_a_name_that_stands_for_the_rows_below_it_is_refused(lab):
    refused = read("health-comma-in-name.csv", "cell,cycle,capacity_ah\nA,1,2.6\n,2,1.5\n")
    assert refused.returncode == 2 and "saved.csv:3: some rows name their cell" in refused.stderr
