"""`cellbench battery` on measured data where it is at hand, and on a cell simulated here."""
import csv
import io
import math
import random

import pytest

from harness import ROOT, cellbench

DATA = ROOT.parent / "shared/data/battery"
measured = pytest.mark.skipif(not DATA.exists(), reason="the measured battery data is absent")
FITTED = ["pf_25c_us06", "pf_25c_hwfta", "pf_25c_cycle2", "pf_10c_us06"]
UNFITTED = {"pf_25c_cycle1_unfitted": 1.0, "pf_10c_hwfet_unfitted": 2.5}
HEADER = "time_s,current_a,voltage_v,temperature_c"


def battery(command, path, *more, cell="panasonic-18650pf"):
    return cellbench("battery", command, path, "--cell", cell, *more)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def soc_error(path, cell="panasonic-18650pf"):
    truth, estimates = table(path.read_text()), table(battery("estimate", path, cell=cell).stdout)
    assert len(truth) == len(estimates)
    errors = [float(a["soc"]) - float(b["soc_ref"]) for a, b in zip(estimates, truth)
              if float(b["time_s"]) >= float(truth[0]["time_s"]) + 300]
    return 100 * math.sqrt(sum(error * error for error in errors) / len(errors))


@measured
@pytest.mark.parametrize("name, most", UNFITTED.items())
def test_the_charge_is_estimated_on_cycles_that_the_cell_was_not_fitted_to(name, most):
    assert soc_error(DATA / f"{name}.csv") <= most


@measured
def test_the_check_values_match():
    rows = table(battery("estimate", DATA / "pf_25c_us06.csv").stdout)
    assert [float(rows[second]["soc"]) for second in (1000, 3000)] == pytest.approx([0.8136, 0.4554], abs=0.001)


@measured
@pytest.mark.parametrize("name", [*FITTED, *UNFITTED, "pf_25c_1c_new", "pf_25c_c20"])
def test_clean_data_raises_no_alarm(name):
    detected = battery("detect", DATA / f"{name}.csv")
    assert (detected.returncode, detected.stdout) == (0, "time_s,detector,value,limit,unit\n")


@measured
@pytest.mark.parametrize("keep", [lambda i: i > 1500, lambda i: not 1500 < i < 1700, lambda i: i % 10 == 0,
                                  lambda i: i % 7 != 3], ids=["late start", "gap", "every tenth", "dropped rows"])
def test_missing_rows_raise_no_alarm(lab, keep):
    header, *rows = (DATA / "pf_25c_cycle1_unfitted.csv").read_text().splitlines()
    path = lab.file("cut.csv", "\n".join([header, *(row for i, row in enumerate(rows) if keep(i))]))
    assert battery("detect", path).returncode == 0
    assert soc_error(path) <= 1.5


@measured
def test_a_fitted_cell_does_as_well_as_the_shipped_one(lab):
    tests = [DATA / f"{name}.csv" for name in ["pf_25c_c20", *FITTED]]
    assert cellbench("battery", "fit", *tests, "--out", "mine.yaml").returncode == 0
    for name in UNFITTED:
        assert soc_error(DATA / f"{name}.csv", "mine.yaml") <= soc_error(DATA / f"{name}.csv") + 0.3
        assert battery("detect", DATA / f"{name}.csv", cell="mine.yaml").returncode == 0
    assert cellbench("battery", "fit", *tests, "--out", "mine.yaml").returncode == 2


@measured
@pytest.mark.parametrize("name, maker, last_time", [
    ("arbin.csv", "Arbin", 142.6937), ("digatron.csv", "Digatron", 44 * 3600 + 51 * 60 + 8.65),
    ("maccor.txt", "Maccor", 2040), ("pec.csv", "PEC", 150.183)])
def test_cycler_exports_are_read_as_they_come(name, maker, last_time):
    estimated = battery("estimate", DATA / "raw" / name)
    assert estimated.returncode == 0 and maker in estimated.stderr
    assert float(table(estimated.stdout)[-1]["time_s"]) == pytest.approx(last_time)


def simulated(ambient=25, seconds=1500):
    """A 2 Ah cell with a straight OCV, as rows of time, current, voltage and temperature."""
    rng, rows = random.Random(1), []
    soc, fast, slow, temperature, current = 1, 0, 0, ambient, 0
    for second in range(seconds):
        ocv = 3.2 + soc
        voltage = ocv - 0.03 * current - fast - slow
        rows.append([second, current, round(voltage, 4), round(temperature, 2)])
        fast += (0.015 * current - fast) * (1 - math.exp(-1 / 15))
        slow += (0.02 * current - slow) * (1 - math.exp(-1 / 300))
        temperature += (ambient + 5 * current * (ocv - voltage) - temperature) * (1 - math.exp(-1 / 400))
        soc -= current / 7200
        if second % 20 == 0:
            current = round(rng.uniform(-1, 8), 2)
    return rows


def as_csv(rows, header=HEADER, form=lambda row: ",".join(map(str, row))):
    return "\n".join([header, *map(form, rows)]) + "\n"


@pytest.fixture
def own_cell(lab):
    fitted = cellbench("battery", "fit", lab.file("test.csv", as_csv(simulated())), "--capacity", "2Ah",
                       "--out", "own.yaml")
    assert fitted.returncode == 0, fitted.stderr
    assert "fitted_ambient: 22 to 33 degC" in fitted.stderr and "the data sheet's limits" in fitted.stderr
    return "own.yaml"


def test_a_cell_fitted_to_own_data_accepts_it_and_catches_a_forgery(lab, own_cell):
    assert battery("detect", "test.csv", cell=own_cell).returncode == 0
    forged = [[t, i, v + 0.1 * (t >= 700), c] for t, i, v, c in simulated()]
    detected = battery("detect", lab.file("forged.csv", as_csv(forged)), cell=own_cell)
    first = table(detected.stdout)[0]
    assert detected.returncode == 1 and first["detector"] == "cusum" and 700 <= float(first["time_s"]) <= 705


@pytest.mark.parametrize("times", [[*range(600), *range(10_000, 11_000)], range(0, 40_000, 5_000)],
                         ids=["logger off", "rows hours apart"])
def test_a_cell_that_was_used_between_two_rests_is_no_forgery(lab, own_cell, times):
    path = lab.file("rests.csv", as_csv([t, 0, 4.1 if t < 10_000 else 3.8, 25] for t in times))
    detected = battery("detect", path, cell=own_cell)
    assert detected.returncode == 0 and "gap(s)" in detected.stderr
    last = table(battery("estimate", path, cell=own_cell).stdout)[-1]
    assert float(last["soc"]) == pytest.approx(0.6, abs=0.03)


def test_outside_the_fitted_range_it_says_so_and_cries_no_tamper(lab):
    detected = battery("detect", lab.file("cold.csv", as_csv(simulated(ambient=1))))
    assert detected.returncode == 0 and "outside the fitted range" in detected.stderr
    assert battery("detect", lab.file("warm.csv", as_csv(simulated()))).returncode == 1


def clock(second):
    return f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"


@pytest.mark.parametrize("header, form, encoding, options", [
    (HEADER.replace(",", ";"), lambda r: ";".join(map(str, r)).replace(".", ",") + "\r", "utf-16", []),
    (HEADER.upper(), lambda r: ",".join(f'"{x}"'.replace(".", ",") for x in r), "utf-8-sig", []),
    ("Test 7\n\nTime\tI\tU\tTemp\nh:m:s\tmA\tmV\t°C",
     lambda r: f"{clock(r[0])}\t{-1000 * r[1]:.0f}\t{1000 * r[2]:,.1f}\t{r[3]}", "cp1252", ["--discharge", "negative"]),
    ("when  load  cell  case", lambda r: f"2025-01-31T{clock(r[0])}Z {r[1] * 1e6:.0f}  {r[2]} {r[3] + 273.15}", "utf-8",
     ["--time", "when", "--current", "load [µA]", "--voltage", "cell", "--temperature", "case [K]",
      "--discharge", "positive"]),
])
def test_other_spellings_give_the_same_estimates(lab, header, form, encoding, options):
    rows = simulated(seconds=100)
    (lab.folder / "other.csv").write_bytes(as_csv(rows, header, form).encode(encoding))
    other = battery("estimate", "other.csv", *options)
    assert other.stdout == battery("estimate", lab.file("clean.csv", as_csv(rows))).stdout, other.stderr


@pytest.mark.parametrize("text, complaint", [
    ("", "no header"),
    (HEADER + "\n", "no data"),
    ("Time (s),Current (A),Voltage (V)\n0,1,4\n", "--discharge"),
    ("time_s,load,voltage_v\n0,1,4\n", "--current"),
    ("time_s,current_a,voltage_v,Voltage (mV)\n0,1,4,4000\n", "more than one column holds the voltage"),
    (HEADER + "\n0,1,4,25\n1,1,4x,25\n", "bad.csv:3: '4x'"),
    (HEADER + "\n5,1,4,25\n4,1,4,25\n", "bad.csv:3: the time goes back"),
    (HEADER + "\n0,1,5,4,1,25,0\n", "decimal commas"),
    (HEADER + "\n0,1e300,4,25\n", "no possible current"),
    pytest.param("x" * 300_000, "limit", id="long line"),
])
def test_what_is_unclear_is_refused_with_the_fix(lab, text, complaint):
    refused = battery("estimate", lab.file("bad.csv", text))
    assert refused.returncode == 2 and complaint in refused.stderr


def test_a_wrong_sign_is_pointed_out(lab):
    estimated = battery("estimate", lab.file("test.csv", as_csv(simulated())), "--discharge", "negative")
    assert "Try --discharge positive" in estimated.stderr
