"""The very image that a user would flash, driven by cellbench through a pseudo-terminal."""
import math

import pytest

from firmware_image import IMAGE, run_on_model
from emulation import usb_reader
from harness import START_UP, cellbench

SUITES = ["cbc-hmac", "cbc-cmac", "gcm"]


def test_the_flash_configuration_field_is_nxps_default():
    assert IMAGE.read_bytes()[0x400:0x410] == bytes.fromhex("FF" * 12 + "FE7FFFFF")


def test_the_s_records_hold_the_same_bytes():
    flash = {}
    for line in IMAGE.with_suffix(".srec").read_text().split():
        if line[1] in "123":
            record, width = bytes.fromhex(line[2:]), int(line[1]) + 1
            flash.update(enumerate(record[1 + width:-1], int.from_bytes(record[1:1 + width], "big")))
    binary = IMAGE.read_bytes()
    assert set(range(0x400, len(binary))) <= set(flash)
    assert all(binary[address] == byte for address, byte in flash.items())


def test_sessions_and_logs_outlast_a_reset(lab):
    logs = [{"log": {"count": 2, "suite": suite}} for suite in SUITES]
    run = run_on_model(lab, [*START_UP, "mcu_session", *logs, {"log": {"modules": 32, "close": False}},
                             "mcu_reset", "mcu_session", {"log": {"count": 2}}, "verify_log"],
                       virtual={"tags": [{"sensor": {"temperature": "31.4 degC"}}]})
    assert run.status == 0, run.output
    assert run.values("boots") == [1, 2] and run.process.stats["resets"] == 1
    assert run.values("samples") == [3 * 2 + 32 + 2]
    assert run.values("temperature") == pytest.approx([31.4] * 9, abs=0.2)
    files = sorted(run.folder.glob("*.cblog"))
    assert {cellbench("log", "verify", log, "--key", "keys").returncode for log in files} == {0}


def thermistor_degc(duty):
    """The default 10 kOhm and 3,435 K, below a pull-up of 10 kOhm."""
    return 1 / (1 / 298.15 + math.log(duty / (1 - duty)) / 3435) - 273.15


def test_the_pwm_pin_shows_the_temperature_and_otherwise_a_short(lab):
    def ntc(degc, **thermistor):
        return {"ntc": {"temperature": f"{degc} degC", **({"thermistor": thermistor} if thermistor else {})}}

    # The last temperature grows stale during the readings after it, which take their time on the line.
    run = run_on_model(lab, ["mcu_session", ntc(-40, max_age="10 min"), ntc(25), ntc(125), ntc(130),
                             ntc(60, max_age="10 ms"), *["read_ntc"] * 4])
    assert run.status == 0, run.output
    pwm = run.process.stats["pwm"]
    assert [change["hz"] for change in pwm] == pytest.approx([11_719] * len(pwm), abs=1)
    assert [change["duty"] and thermistor_degc(change["duty"]) for change in pwm] == pytest.approx(
        [-40, 25, 125, 0, 60, 0], abs=0.15)
    assert pwm[-1]["time_s"] - pwm[-2]["time_s"] == pytest.approx(0.010, abs=0.005)


@pytest.mark.parametrize("supply", ["standby", "field"])
def test_the_reader_wakes_it_from_deep_sleep_and_reads_its_log_through_the_tag(lab, supply):
    # Recording takes over three seconds on the line, after which the chip may sleep deeply.
    steps = ["mcu_session", {"record_capacity": {"capacity": "2 Ah", "fade": "2 mAh", "count": 200}},
             {"shelve": "read-only"}, {"offvehicle_read": {"timeout": "5 min"}}, "mcu_faults"]
    run = run_on_model(lab, steps, reader=usb_reader(), virtual={"tags": [{"controller": supply}]})
    assert run.status == 0, run.output
    read = [float(row["value"]) for row in run.samples("capacity") if row["step"] == "offvehicle_read"]
    assert read == list(range(2000, 1600, -2))
    assert run.step("offvehicle_read")["facts"]["woken_from"] == supply
    assert run.process.stats["i2c_bytes"] > run.values("log_size")[0] > 4 * 248
    assert run.process.stats["deep_sleeps"] >= 1
