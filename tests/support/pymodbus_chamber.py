"""A program: a Watlow F4T that pymodbus serves and that settles at once, and an SCPI thermometer in it.

It prints their two addresses on one line, and then each set point. It ends with its input. Its argument is how many
kelvins the thermometer reads too high.
"""
import asyncio
import struct
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server.async_io import ModbusTcpServer

from instrument_mocks import Scpi

SET_POINT, TEMPERATURE, UNIT, CELSIUS = 2782, 27586, 6730, 15


class Chamber(ModbusSparseDataBlock):
    def __init__(self):
        room = list(struct.unpack("<HH", struct.pack("<f", 23)))
        super().__init__({SET_POINT: room, TEMPERATURE: room, UNIT: CELSIUS})

    @property
    def temperature(self):
        return struct.unpack("<f", struct.pack("<HH", *self.getValues(TEMPERATURE, 2)))[0]

    def setValues(self, address, values):
        super().setValues(address, values)
        if address == SET_POINT:
            super().setValues(TEMPERATURE, values)
            print(self.temperature, flush=True)


async def serve(offset):
    chamber = Chamber()
    context = ModbusServerContext(ModbusSlaveContext(hr=chamber, zero_mode=True))
    server = ModbusTcpServer(context, address=("127.0.0.1", 0))
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    with Scpi({"READ?": lambda _: f"{chamber.temperature + offset:+.8E}"}, "ACME,34461A,17,1.0") as thermometer:
        print(f"modbus://127.0.0.1:{server.server.sockets[0].getsockname()[1]}", thermometer.at, flush=True)
        await asyncio.to_thread(sys.stdin.read)
    serving.cancel()


if __name__ == "__main__":
    asyncio.run(serve(float(sys.argv[1])))
