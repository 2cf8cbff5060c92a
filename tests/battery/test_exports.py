"""Cyclers' exports in their real layouts, with made-up numbers."""
from datetime import datetime, timedelta

import pytest

from cycler_files import CELL, EXPORTS, ROWS, as_text, assert_read, estimate, estimates
from harness import cellbench

OWN = "time_s,current_a,voltage_v,temperature_c"
POSITIVE, NEGATIVE = ["--discharge", "positive"], ["--discharge", "negative"]


def own(*row):
    return ",".join(map(str, row))


def state(current, discharge="D", charge="C", rest="R"):
    return discharge if current > 0 else charge if current < 0 else rest


def test_our_own_columns_give_the_figures_that_the_others_are_held_to(lab):
    assert_read(estimate(lab.file("own.csv", as_text(OWN, own))))


@pytest.mark.parametrize("name, options, said", [
    ("maccor-md-unsigned.txt", ["--time", "TestTime [min]", *POSITIVE], "where Md is D"),
    ("maccor-md-unsigned.txt", [], "it is in min"),
    ("biologic-settings.mpt", ["--time", "time/s", *NEGATIVE], "BioLogic"),
    ("biologic-settings.mpt", [], "BioLogic"),
    ("neware-layered.csv", [], "Neware"),
    ("bdf-stray-zero-time.csv", [], "3 stray row(s)"),
    ("dates-us.csv", POSITIVE, ""),
    ("dates-offset.csv", POSITIVE, ""),
    ("novonix-quoted-lines.csv", ["--time", "Run Time (h)", "--voltage", "Potential (V)", *NEGATIVE], "Novonix"),
    ("novonix-quoted-lines.csv", [], "Novonix"),
    ("maccor-test-sec.txt", [], "Maccor"),
    ("neware-flat.csv", [], "Neware, from the columns Cumulative Time"),
    ("pec-clock-time.csv", [], "PEC"),
    ("bdf.csv", [], "Battery Data Format"),
    ("nasa.csv", [], "Temperature_measured"),
])
def test_an_export_is_read_as_it_comes(name, options, said):
    estimated = estimate(EXPORTS / name, *options)
    assert_read(estimated)
    assert said in estimated.stderr and "without time" not in estimated.stderr


GAMRY_TABLE = "CURVE\tTABLE\n\tPt\tT\tVf\tIm\tVu\tTemp\n\t#\ts\tV vs. Ref.\tA\tV\tdeg C"


@pytest.mark.parametrize("make, header, form", [
    ("Gamry", "EXPLAIN\nOCVCURVE\tTABLE\t1\n\tPt\tT\tVf\tVm\n\t#\ts\tV vs. Ref.\tV\n\t0\t1\t4.0\t4.0\n" + GAMRY_TABLE,
     lambda t, i, v, c: (GAMRY_TABLE + "\n") * (t == 300) + f"\t1\t{t}\t{v:.5E}\t{-i:.5E}\t0\t-327.75"),
    ("BioLogic", "lim_type   Time   Ecell   I\nlim_value  1.0    2.5     3\n\ntime/s\tEwe/V\t<I>/mA\t|I|/A",
     lambda t, i, v, c: f"{t:E}\t{v:E}\t{-1000 * i:E}\t0".replace(".", ",")),
    ("Basytec", "~\n~Time[h] DataSet Line Command U[V] I[A] T1[°C]",
     lambda t, i, v, c: f"{t / 3600} 1 1 {state(i, 'Discharge', 'Charge', 'Pause')} {v} {-i} {c}"),
    ("Digatron", "Step;Status;Prog Time;Cycle Level;Voltage;Current;LogTemp001\n;;;;[V];[A];[C1]",
     lambda t, i, v, c: f"1;{state(i, 'DCH', 'CHA', 'PAU')};{timedelta(seconds=t)};0;{v};{-i};{c}"),
    ("Neware", "DataPoint,Step Type,Total Time,Current(mA),Voltage(V),T1(℃)",
     lambda t, i, v, c: own(1, state(i, "CC DChg", "CCCV Chg", "Rest"), timedelta(seconds=t), abs(1000 * i), v, c)),
    ("Arbin", "Data_Point,Test_Time,Step_Index,Current,Voltage", lambda t, i, v, c: own(1, t, 1, -i, v)),
    ("Landt", "Record,TestTime/Sec,Current/mA,SpeCap/mAh/g,Voltage/V,AuxTemp/dC.",
     lambda t, i, v, c: own(1, t, -1000 * i, 0, v, "-")),
    ("Battery Archive", "Test_Time (s),Cycle_Index,Current (A),Voltage (V),Environment_Temperature (C),"
     "Cell_Temperature (C)", lambda t, i, v, c: own(t, 1, -i, v, 90, c)),
])
def test_other_layouts_of_the_makes(lab, make, header, form):
    estimated = estimate(lab.file("export.txt", as_text(header, form)))
    assert_read(estimated)
    assert f"export of {make}" in estimated.stderr and "without time" not in estimated.stderr


def test_the_steps_times_are_added_up_where_neware_gives_no_other(lab):
    text = "Record ID,Time(h:min:s.ms),Voltage(V),Current(mA),Realtime\n" + "".join(
        f"1,0:00:{second:02}.000,3.9,0,\n" for second in (0, 20, 40, 0, 10, 0, 30))
    assert [time for time, _ in estimates(estimate(lab.file("steps.csv", text)))] == [0, 20, 40, 40, 50, 50, 80]


@pytest.mark.parametrize("name", ["maccor-minutes.txt", "hours-minutes.csv", "spreadsheet-days.csv"])
def test_the_unit_of_the_time_is_found(name):
    assert_read(estimate(EXPORTS / name, *POSITIVE), 22, 1260, 0.900, 0.749)


def dated(start, pattern):
    return lambda t, *rest: own(f"{start + timedelta(seconds=t):{pattern}}", *rest)


@pytest.mark.parametrize("start", [datetime(2024, 12, 31, 23, 55), datetime(2025, 3, 4, 23, 55),
                                   datetime(2025, 3, 4, 11, 55)], ids=str)
@pytest.mark.parametrize("pattern", ["%m/%d/%Y %I:%M:%S %p", "%d/%m/%Y %H:%M:%S", "%d.%m.%y %H:%M:%S.%f",
                                     "%d-%b-%y %I:%M:%S %p", '"%b %d, %Y %H:%M:%S"', "%Y/%m/%d %H:%M:%S -0500"])
def test_dates_are_followed_over_noon_midnight_and_new_year(lab, start, pattern):
    assert_read(estimate(lab.file("dated.csv", as_text(OWN, dated(start, pattern)))))


def test_the_time_of_day_goes_on_with_the_date_beside_it(lab):
    form = dated(datetime(2025, 3, 14, 23, 55), "%d.%m.%Y,%H:%M:%S")
    assert_read(estimate(lab.file("dated.csv", as_text("Date," + OWN, form))))


def test_a_change_to_summer_time_takes_no_time(lab):
    text = OWN + "\n2025-03-30T01:59:50+01:00,0,4,25\n2025-03-30T03:00:00+02:00,0,4,25\n"
    assert estimates(estimate(lab.file("spring.csv", text)))[-1][0] == 10


def test_an_order_of_day_and_month_that_nothing_shows_is_asked_for(lab):
    path = lab.file("rare.csv", OWN + "\n01/02/2025 9:00,0,4,25\n01/05/2025 9:00,0,4,25\n")
    assert "--dates day-first" in estimate(path).stderr and estimate(path).returncode == 2
    days = [estimates(estimate(path, "--dates", order))[-1][0] / 86400 for order in ("day-first", "month-first")]
    assert days == [89, 3]


@pytest.mark.parametrize("header, form, options, said", [
    (OWN + ",Date", lambda t, *rest: own(t / 60, *rest, datetime(2025, 3, 14) + timedelta(seconds=t)), [], "is in min"),
    (OWN, lambda t, *rest: own(t * 1000, *rest), [], "units of --time"),
    (OWN, lambda t, i, v, c: own(t, i * 1000, v, c), [], "--current"),
    (OWN, lambda t, i, v, c: own(t, i, v / 1000, c), [], "too little for the cell"),
    (OWN, lambda t, i, v, c: own(t, abs(i), v, c), [], "never changes its sign"),
    (OWN, own, NEGATIVE, "Try --discharge positive"),
    (OWN, dated(datetime(2025, 3, 14), "%m/%d/%Y %H:%M"), [], "cut the seconds"),
    ("Time,I (A),U (V),T (C)", lambda t, *rest: own(f"{t // 60}:{t % 60:02}", *rest), POSITIVE, "minutes and seconds"),
])
def test_what_disagrees_with_the_data_or_the_cell_is_pointed_out(lab, header, form, options, said):
    assert said in estimate(lab.file("odd.csv", as_text(header, form)), *options).stderr


def test_a_steady_current_with_the_wrong_sign_is_pointed_out():
    assert "Try --discharge negative" in estimate(EXPORTS / "sign-own-names.csv").stderr
    assert_read(estimate(EXPORTS / "sign-own-names.csv", *NEGATIVE), 25, 1440, 0.906, 0.511)
    assert "units of --time" in estimate(EXPORTS / "sign-own-names.csv", *NEGATIVE, "--time", "Time [ms]").stderr


def test_a_state_does_not_turn_the_braking_in_a_drive_cycle_round(lab):
    text = as_text(OWN + ",State", lambda *row: own(*row, "Discharge"))
    assert_read(estimate(lab.file("drive.csv", text)))


@pytest.mark.parametrize("cells", [14, 96])
def test_a_pack_is_not_taken_for_a_cell(cells):
    path = EXPORTS / f"pack-{cells}s.csv"
    refused, detected = estimate(path), cellbench("battery", "detect", path, *CELL)
    assert (refused.returncode, refused.stdout, detected.returncode) == (2, "", 1)
    assert "cells in series" in refused.stderr and "cells in series" in detected.stderr
    assert_read(estimate(path, "--series", cells))


@pytest.mark.parametrize("name", ["basytec-hot.txt", "arbin-two-sensors.csv"])
def test_heat_raises_an_alarm(name):
    detected = cellbench("battery", "detect", EXPORTS / name, *CELL)
    assert detected.returncode == 1 and "overtemperature" in detected.stdout


@pytest.mark.parametrize("headings, values, hot", [
    ("Temp1,Temp2", "70,25", True), ("Temp1,Temp2", "25,70", True), ("T1 (K),T2 (°F)", "298,158", True),
    ("Cell temperature (C),Tab temperature (C)", "25,70", True), ("temperature_t1_celsius", "70", True),
    ("Aux #1,Units,Aux #2,Units", "-2501.7,C,70,C", True), ("Aux #1,Units", "70,V", False),
    ("Temperature sensor,Temperature limit (C)", "PT100,70", False),
    ("Temp1,Temp2", "25,open", False), ("Temp (C),Chamber temperature (C),CPU temp", "25,70,70", False),
])
def test_the_hottest_sensor_on_the_cell_counts(lab, headings, values, hot):
    text = as_text(f"time_s,current_a,voltage_v,{headings}", lambda t, i, v, c: own(t, i, v, values), ROWS[:6])
    detected = cellbench("battery", "detect", lab.file("hot.csv", text), *CELL)
    assert (detected.returncode, "overtemperature" in detected.stdout) == (int(hot), hot)


def test_a_refusal_names_all_that_is_missing(lab):
    refused = estimate(lab.file("odd.csv", "when,load,Voltage (furlongs)\n0,1,4\n"))
    assert refused.returncode == 2
    for fix in ("--time NAME", "--current NAME", "--voltage 'voltage [V]'", "--discharge", "when, load"):
        assert fix in refused.stderr


def test_a_time_that_starts_again_is_no_stray_row(lab):
    refused = estimate(lab.file("steps.csv", as_text(OWN, lambda t, *rest: own(t % 300, *rest))))
    assert refused.returncode == 2 and "goes back" in refused.stderr


@pytest.mark.parametrize("has_voltage, status", [(lambda row: row == 0, 2), (lambda row: row < 2000, 2),
                                                 (lambda row: row % 10 == 0, 0)])
def test_a_few_whole_rows_give_no_clean_verdict(lab, has_voltage, status):
    text = as_text(OWN, lambda t: own(t, 0, 4 if has_voltage(t) else "", 25), [[t] for t in range(5001)])
    detected = cellbench("battery", "detect", lab.file("holes.csv", text), *CELL)
    assert (detected.returncode, "too few for a verdict" in detected.stderr) == (status, status == 2)


@pytest.mark.parametrize("name", ["health-comma-in-name.csv", "health-german-date.csv"])
def test_names_and_dates_do_not_choose_the_decimal_mark(name):
    judged = cellbench("battery", "health", EXPORTS / name, "--rated", "2.9 Ah")
    assert judged.returncode == 0 and "vehicle_use" in judged.stdout and "88.8 %" in judged.stdout


@pytest.mark.parametrize("row, alarms", [
    ("2,,4.9,95", ["2,overvoltage", "2,overtemperature"]), (",1,1.5,25", ["1,undervoltage"]),
    ("2,90,,25", ["2,overcurrent"]), ("0,1,4.9,25", ["1,overvoltage"]), ("2,,4.1,50", []), ("#2,1,4.9,25", [])])
def test_a_row_that_the_model_cannot_use_is_still_held_against_the_safe_area(row, alarms):
    rows = f"{OWN}\n0,0,4.1,25\n1,0,4.1,25\n{row}\n3,1,4.05,25\n4,1,4.05,25\n"
    done = cellbench("battery", "detect", "-", *CELL, input=rows)
    assert [line.rsplit(",", 3)[0] for line in done.stdout.splitlines()[1:]] == alarms
    assert done.returncode == bool(alarms) and "line 4" in done.stderr
