"""SCPI instruments against mocks, with the failures that others have reported."""
import json
import signal
import subprocess
import sys
import time

import pytest

from harness import PROGRAM, ROOT, Results, cellbench, wait_until, write
from instrument_mocks import HangUp, Scpi
from serving import Server

READ = {"read": {"device": "probe", "value": "temperature"}}
KEYS = {"readings": {"temperature": {"query": "MEAS:TEMP?", "unit": "degC"}},
        "settings": {"voltage": {"command": "VOLT {value}", "unit": "V", "min": "0 V", "max": "5 V"}},
        "safe": ["OUTP OFF"]}
SIGLENT = "Siglent Technologies,SPD3303X,SPD1,1.01"


def bench(at, **keys):
    return {"name": "rig", "devices": {"probe": {"driver": "scpi", "at": at, **KEYS, **keys}}}


def model(driver, at, **keys):
    return {"devices": {"probe": {"driver": driver, "at": at, **keys}}}


def setting(**values):
    return {"set": {"to": values}}


@pytest.mark.parametrize("pty", [False, True])
def test_it_is_set_read_identified_and_made_safe(lab, pty):
    with Scpi({"MEAS:TEMP?": "+2.34500000E+01\r"}, pty=pty) as probe:
        run = lab.run([setting(voltage="3300 mV"), READ], bench=bench(probe.at))
    assert run.status == 0, run.output
    assert probe.orders == ["VOLT 3.3", "OUTP OFF"]
    assert [(row["value"], row["unit"], row["device"]) for row in run.samples("temperature")] == [
        ("23.45", "degC", "probe")]
    assert run.step("read")["source"] == "hardware"
    for name in ("report.json", "report.html"):
        assert "ACME,PROBE,17,1.0" in (run.folder / name).read_text()


@pytest.mark.parametrize("values, keys, cause", [
    ({"voltage": "5.01 V"}, {}, "max is 5 V"), ({"voltage": "-1 mV"}, {}, "min is 0 V"),
    ({"voltage": "1 V;*RST"}, {}, "unit"), ({"voltage": "1 A"}, {}, "voltage"), ({"voltage": "nan V"}, {}, "number"),
    ({"volts": "1 V"}, {}, "no setting"), ({"voltage": "1 V", "*RST": "1"}, {}, "no setting"),
    ({"voltage": "1 V"}, {"settings": {"voltage": {"command": "VOLT {value}", "unit": "V", "max": "5 V"}}},
     "only within a range"),
    ({"mode": "*RST"}, {"settings": {"mode": {"command": "MODE {value}", "choices": {"fast": "F"}}}}, "fast"),
])
def test_a_bad_setting_is_refused_before_anything_is_sent(lab, values, keys, cause):
    with Scpi() as probe:
        run = lab.run([READ, setting(**values)], bench=bench(probe.at, **keys))
    assert run.status == 2 and cause in run.output and "scenario1.yaml:1:" in run.output
    assert probe.commands == []


def hang_up(mock):
    raise HangUp


def complain(mock):
    mock.errors.append('-113,"Undefined header"')
    return "21.5"


@pytest.mark.parametrize("answer, code", [
    ("+9.90000000E+37", "overload"), ("-9.9E37", "overload"), ("9.91E37", "overload"),
    ("21.5,21.6", "instrument_garbled"), ("", "instrument_garbled"), ("21.5 V", "instrument_garbled"),
    ("2.15\nE+01", "instrument_garbled"), ("1" * 70_000, "instrument_garbled"),
    (None, "instrument_timeout"), (lambda mock: mock.send(b"21."), "instrument_timeout"),
    (complain, "instrument_error"), (hang_up, "instrument_lost"),
], ids=lambda value: str(getattr(value, "__name__", value))[:20])
def test_a_bad_answer_is_a_named_error_and_the_instrument_is_made_safe(lab, answer, code):
    with Scpi({"MEAS:TEMP?": answer}) as probe:
        run = lab.run([READ], bench=bench(probe.at, timeout="1 s"))
    assert run.errors == [code] and run.samples("temperature") == []
    assert probe.orders == ["OUTP OFF"] and "instrument_unsafe" not in run.output


def test_the_multimeters_overload_is_no_reading_though_its_error_queue_is_empty(lab):
    with Scpi({"MEAS:VOLT:DC?": "+9.90000000E+37"}, "Keysight Technologies,34465A,MY1,A.03") as dmm:
        run = lab.run([{"read": "voltage"}], bench=model("keysight-34461a", dmm.at))
    assert (run.status, run.errors, run.samples("voltage")) == (1, ["overload"], [])


def test_a_reply_ends_with_its_line_feed_however_it_is_cut_up(lab):
    def in_pieces(mock):
        for piece in (b"2", b".15E", b"+01", b"\r"):
            mock.send(piece)
            time.sleep(0.02)
        return ""

    with Scpi({"MEAS:TEMP?": in_pieces}) as probe:
        assert lab.run([READ], bench=bench(probe.at)).values("temperature") == [21.5]


def test_an_answer_left_by_another_program_is_not_taken_for_the_identity(lab):
    with Scpi({"MEAS:TEMP?": "20"}, "1\nACME,PROBE,17,1.0") as probe:
        run = lab.run([READ], bench=bench(probe.at))
    assert run.values("temperature") == [20] and run.report["bench"]["probe.identity"] == "ACME,PROBE,17,1.0"


def test_a_late_answer_does_not_answer_the_next_query(lab):
    def first(mock):
        mock.answers.update({"MEAS:TEMP?": "22", "*IDN?": "11\nACME,PROBE,17,1.0"})

    with Scpi({"MEAS:TEMP?": first}, pty=True) as probe:
        run = lab.run([{**READ, "expect_failure": "instrument_timeout"}, READ], bench=bench(probe.at, timeout="1 s"))
    assert run.status == 0 and run.values("temperature") == [22]


@pytest.mark.parametrize("usbtmc", [False, True])
def test_a_siglent_supply_gets_its_pauses(lab, usbtmc):
    """The sleeps are a lower bound on the step's time, however busy the host is."""
    with Scpi({"MEAS:VOLT? CH2": "3.699", "SYST:ERR?": ""}, SIGLENT, pty=True) as supply:
        (lab.folder / "usbtmc0").symlink_to(supply.path)
        keys = {"channel": 2, "slow_commands": {"*SAV": "300 ms"},
                "settings": {"memory": {"command": "*SAV {value}", "min": 1, "max": 5}}}
        run = lab.run([{"read": "voltage", "expect": {"duration": {"min": "200 ms"}}},
                       {**setting(memory=1), "expect": {"duration": {"min": "400 ms"}}}],
                      bench=model("siglent-spd3303x", str(lab.folder / "usbtmc0") if usbtmc else supply.at, **keys))
    assert run.status == 0, run.output
    assert run.values("voltage") == [3.699] and supply.orders == ["*SAV 1", "OUTP CH2,OFF"]


def test_a_siglent_supply_gets_nul_after_each_command_over_vxi11(lab):
    if subprocess.run(["unshare", "-rn", "true"]).returncode != 0:
        pytest.skip("VXI-11 needs port 111, and this host gives no network namespace")
    arguments, out = lab.arguments([{"read": "voltage"}], model("siglent-spd3303x", "TCPIP0::127.0.0.1::INSTR"))
    done = subprocess.run(["unshare", "-rn", sys.executable, ROOT / "tests/support/vxi11_mock.py", PROGRAM, *arguments],
                          capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert Results(out).values("voltage") == [3.699] and "OUTP CH1,OFF" in json.loads(done.stdout)


def test_another_model_at_the_address_is_sent_nothing(lab):
    with Scpi() as probe:
        run = lab.run([setting(output="off")], bench=model("rigol-dp832", probe.at))
    assert run.errors == ["wrong_instrument"] and probe.commands == ["*IDN?"]


def test_a_supply_without_a_range_is_not_turned_on(lab):
    with Scpi() as supply:
        run = lab.run([setting(output="on")], bench=model("rigol-dp832", supply.at))
    assert run.status == 2 and "only within a range" in run.output and supply.commands == []


def test_a_campaign_refuses_a_bench_with_a_real_instrument(lab):
    with Scpi() as probe:
        arguments, _ = lab.arguments([setting(voltage="1 V"), "discover"], bench(probe.at))
        done = cellbench("campaign", *arguments[1:])
    assert done.returncode == 2 and "'probe' is real" in done.stderr and probe.commands == []


def test_an_output_is_turned_on_after_its_numbers_are_set(lab):
    ranges = {"voltage": {"min": "0 V", "max": "5 V"}}
    with Scpi(identity="Keysight Technologies,E36313A,MY1,2.1") as supply:
        lab.run([setting(output=True, voltage="3.7 V")], bench=model("keysight-e36313a", supply.at, settings=ranges))
    assert supply.orders == ["VOLT 3.7,(@1)", "OUTP 1,(@1)", "OUTP 0,(@1)"]


def test_a_mute_instrument_still_gets_its_safe_commands_and_the_run_says_so(lab):
    with Scpi({"MEAS:TEMP?": lambda mock: mock.answers.clear()}) as probe:
        run = lab.run([READ], bench=bench(probe.at, timeout="500 ms"))
    assert probe.orders == ["OUTP OFF"] and "may not be in its safe state" in run.output


def test_it_is_locked_during_a_run_and_made_safe_after_a_signal(lab):
    with Scpi() as probe:
        arguments, _ = lab.arguments([setting(voltage="1 V"), {"wait": "1 h"}], bench(probe.at))
        with subprocess.Popen([PROGRAM, *arguments], stdout=subprocess.DEVNULL) as first:
            wait_until(lambda: probe.orders)
            second = lab.run([READ], bench=bench(probe.at.lower()))
            first.send_signal(signal.SIGTERM)
    assert second.errors == ["adapter_busy"]
    assert first.returncode == 143 and probe.orders == ["VOLT 1", "OUTP OFF"]


def test_the_daemon_makes_it_safe_after_a_kill(lab):
    with Scpi() as probe, Server(lab, benches=[bench(probe.at)]) as server:
        server.await_idle()
        job = server.post({"steps": [setting(voltage="1 V"), {"wait": "1 h"}]})
        subprocess.run(["kill", "-KILL", str(server.began(job))], check=True)
        assert server.fate(job) == ("interrupted", "worker_died")
        assert probe.orders == ["OUTP OFF", "VOLT 1", "OUTP OFF"]


def test_doctor_shows_each_identity_and_changes_nothing(lab):
    with Scpi() as probe:
        rig = bench(probe.at)
        rig["devices"].update(gone={"driver": "scpi", "at": str(lab.folder / "absent")},
                              bms={"driver": "mcu", "port": "virtual"})
        done = cellbench("doctor", "--json", "--bench", write(lab.folder / "rig.yaml", rig))
    checks = {check["name"]: check for check in json.loads(done.stdout)["checks"]}
    assert done.returncode == 3 and probe.orders == []
    assert [checks[name]["result"] for name in ("probe", "gone", "bms")] == ["ok", "fault", "ok"]
    assert "ACME,PROBE,17,1.0" in checks["probe"]["finding"] and "not enrolled" in checks["bms"]["finding"]


def test_a_real_instrument_is_sampled_in_the_background_and_its_failure_is_the_steps(lab):
    answers = iter(["20", "21", "22"])
    block = {"background": {"device": "probe", "value": "temperature", "every": "20 ms"}, "steps": [{"wait": "1 min"}]}
    with Scpi({"MEAS:TEMP?": lambda mock: next(answers, "9.9E37")}) as probe:
        run = lab.run([block], bench=bench(probe.at))
    assert run.errors == ["overload"] and run.values("probe_temperature") == [20, 21, 22]
    assert probe.orders == ["OUTP OFF"]


@pytest.mark.parametrize("reply, keys, code", [
    ("9.9E37", {}, "overload"), ("warm", {}, "instrument_garbled"),
    ("9.9E37", {"wait_until": {"temperature": {"min": "0 degC"}}, "timeout": "300 ms"}, "step_timeout")])
def test_an_instruments_error_is_no_edge_of_a_search(lab, reply, keys, code):
    with Scpi({"MEAS:TEMP?": reply}) as probe:
        trial = [{"wait": "1 ms", "expect": {"duration": {"min": "1 ms"}}}, {**READ, **keys, "if": "k > 1"}]
        run = lab.run([{"search": {"k": [1, 2, 3]}, "steps": trial}], bench=bench(probe.at))
    assert run.errors == [code] and run.values("last_pass") == [], run.output


@pytest.mark.parametrize("keys, warned", [({}, True), ({"safe": []}, False), ({"safe": ["OUTP OFF"]}, False)])
def test_settings_without_a_safe_state_are_warned_of(lab, keys, warned):
    with Scpi() as probe:
        run = lab.run([setting(voltage="1 V")], bench=model("scpi", probe.at, settings=KEYS["settings"], **keys))
    assert run.status == 0 and ("no `safe` key" in run.output) == warned, run.output


@pytest.mark.parametrize("after", [[], [{"wait": "1 ms"}]])
def test_a_background_that_gave_no_sample_is_warned_of(lab, after):
    def late(mock):
        time.sleep(1)
        return "20"
    with Scpi({"MEAS:TEMP?": late}) as probe:
        run = lab.run([{"wait": "1 ms", "background": {"device": "probe", "value": "temperature"}}, *after],
                      bench=bench(probe.at))
    assert run.values("probe_temperature") == [] and "gave no sample" in run.output, run.output
