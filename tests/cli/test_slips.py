"""A newcomer's slips, in files and on the command line: each is refused at once, with its place and fix."""
import pytest

from harness import cellbench, write

START = "steps:\n- discover\n- authenticate\n- harvest\n- init_tag\n- init_sensor\n"
CALIBRATION = ("{AC1: 408, AC2: -72, AC3: -14383, AC4: 32741, AC5: 32757, AC6: 23153, "
               "B1: 6190, B2: 4, MB: -32768, MC: -8711, MD: 2868}")


def checked(lab, text):
    write(lab.folder / "mine.yaml", text)
    return cellbench("check", lab.folder / "mine.yaml")


@pytest.mark.parametrize("text, kind", [
    (f"calibrations: [{{uid: E00401582AFC0300, calibration: {CALIBRATION}}}]", "bench"),
    ("Irreversible_Writes: [E00401582AFC0300]", "bench"),
    ("reader: {pins: {chip_select: AD4, power_down: none, irq: none}}", "bench"),
    ("calibrations: []\nsteps: [discover]", "scenario"),
    (START + "- measure: {pressure: true}\n  expect: {pressure: {max: 2 bar}}", "scenario"),
])
def test_check_tells_the_kind_of_a_file(lab, text, kind):
    done = checked(lab, text)
    assert done.returncode == 0 and f"ok, {kind}" in done.stdout, done.stderr


@pytest.mark.parametrize("text, place, fix", [
    ("calibrations: []\nstep: [discover]", "2:1", "Did you mean 'steps'?"),
    ("reader: {adapter: /dev/ttyUSB0}", "1:19", "doctor --list"),
    ("reader: {pins: {irq: AD4}}", "1:22", "AD4 is the pin of 'power_down', by default"),
    ("reader: {pins: {chip_select: AD5}}", "1:30", "AD5 is the pin of 'irq', by default"),
    ("reader: {pins: {chip_select: AD6, irq: AD6}}", "1:40", "AD6 is the pin of 'chip_select'."),
    ("reader: {pins: {irq: AD1}}", "1:22", "AD3 to AD7"),
    ("steps: [discover]\nreader: {adapter: virtual}", "2:1", "--bench"),
    ("steps: [sleep: 1 s]", "1:9", "Did you mean 'wait'?"),
    ("params: {t: 1 s}\nsteps: [wait: $t]", "2:15", '"${name}"'),
    (START + "- measure:\n  expect: {pressure.mean: {max: 2 bar}}", "8:11", "'pressure: true'"),
    (START + "- measure:\n  wait_until: {pressure: {max: 2 bar}}\n  timeout: 1 h", "8:15",
     "'pressure: true'"),
])
def test_check_names_place_and_fix(lab, text, place, fix):
    done = checked(lab, text)
    assert done.returncode == 2 and f"mine.yaml:{place}:" in done.stderr and fix in done.stderr, done.stderr


def test_a_bench_file_given_as_a_scenario(lab):
    write(lab.folder / "desk.yaml", "reader: {spi_clock: 1 MHz}")
    done = cellbench("run", lab.folder / "desk.yaml")
    assert done.returncode == 2 and "--bench" in done.stderr, done.stderr


@pytest.mark.parametrize("line, advice", [
    ("rnu x.yaml", "unknown command 'rnu'. Did you mean 'run'?"),
    ("signature verfy", "Did you mean 'verify'? See 'cellbench signature --help'."),
    ("run x.yaml --bnch desk.yaml", "unknown option '--bnch'. Did you mean '--bench'?"),
    ("run x.yaml --output=here", "unknown option '--output'. Did you mean '--out'?"),
    ("signature verify --iud 00 --signature 00", "Did you mean '--uid'?"),
    ("decode --request 26 01 00 F6 0A", "unexpected argument '01'"),
    ("emulate cellbench doctor --list", "Put -- before"),
    ("steps mesure", "Did you mean 'measure'?"),
    ("run", "SCENARIO is required."),
])
def test_a_mistyped_command_line(lab, line, advice):
    done = cellbench(*line.split())
    assert done.returncode == 2 and advice in done.stderr, done.stderr
