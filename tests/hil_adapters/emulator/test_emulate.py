"""The emulator itself, judged by programs that others wrote."""
import json
import random
import shutil
import subprocess
import sys

import pytest

from emulation import EXAMPLE, emulate
from harness import PROGRAM, cellbench, wait_until

FLASHROM = shutil.which("flashrom") or "/usr/sbin/flashrom"
RAW = """
import os
from pyftdi.ftdi import Ftdi
chip = Ftdi()
"""


def python(lab, script, **how):
    return emulate(lab, sys.executable, "-c", script, **how)


def test_the_program_gets_its_arguments_and_gives_its_status(lab):
    done = emulate(lab, "sh", "-c", 'echo "$CELLBENCH_ADAPTER" "$@"; exit 7', "sh", "[a,b]", "--help", "--",
                   virtual={"adapter": {"chip": "ft4232h", "serial": "X1"}})
    assert (done.returncode, done.stdout) == (7, "ftdi://ftdi:4232h:X1/1 [a,b] --help --\n")


@pytest.mark.parametrize("arguments, advice", [
    ([], "name the program"), (["--", "/no/such/program"], "cannot run"),
    (["--unplug-at", "2", "--", "true"], "--unplug-at"), (["--replug-after", "1s", "--", "true"], "needs")])
def test_bad_usage_is_explained(arguments, advice):
    done = cellbench("emulate", *arguments)
    assert done.returncode == 2 and advice in done.stderr


def test_without_the_emulator_it_says_what_to_install(lab):
    done = subprocess.run([shutil.copy(PROGRAM, lab.folder), "emulate", "--", "true"],
                          capture_output=True, text=True)
    assert done.returncode == 3 and "libumockdev-dev" in done.stderr


def test_signals_are_forwarded(lab):
    with subprocess.Popen([PROGRAM, "emulate", "--", "sh", "-c", "touch up; exec sleep 100"]) as process:
        wait_until((lab.folder / "up").exists)
        process.terminate()
        assert process.wait(60) == 143


def test_flashrom_reads_the_flash(lab):
    content = random.Random(1).randbytes(70_000)
    done = emulate(lab, FLASHROM, "-p", "ft2232_spi:type=232H", "-r", "read.bin",
                   virtual={"adapter": {"chip": "ft232h", "channel_a": "flash"}, "flash": content.hex()})
    assert done.returncode == 0 and "W25Q80.V" in done.stdout, done.stdout + done.stderr
    assert (lab.folder / "read.bin").read_bytes() == content.ljust(1 << 20, b"\xff")


def test_the_pyftdi_example_performs_the_readout(lab):
    done = emulate(lab, *EXAMPLE, "--samples", 2,
                   virtual={"tags": [{"sensor": {"temperature": "-12.3 degC"}}]})
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert (result["uid"], result["degC"]) == ("E00401582AFC0300", [-12.3, -12.3])
    assert not done.stats["field_on"]


def test_the_pyftdi_example_rejects_a_wrong_signature(lab):
    done = emulate(lab, *EXAMPLE, virtual={"tags": [{"uid": "E004015800000001"}]})
    assert done.returncode == 1 and "signature" in done.stderr


def test_pyftdi_finds_the_sensor_and_the_tag_on_the_wired_bus(lab):
    done = python(lab, """
from pyftdi.i2c import I2cController
bus = I2cController()
bus.configure("ftdi://ftdi:2232h/2")
print(bus.get_port(0x77).read_from(0xD0, 1).hex(), bus.get_port(0x54).exchange([0, 0], 4).hex(),
      bus.poll(0x51))
""", virtual={"tags": [{"state": "factory"}], "wired": {"tag": 1}})
    assert (done.returncode, done.stdout) == (0, "55 e1408009 False\n"), done.stderr


def test_i2c_tools_and_gpiod_reach_the_device_nodes(lab):
    done = emulate(lab, "sh", "-ec",
                   "PATH=$PATH:/usr/sbin; i2cget -y 1 0x77 0xd0; i2ctransfer -y 1 w1@0x77 0xaa r2;"
                   "gpioset gpiochip0 25=1; gpioget gpiochip0 25; ! i2cget -y 1 0x51 0")
    assert (done.returncode, done.stdout) == (0, "0x55\n0x23 0x88\n0\n"), done.stderr


def test_commands_leave_as_uart_data(lab):
    done = python(lab, RAW + 'chip.open_from_url(os.environ["CELLBENCH_ADAPTER"]);'
                             'chip.write_data(b"\\xAA\\x87")')
    assert (done.returncode, done.stats["exit_status"]) == (1, 0)
    assert "[mpsse_mode]" in done.stderr and done.stats["violations"][0]["code"] == "mpsse_mode"


def test_one_stray_60_in_each_long_read(lab):
    """Replies that end on either side of a packet's edge, and of the FIFO's."""
    done = python(lab, RAW + """
chip.open_mpsse_from_url("ftdi://ftdi:2232h/2", direction=3, frequency=6e6)
chip.enable_loopback_mode(True)
for size in (509, 510, 511, 1020, 4080, 4090):
    data = os.urandom(size)
    chip.write_data(b"\\x31" + (size - 1).to_bytes(2, "little") + data + b"\\x87")
    assert chip.read_data_bytes(size, 1000) == data, size
""", virtual={"adapter": {"channel_b": "nothing"}})
    assert done.returncode == 0, done.stderr
