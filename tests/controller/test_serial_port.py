"""The real serial port, through a pseudo-terminal."""
import fcntl
import termios

import pytest
from scapy.contrib.isotp.isotp_utils import ISOTPMessageBuilder
from scapy.layers.can import CAN

from harness import START_UP, cellbench
from python_controller import Controller, Terminal, frame


@pytest.fixture
def bench(lab):
    cellbench("ca", "init", "keys", check=True)
    return lambda port, **more: {"mcu": {"port": port, "ca": "keys", "timeout": "30 s", **more}}


def test_a_controller_written_from_the_docs_is_enrolled_and_logs(lab, bench):
    controller = Controller()
    steps = [*START_UP, "mcu_session", {"log": {"count": 2, "suite": "gcm", "current": "-3 A"}},
             {"log": {"modules": 32, "suite": "gcm"}}, "verify_log"]
    with Terminal(controller.serve) as terminal:
        run = lab.run(steps, bench=bench(terminal.path, unit=9))
        assert termios.tcgetattr(terminal.near)[4] == termios.B57600
        assert lab.run(["mcu_session"], bench=bench(terminal.path, unit=8)).errors == ["mcu_untrusted"]
        cellbench("ca", "init", "others", check=True)
        assert lab.run(["mcu_session"], bench=bench(terminal.path, ca="others")).errors == ["mcu_untrusted"]
    assert run.status == 0, run.output
    assert run.values("samples") == [34]
    assert run.values("temperature") == pytest.approx([25] * 3, abs=0.2)
    assert not (run.folder / "end-system.key").exists()
    assert cellbench("log", "verify", run.folder / "secure-1.cblog", "--key", "keys").returncode == 0

    # scapy reads a single frame of the long form as empty, so it judges the segmented messages.
    builder = ISOTPMessageBuilder(use_ext_address=False)
    for payload in controller.frames:
        if payload[0] >> 4 in (1, 2):
            builder.feed(CAN(identifier=1, data=payload))
    segmented = [request for request in controller.requests if len(request) > 246]
    assert segmented and [message.data for message in builder] == segmented


def silence(terminal):
    terminal.read_until(b"never")


def vanish_mid_message(terminal):
    terminal.read_until(b"\0")
    terminal.write(frame(b"\x10\xff" + bytes(246))[:100])


def babble(terminal):
    while True:
        terminal.read_until(b"\0")
        terminal.write(b"\xf8\x00\x80\x78" * 20)


def echo(terminal):
    while True:
        terminal.write(terminal.read_until(b"\0") + b"\0")


@pytest.mark.parametrize("serve, timeout, code, status", [
    (silence, "20 ms", "mcu_silent", 1), (babble, "500 ms", "line_garbled", 1),
    (echo, "500 ms", "line_garbled", 1),
    (vanish_mid_message, "30 s", "port_lost", 3)])
def test_a_bad_peer_gets_a_named_error(lab, bench, serve, timeout, code, status):
    with Terminal(serve) as terminal:
        run = lab.run(["mcu_session"], bench=bench(terminal.path, timeout=timeout, attempts=4))
    assert (run.errors, run.status) == ([code], status)


def test_a_port_that_cannot_be_used_is_named(lab, bench):
    for path in (lab.folder / "absent", lab.file("plain", "text")):
        assert lab.run(["mcu_session"], bench=bench(str(path))).errors == ["no_port"]
    with Terminal(silence) as terminal:
        without_keys = lab.run(["mcu_session"], bench={"mcu": {"port": terminal.path}})
        assert "cellbench ca init" in without_keys.output
        fcntl.flock(terminal.near, fcntl.LOCK_EX)
        assert lab.run(["mcu_session"], bench=bench(terminal.path)).errors == ["port_busy"]


def test_send_and_expect(lab):
    def shell(terminal):
        while terminal.read_until(b"\r\n") == b"TEMP?":
            terminal.write(b"\x1b[0mnoise\r\nT= -12.5\r\nOK\r\n")
        silence(terminal)

    steps = [{"serial": {"send": "TEMP?\r\n", "reply": "T=", "number": True, "count": 2, "within": "60 s"}},
             {"serial": {"reply_hex": "4F4B", "within": "60 s"}},
             {"serial": {"send": "OTHER\r\n", "reply": "OK", "within": "50 ms"}}]
    with Terminal(shell) as terminal:
        run = lab.run(steps, bench={"mcu": {"port": terminal.path, "baud": 115200}})
        assert termios.tcgetattr(terminal.near)[4] == termios.B115200
    assert run.values("value") == [-12.5, -12.5]
    assert [step["verdict"] for step in run.steps] == ["pass", "pass", "fail"]
    assert run.errors == ["serial_mismatch"]
