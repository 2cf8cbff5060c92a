"""The shipped program through the real libftdi, libusb and libgpiod.

Tests named after a symptom are faults that users of other FTDI software have reported.
"""
import sys

import pytest

from emulation import PI, emulate, run_emulated, usb_reader
from harness import PROGRAM, START_UP, Results

READOUT = [*START_UP, {"measure": {"count": 3, "pressure": True}}, {"read_memory": {"bytes": 24}}]
ENDLESS = [*START_UP, {"measure": {"count": 1_000_000}}]
TAGS = [{"sensor": {"temperature": "31.4 degC", "pressure": "987.6 hPa"}}]
# Sends the signal once the tag has been found, so while the field is on.
INTERRUPT = """
import pathlib, subprocess, sys, time
signal, out, *command = sys.argv[1:]
run = subprocess.Popen(command)
while run.poll() is None and not any(b"E00401582AFC0300" in f.read_bytes()
                                     for f in pathlib.Path(out).glob("journal*")):
    time.sleep(0.01)
run.send_signal(int(signal))
print("status", run.wait())
"""


def readings(run):
    assert run.status == 0, run.output
    return run.values("temperature"), run.values("pressure"), run.step("read_memory")["facts"]["data"]


def assert_reads_as_the_virtual_bench(lab, reader, chip="ft2232h"):
    run = run_emulated(lab, READOUT, {"reader": reader}, virtual={"adapter": {"chip": chip}, "tags": TAGS})
    assert readings(run) == readings(lab.run(READOUT, bench={"virtual": {"tags": TAGS}}))
    assert run.values("temperature") == [31.4] * 3
    assert not run.process.stats["field_on"]
    assert run.report["source"] == "emulated"


@pytest.mark.parametrize("mode", ["batched", "polled"])
@pytest.mark.parametrize("chip", ["ft232h", "ft2232h", "ft4232h"])
def test_the_readout_over_usb(lab, chip, mode):
    assert_reads_as_the_virtual_bench(lab, usb_reader(chip, mode=mode), chip)


def test_the_readout_over_spidev(lab):
    assert_reads_as_the_virtual_bench(lab, PI)


@pytest.mark.parametrize("option, code",
                         [("--claimed", "adapter_busy"), ("--no-permission", "no_permission")])
def test_an_adapter_that_cannot_be_opened_says_why(lab, option, code):
    run = run_emulated(lab, ["discover"], options=[option])
    assert run.status == 3 and code in run.output


def test_a_replugged_adapter_works_again(lab):
    arguments, _ = lab.arguments(["discover"], {"reader": usb_reader()})
    script = ('"$@"; echo first $?; until [ -e /sys/dev/char/189:2 ]; do sleep 0.02; done;'
              'sleep 0.1; rm -rf out1; "$@"')
    done = emulate(lab, "sh", "-c", script, "sh", PROGRAM, *arguments,
                   options=["--unplug-at-transfer", 25, "--replug-after", "50ms"])
    assert done.returncode == 0 and "first 3" in done.stdout, done.stdout + done.stderr


def interrupted(lab, signal, then=""):
    arguments, out = lab.arguments(ENDLESS, {"reader": usb_reader()})
    command = [sys.executable, "-c", INTERRUPT + then, signal, out, PROGRAM, *arguments]
    return Results(out, emulate(lab, *command))


def test_sigint_leaves_the_field_off(lab):
    run = interrupted(lab, 2)
    assert "status 130" in run.output and not run.process.stats["field_on"]


def test_sigkill_leaves_the_field_on_until_the_next_open(lab):
    assert interrupted(lab, 9).process.stats["field_on"]
    arguments, _ = lab.arguments(["discover"], {"reader": usb_reader()})
    again = interrupted(lab, 9, f"subprocess.run({list(map(str, [PROGRAM, *arguments]))}, check=True)")
    assert again.process.stats["exit_status"] == 0 and not again.process.stats["field_on"], again.output


def usb_cost(lab, count):
    run = run_emulated(lab, [*START_UP, {"measure": {"count": count}}])
    assert run.status == 0, run.output
    return run.process.stats["usb"]


def test_spi_five_times_slower(lab):
    usb = usb_cost(lab, 5)
    assert usb["bulk_out"] > 5 and usb["late_replies"] == 0


def test_reads_fail_at_slow_clocks_or_yield_nothing(lab):
    run = run_emulated(lab, ["discover", "authenticate"], {"reader": usb_reader(spi_clock="100 kHz")})
    assert run.status == 0, run.output


def test_gpios_change_during_spi_and_relays_twitch(lab):
    """A twitch of PDOWN would reset the reader and lose the tag. The pins are let go once, at the end."""
    run = run_emulated(lab, READOUT)
    assert run.status == 0 and run.process.stats["pin_releases"] == 1


def test_ttyusb_gone_afterwards(lab):
    """Only the channel in use loses its serial port, and gets it back."""
    stats = run_emulated(lab, ["discover"], {"reader": usb_reader("ft4232h")},
                         virtual={"adapter": {"chip": "ft4232h"}}).process.stats
    assert (stats["kernel_driver_detaches"], stats["kernel_driver_attached"]) == (1, True)
