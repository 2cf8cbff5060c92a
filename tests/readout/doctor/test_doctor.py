import json
import re

import pytest

from emulation import emulate, run_emulated
from harness import PROGRAM, ROOT, START_UP, cellbench

CHAIN = ["access", "mpsse", "reader", "spi_clock", "irq", "mode", "field", "tags", "trust", "tag_setup",
         "harvesting", "sensor", "wired"]
PI = ROOT / "fixtures/raspberry-pi.yaml"
# What is wrong, the check that must find it, and the cause that must be named.
MISWIRINGS = [
    ({"wiring": {"miso": "stuck_high"}}, "reader", "miso_stuck"),
    ({"wiring": {"miso": "stuck_low"}}, "reader", "miso_stuck"),
    ({"wiring": {"mosi_miso": "swapped"}}, "reader", "mosi_miso_swapped"),
    ({"wiring": {"pdown": "stuck_high"}}, "reader", "pdown_high"),
    ({"wiring": {"chip_select": "unconnected"}}, "reader", "chip_select_open"),
    ({"wiring": {"irq": "unconnected"}}, "irq", "irq_unconnected"),
    ({"wiring": {"max_spi_clock": "2 MHz"}}, "spi_clock", "clock_too_fast"),
    ({"wiring": {"pull_ups": False}}, "wired", "no_pull_ups"),
    ({"tags": [{"distance": "1 m"}]}, "tags", "tag_too_far"),
    ({"tags": [{"distance": "6 cm"}]}, "harvesting", "tag_too_far"),
    ({"tags": [{"vout_wired": False}]}, "harvesting", "vout_not_wired"),
    ({"tags": [{"pull_ups": False}]}, "sensor", "no_pull_ups"),
]
OTHER_FAULTS = [
    ({"reader": {"presence": "absent"}}, "reader", "reader_unpowered"),
    ({"reader": {"presence": "silent"}}, "reader", "reader_unpowered"),
    ({"tags": [{"signature": "11" * 32}]}, "trust", "tag_not_trusted"),
    ({"tags": [{"state": "factory"}]}, "tag_setup", "tag_not_configured"),
    ({"tags": [{"model": "ntp5312"}]}, "sensor", "other_tag"),
    ({"tags": [{"sensor": "none"}]}, "sensor", "device_absent"),
    ({"tags": [{"sensor": {"chip_id": 0x58}}]}, "sensor", "other_sensor"),
    ({"wired": {"sensor": "none"}}, "wired", "device_absent"),
]


def cases(faults):
    ids = [f"{check}-{cause}" for _, check, cause in faults]
    return pytest.mark.parametrize("virtual, check, cause", faults, ids=ids)


def checks(done):
    assert done.stdout.startswith("{"), done.stderr
    return json.loads(done.stdout)["checks"]


def first_fault(done):
    faults = [check for check in checks(done) if check["result"] == "fault"]
    assert faults and done.returncode in (1, 3), done.stdout
    assert all(cause["fix"] for cause in faults[0]["causes"])
    return faults[0]["name"], [cause["name"] for cause in faults[0]["causes"]]


def on_model(lab, bench, *more):
    return cellbench("doctor", "--json", "--bench", lab.file("bench.yaml", bench), *more)


def emulated(lab, *arguments, **how):
    done = emulate(lab, PROGRAM, "doctor", *arguments, **how)
    assert not done.stats["field_on"] and not done.stats["violations"], done.stderr
    return done


def test_a_sound_bench_passes_every_check(lab):
    done = emulated(lab, "--json", "--wired", "ftdi://ftdi:2232h/2")
    assert [(check["name"], check["result"]) for check in checks(done)] == [(name, "ok") for name in CHAIN]
    assert done.returncode == 0 and json.loads(done.stdout)["source"] == "emulated"


@cases(MISWIRINGS)
def test_over_usb_the_right_cause_comes_first(lab, virtual, check, cause):
    """The doctor runs in another process than the model, so it has only the bus."""
    name, causes = first_fault(emulated(lab, "--json", "--wired", "ftdi://ftdi:2232h/2", virtual=virtual))
    assert (name, causes[0]) == (check, cause)


@cases(MISWIRINGS)
def test_over_spidev_it_is_among_the_first_three(lab, virtual, check, cause):
    name, causes = first_fault(emulated(lab, "--json", "--bench", PI, virtual=virtual))
    assert name == check and cause in causes[:3]


@cases(MISWIRINGS[:5])
def test_without_an_irq_pin_it_is_among_the_first_three(lab, virtual, check, cause):
    name, causes = first_fault(on_model(lab, {"reader": {"pins": {"irq": "none"}}, "virtual": virtual}))
    assert name == check and cause in causes[:3]


@cases(OTHER_FAULTS)
def test_other_faults_are_named(lab, virtual, check, cause):
    name, causes = first_fault(on_model(lab, {"virtual": virtual}))
    assert name == check and cause in causes[:3]


@pytest.mark.parametrize("bench", [[], ["--bench", PI]], ids=["usb", "spidev"])
def test_a_lack_of_permission_is_named(lab, bench):
    done = emulated(lab, "--json", *bench, options=["--no-permission"])
    assert first_fault(done) == ("access", ["no_permission"]) and done.returncode == 3


def test_a_claimed_adapter_is_named(lab):
    assert first_fault(emulated(lab, "--json", options=["--claimed"])) == ("access", ["adapter_claimed"])


def test_an_adapter_that_is_not_there_is_named(lab):
    done = emulated(lab, "--adapter", "ftdi://ftdi:232h/1")
    assert done.returncode == 3 and "1. The adapter is not plugged in" in done.stdout


def test_ttyusb_is_gone_after_listing_adapters(lab):
    done = emulated(lab, "--list")
    for name in ("ftdi://ftdi:2232h:VIRTUAL1/1", "/dev/spidev0.0", "/dev/i2c-1"):
        assert name in done.stdout
    assert (done.stats["kernel_driver_detaches"], done.stats["usb"]["bulk_out"]) == (0, 0)


def test_the_written_bench_file_works_around_what_it_can(lab):
    virtual = {"wiring": {"max_spi_clock": "2 MHz", "irq": "unconnected"}}
    done = emulated(lab, "--write", "desk.yaml", virtual=virtual)
    written = lab.folder / "desk.yaml"
    assert done.returncode == 3 and "spi_clock: 1 MHz" in written.read_text()
    assert emulated(lab, "--bench", written, virtual=virtual).returncode == 0
    assert run_emulated(lab, [*START_UP, "measure"], written, virtual=virtual).values("temperature") == [25]


def test_a_file_is_replaced_only_when_asked(lab):
    kept = lab.file("desk.yaml", "name: mine")
    assert cellbench("doctor", "--adapter", "virtual", "--write", kept).returncode == 2
    assert emulated(lab, "--write", kept, "--overwrite", options=["--claimed"]).returncode == 3
    assert kept.read_text() == "name: mine"
    assert cellbench("doctor", "--adapter", "virtual", "--write", kept, "--overwrite").returncode == 0
    assert "spi_clock" in kept.read_text()


def test_a_factory_tag_is_not_configured_even_where_a_run_would(lab):
    done = on_model(lab, {"configure_tags": True, "virtual": {"tags": [{"state": "factory"}]}})
    results = {check["name"]: check["result"] for check in checks(done)}
    assert done.returncode == 0 and results["tag_setup"] == "warning" and "harvesting" not in results


def test_one_of_several_tags_can_be_followed(lab):
    bench = {"virtual": {"tags": [{}, {"uid": "E0040158FFFFFF01", "sensor": "none"}]}}
    assert on_model(lab, bench).returncode == 0
    assert first_fault(on_model(lab, bench, "--uid", "E0040158FFFFFF01"))[0] == "sensor"


@pytest.mark.parametrize("name, adapter", [
    ("ft232h", {"chip": "ft232h"}), ("ft2232h", {}), ("ft2232h-wired", {}), ("ft4232h", {"chip": "ft4232h"}),
    ("ft232h-i2c", {"chip": "ft232h", "channel_a": "i2c"}), ("raspberry-pi", {})])
def test_the_ready_bench_files_fit_their_hardware(lab, name, adapter):
    done = emulated(lab, "--json", "--bench", ROOT / f"fixtures/{name}.yaml", virtual={"adapter": adapter})
    assert done.returncode == 0 and {check["result"] for check in checks(done)} == {"ok"}, done.stdout


def test_the_udev_rule_covers_each_chip():
    rules = (ROOT / "packaging/60-cellbench.rules").read_text()
    assert re.findall(r'^SUBSYSTEM.*idProduct}=="(\w+)"', rules, re.M) == ["6010", "6011", "6014"]


def test_the_page_lists_every_cause():
    names = re.findall(r'Cause \w+\{\s*"(\w+)"', (ROOT / "daemon/readout/doctor/causes.hpp").read_text())
    page = (ROOT / "docs/doctor.md").read_text()
    assert names and [name for name in names if f"`{name}`" not in page] == []


def test_each_field_report_names_tests_that_exist():
    named = re.findall(r"`([^`]+)`", (ROOT / "docs/field-reports.md").read_text())
    tests = "".join(path.read_text() for path in [*ROOT.glob("tests/**/*.py"), *ROOT.glob("tests/**/*.cpp")])
    assert named
    assert [name for name in named if f'"{name}"' not in tests and f"def {name}(" not in tests] == []
