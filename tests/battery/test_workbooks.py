"""Workbooks that openpyxl and XlsxWriter wrote, and damaged ones."""
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlsxwriter

from cycler_files import ROWS, assert_read, estimate, estimates
from harness import cellbench

OWN = ["time_s", "current_a", "voltage_v", "temperature_c"]
START = datetime(2025, 3, 14, 23, 55)
SHEET = "xl/worksheets/sheet1.xml"


def by_openpyxl(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def by_xlsxwriter(sheets, **options):
    with xlsxwriter.Workbook("book.xlsx", {"default_date_format": "dd/mm/yy hh:mm", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 27, row)
    return "book.xlsx"


def with_inline_strings_from_1904(sheets):
    return by_xlsxwriter(sheets, constant_memory=True, date_1904=True)


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter, with_inline_strings_from_1904])
@pytest.mark.parametrize("time", [int, str, lambda t: START + timedelta(seconds=t), lambda t: timedelta(seconds=t)],
                         ids=["number", "text", "date", "duration"])
def test_times_in_any_kind_of_cell(lab, write, time):
    rows = [["Test 7, \"cell\" <A>"], [], [*OWN, "note"], *([time(t), *rest] for t, *rest in ROWS)]
    assert_read(estimate(write({"log": rows})))


def test_the_sheet_with_the_records_is_chosen(lab):
    columns = ["Test_Time(s)", "Current(A)", "Voltage(V)"]
    records = [["Data_Point", "Step_Index", *columns], *([1, 1, t, -i, v] for t, i, v, _ in ROWS)]
    path = by_openpyxl({"Info": [["Channel", 8]], "Statistics": [columns, [690, 0, 4]], "Channel_1": records,
                        "Channel_2": records[:3]})
    estimated = estimate(path)
    assert_read(estimated)
    assert "read the sheet 'Channel_1'" in estimated.stderr and "not read: Channel_2." in estimated.stderr
    assert len(estimates(estimate(path, "--sheet", "Channel_2"))) == 2
    assert "one of: Info, Statistics" in estimate(path, "--sheet", "other").stderr


def test_a_bad_cell_is_refused_with_its_row(lab):
    refused = estimate(by_openpyxl({"log": [[], OWN, [0, 1, 4, 25], [], [1, 1, "high", 25]]}))
    assert refused.returncode == 2 and "book.xlsx:5: 'high'" in refused.stderr


def test_a_table_of_capacities_with_runs_of_text_formulas_and_units_in_its_formats(lab):
    with xlsxwriter.Workbook("book.xlsx") as book:
        book.add_worksheet("About").write(0, 0, "Capacities")
        sheet = book.add_worksheet("Cells")
        sheet.write_rich_string(0, 0, "Capacity ", book.add_format({"bold": True}), "(Ah)")
        sheet.write_row(0, 1, ["cell", "remark"])
        sheet.write_formula(1, 0, "=2575/1000", book.add_format({"num_format": '[Red]0.000 "Ah"'}), 2.575)
        sheet.write(1, 1, "Module 3, cell 7")
    judged = cellbench("battery", "health", "book.xlsx", "--rated", "2.9 Ah")
    assert "Module 3, cell 7: vehicle_use" in judged.stdout and "88.8 %" in judged.stdout


@pytest.mark.parametrize("part, change, complaint", [
    (SHEET, lambda xml: xml[:-200], "sheet1.xml"),
    (SHEET, lambda xml: xml.replace(b"<row", (b"<a/>" + b" " * 99_999) * 200 + b"<row", 1), "limit of 16 MiB"),
    (SHEET, lambda xml: xml.replace(b"<v>", b"<v>" + b"1" * 2_000_000, 1), "limit of 1 MiB"),
    (SHEET, lambda xml: b"<a>" * 1000, "nested too deeply"),
    (SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "document type"),
    (SHEET, lambda xml: xml.replace(b'<row r="9"', b'<row r="2000000000"'), "beyond the last"),
    (SHEET, lambda xml: xml.replace(b'r="B2"', b'r="ZZZZ2"'), "beyond the last"),
    (SHEET, lambda xml: xml.replace(b't="n"', b't="s"'), "text that is missing"),
    ("xl/workbook.xml", lambda xml: b"<workbook/>", "no sheets"),
])
def test_a_damaged_or_swollen_workbook_is_refused(lab, part, change, complaint):
    with zipfile.ZipFile(by_openpyxl({"log": [OWN, *ROWS]})) as good:
        with zipfile.ZipFile("bad.xlsx", "w", zipfile.ZIP_DEFLATED) as bad:
            for name in good.namelist():
                bad.writestr(name, change(good.read(name)) if name == part else good.read(name))
    refused = estimate("bad.xlsx")
    assert refused.returncode == 2 and complaint in refused.stderr


def test_half_a_workbook_is_refused(lab):
    path = lab.folder / by_openpyxl({"log": [OWN, *ROWS]})
    path.write_bytes(path.read_bytes()[:2000])
    assert "cut short" in estimate(path).stderr


def test_a_formula_without_a_saved_value_is_named(lab):
    table = by_openpyxl({"cells": [["cell", "capacity_ah"], ["A", "=2575/1000"]]})
    judged = cellbench("battery", "health", table, "--rated", "2.9 Ah")
    estimated = estimate(by_openpyxl({"log": [OWN, [0, 1, "=2+2", 25], [1, 1, "=2+2", 25]]}))
    for refused in (judged, estimated):
        assert refused.returncode == 2 and "book.xlsx:2:" in refused.stderr
        assert "formula without a saved value" in refused.stderr
