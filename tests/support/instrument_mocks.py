"""Instruments that misbehave on request, on loopback or a pty."""
import os
import select
import socket
import struct
import threading
import time
import tty


class HangUp(Exception):
    """A handler raises this to close the connection."""


class Mock:
    """Hands all that arrives to `take`, in a thread. Use it in a `with`."""

    def __init__(self, pty=False):
        self.done = threading.Event()
        self.pending = b""
        self.server = self.path = self.peer = None
        if pty:
            self.peer, self.far_end = os.openpty()
            tty.setraw(self.far_end)
            self.path = os.ttyname(self.far_end)
        else:
            self.server = socket.create_server(("127.0.0.1", 0))
            self.port = self.server.getsockname()[1]
        self.thread = threading.Thread(target=self.serve, daemon=True)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *failure):
        self.done.set()
        self.thread.join()
        self.hang_up()
        if self.server:
            self.server.close()
        else:
            os.close(self.far_end)

    def hang_up(self):
        if self.peer is not None:
            os.close(self.peer)
        self.peer, self.pending = None, b""

    def send(self, data):
        try:
            os.write(self.peer, data)
        except (BrokenPipeError, ConnectionResetError):
            pass

    def idle(self):
        """Runs between reads, for a mock that sends unasked."""

    def serve(self):
        while not self.done.is_set():
            self.idle()
            if not select.select([self.server if self.peer is None else self.peer], [], [], 0.002)[0]:
                continue
            if self.peer is None:
                connection = self.server.accept()[0]
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.peer = connection.detach()
                continue
            try:
                if not (data := os.read(self.peer, 4096)):
                    raise HangUp
                self.pending += data
                self.take()
            except (HangUp, ConnectionResetError):
                self.hang_up()


class Scpi(Mock):
    """`answers` maps a query to its answer, or any command to a function of the mock."""

    def __init__(self, answers=None, identity="ACME,PROBE,17,1.0", pty=False):
        super().__init__(pty)
        self.answers = {"*IDN?": identity, **(answers or {})}
        self.errors = []
        self.commands = []
        self.times = []

    @property
    def at(self):
        return f"ASRL{self.path}::INSTR" if self.path else f"TCPIP::127.0.0.1::{self.port}::SOCKET"

    @property
    def orders(self):
        return [command for command in self.commands if "?" not in command]

    def take(self):
        while b"\n" in self.pending:
            line, self.pending = self.pending.split(b"\n", 1)
            self.commands.append(command := line.decode())
            self.times.append(time.monotonic())
            answer = self.answers.get(command)
            if command == "SYST:ERR?" and answer is None:
                answer = self.errors.pop(0) if self.errors else '+0,"No error"'
            if callable(answer):
                answer = answer(self)
            if answer is not None:
                self.send(answer.encode() + b"\n")


def crc16(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return struct.pack("<H", crc)


class Modbus(Mock):
    """Holding registers over TCP, or over RTU on a pty. `spoil` may change each whole reply."""

    def __init__(self, registers, pty=False, spoil=lambda frame: frame):
        super().__init__(pty)
        self.registers = dict(registers)
        self.frames = []
        self.spoil = spoil

    @property
    def at(self):
        return self.path or f"modbus://127.0.0.1:{self.port}"

    def take(self):
        frame, self.pending = self.pending, b""
        self.frames.append(frame)
        if self.path:
            reply = frame[:1] + self.answer(frame[1:-2])
            self.send(self.spoil(reply + crc16(reply)))
        else:
            reply = frame[6:7] + self.answer(frame[7:])
            self.send(self.spoil(frame[:4] + struct.pack(">H", len(reply)) + reply))

    def answer(self, request):
        function, first, count = struct.unpack(">BHH", request[:5])
        if first not in self.registers:
            return bytes([function | 0x80, 2])
        if function == 3:
            words = [self.registers[first + i] for i in range(count)]
            return struct.pack(f">BB{count}H", 3, 2 * count, *words)
        words = [count] if function == 6 else struct.unpack(f">{count}H", request[6:])
        self.registers.update(enumerate(words, first))
        return request[:5]


class Profiler(Mock):
    """A Power Profiler Kit II that reads 9476.9835 uA at 3741 mV, at the kit's pace."""

    METADATA = ("Calibrated: 0\nR0: -nan\nR1: 0\nR2: 10.3027\nGS2: 18.0115\nGI2: 0.9609\nO2: 64.6020\n"
                "S2: 0.000005281\nI2: 0.000036439\nUG2: 1.00\nVDD: 3741\nHW: 9173\nmode: 1\nEND\n")

    def __init__(self, counters=range(64)):
        super().__init__(pty=True)
        os.set_blocking(self.peer, False)
        self.cycle = b"".join(struct.pack("<I", 2000 | 2 << 14 | counter << 18) for counter in counters)
        self.commands = []
        self.started = None
        self.sent = 0

    def take(self):
        while self.pending:
            size = {0x0C: 2, 0x11: 2, 0x0D: 3}.get(self.pending[0], 1)
            command, self.pending = self.pending[:size].hex(), self.pending[size:]
            self.commands.append(command)
            if command == "19":
                self.send(self.METADATA.encode())
            if command in ("06", "07"):
                self.started, self.sent = time.monotonic() if command == "06" else None, 0

    def idle(self):
        if self.started is None:
            return
        due = min(int((time.monotonic() - self.started) * 400_000) - self.sent, 60_000)
        offset = self.sent % len(self.cycle)
        try:
            self.sent += os.write(self.peer, (self.cycle * (due // len(self.cycle) + 2))[offset:offset + due])
        except BlockingIOError:
            pass
