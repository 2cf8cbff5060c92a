"""Outside programs read the instruments' twins, which `cellbench emulate` offers on loopback."""
import json
import sys
import textwrap

import pytest

from harness import PROGRAM, START_UP, Results, cellbench

VISA = """
import os, time, pyvisa
def connect(name):
    return pyvisa.ResourceManager("@py").open_resource(os.environ["CELLBENCH_AT_" + name], read_termination="\\n",
                                                       timeout=30000)
"""


def offer(lab, drivers, *command):
    devices = {name: {"driver": driver, "at": "virtual"} for name, driver in drivers.items()}
    return cellbench("emulate", "--bench", lab.file("twins.yaml", {"devices": devices}), "--", *command)


def python(lab, drivers, script):
    return offer(lab, drivers, sys.executable, "-c", VISA + textwrap.dedent(script))


def shell(lab, drivers, script):
    done = offer(lab, drivers, "sh", "-ec", script)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def polled(output):
    return [float(line.split()[1]) for line in output.splitlines() if line.startswith("[")]


def test_pyvisa_reads_the_meter_and_the_supplies(lab):
    drivers = {"dmm": "keysight-34461a", "cell-1": "keysight-e36313a", "slow": "siglent-spd3303x"}
    done = python(lab, drivers, """
        dmm, supply, slow = connect("DMM"), connect("CELL_1"), connect("SLOW")
        for each in (dmm, supply, slow):
            print(each.query("*IDN?").split(",")[1])
        supply.write("VOLT 3.7,(@1);:OUTP 1,(@1)")
        print(supply.query_ascii_values("MEAS:CURR? (@1)")[0])
        dmm.close()
        dmm = connect("DMM")
        for query in ("MEAS:VOLT:DC?", "MEAS:VOLT:DC? 1", "MEAS:TEMP? FRTD,85"):
            print(dmm.query_ascii_values(query)[0])
        """)
    assert done.returncode == 0, done.stderr
    lines = done.stdout.split()
    assert lines[:3] == ["34461A", "E36313A", "SPD3303X"]
    assert [float(line) for line in lines[3:]] == pytest.approx([0.037, 3.7, 9.9e37, 25], rel=1e-3)


def test_a_command_without_the_siglents_pause_fails_the_run(lab):
    done = python(lab, {"slow": "siglent-spd3303x"}, 'connect("SLOW").write("CH1:VOLT 1\\nOUTP CH1,ON")')
    assert done.returncode == 1 and "instrument_pause" in done.stderr


def test_sigrok_sets_and_reads_the_rigol(lab):
    output = shell(lab, {"psu": "rigol-dp832"}, """
        port=${CELLBENCH_AT_PSU%::SOCKET}
        rigol="sigrok-cli -d scpi-pps:conn=tcp-raw/127.0.0.1/${port##*::}"
        $rigol -g 1 --config voltage_target=5:enabled=on --set
        $rigol --samples 1""")
    assert "V1: 5.0000 V" in output and "I1: 50.0 mA" in output


def test_mbpoll_sets_and_reads_the_f4t(lab):
    output = shell(lab, {"chamber": "watlow-f4t"}, """
        poll="mbpoll -1 -0 -o 10 -p ${CELLBENCH_AT_CHAMBER##*:}"
        $poll -r 6730 127.0.0.1
        $poll -t 4:float -r 27586 127.0.0.1
        $poll -t 4:float -r 2782 127.0.0.1 -- -25.5
        $poll -t 4:float -r 2782 127.0.0.1
        ! $poll -r 300 127.0.0.1 2>&1""")
    assert polled(output) == [30, 77, -25.5] and "Illegal data address" in output


def test_mbpoll_sets_and_reads_the_f4_on_a_terminal(lab):
    output = shell(lab, {"chamber": "watlow-f4"}, """
        poll="mbpoll -1 -0 -o 10 -m rtu -b 9600 -P none"
        $poll -r 100 -c 2 $CELLBENCH_AT_CHAMBER
        $poll -r 300 $CELLBENCH_AT_CHAMBER 1850
        $poll -r 300 $CELLBENCH_AT_CHAMBER""")
    assert polled(output) == [770, 0, 1850]


def test_the_profiler_streams_on_a_terminal(lab):
    done = python(lab, {"power": "ppk2"}, """
        import serial, struct
        kit = serial.Serial(os.environ["CELLBENCH_AT_POWER"], timeout=30)
        kit.write(bytes.fromhex("19"))
        assert kit.read_until(b"END\\n").startswith(b"Calibrated: 0")
        kit.write(bytes.fromhex("1102 0D0CE4 0C01 06"))
        print([[word >> 14 & 7, word >> 18 & 63] for word in struct.unpack("<10000I", kit.read(40000))])
        """)
    samples = json.loads(done.stdout)
    assert samples == [[3, (samples[0][1] + i) % 64] for i in range(10000)]


def test_virtual_tags_work_in_real_time_beside_an_instrument_on_a_socket(lab):
    steps = ["discover", {"authenticate": {"uid": "all"}}, *START_UP[2:], "measure", "wired_measure"]
    arguments, out = lab.arguments(steps)
    bench = '{devices: {dmm: {driver: keysight-34461a, at: \'$CELLBENCH_AT_DMM\'}}, virtual: {tags: 2}}'
    run = Results(out, offer(lab, {"dmm": "keysight-34461a"}, "sh", "-ec", f'echo "{bench}" >mixed.yaml; exec "$@"',
                             "sh", PROGRAM, *arguments, "--bench", "mixed.yaml"))
    assert run.status == 0, run.output
    assert run.values("temperature") == [25, 25, 25]
    assert run.step("measure")["source"] == "virtual"
