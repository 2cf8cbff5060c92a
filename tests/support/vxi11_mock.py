"""Runs a command beside a VXI-11 supply that obeys only commands that end in NUL, and prints those it got.

It needs port 111, so start it in a network namespace of its own: unshare -rn python3 vxi11_mock.py COMMAND...
"""
import fcntl
import json
import socket
import struct
import subprocess
import sys
import threading

ANSWERS = {"*IDN?": "Siglent Technologies,SPD3303X,SPD1,1.01", "SYST:ERR?": "0 No Error",
           "MEAS:VOLT? CH1": "3.699"}
PORT_MAPPER, CREATE_LINK, WRITE, READ = 100000, 10, 11, 12
commands = []


def opaque(data):
    return struct.pack(">I", len(data)) + data + bytes(-len(data) % 4)


def result(program, version, procedure, arguments):
    if program == PORT_MAPPER:
        return struct.pack(">I", 111) if version == 2 else opaque(b"127.0.0.1.0.111")
    if procedure == CREATE_LINK:
        return struct.pack(">4I", 0, 1, 0, 4096)
    if procedure == WRITE:
        size, = struct.unpack_from(">I", arguments, 16)
        message = arguments[20:20 + size].decode()
        commands.append(message[:-1] if message.endswith("\0") else None)
        return struct.pack(">2I", 0, size)
    if procedure == READ:
        answer = ANSWERS.get(commands[-1], "")
        return struct.pack(">2I", 0 if answer else 15, 4) + opaque(answer.encode())
    return bytes(4)


def serve(connection):
    while mark := connection.recv(4, socket.MSG_WAITALL):
        call = connection.recv(int.from_bytes(mark, "big") & 0x7FFFFFFF, socket.MSG_WAITALL)
        reply = call[:4] + struct.pack(">5I", 1, 0, 0, 0, 0) + result(*struct.unpack_from(">3I", call, 12), call[40:])
        connection.sendall(struct.pack(">I", 1 << 31 | len(reply)) + reply)


def accept(server):
    while True:
        threading.Thread(target=serve, args=[server.accept()[0]], daemon=True).start()


if __name__ == "__main__":
    SET_FLAGS, UP = 0x8914, 1
    fcntl.ioctl(socket.socket(), SET_FLAGS, struct.pack("16sH22x", b"lo", UP))
    threading.Thread(target=accept, args=[socket.create_server(("127.0.0.1", 111))], daemon=True).start()
    status = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
    print(json.dumps(commands))
    sys.exit(status)
