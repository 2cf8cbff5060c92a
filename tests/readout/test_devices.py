"""Benches with named devices, and the short forms beside them."""
import json

import jsonschema
import pytest

from harness import READOUT, ROOT, START_UP, cellbench

TWO_READERS = {"devices": {
    "cold": {"driver": "ncx3320", "adapter": "virtual", "virtual": {"tags": [{"sensor": {"temperature": "5 degC"}}]}},
    "warm": {"driver": "ncx3320", "adapter": "virtual", "virtual": {"tags": [{"sensor": {"temperature": "45 degC"}}]}}}}


def on(device, *steps):
    return [{step: {"device": device}} for step in steps]


def test_two_readers_have_a_field_each(lab):
    steps = on("cold", *START_UP) + on("warm", *START_UP, "measure", "field_off") + on("cold", "measure")
    results = lab.run(steps + ["field_off"], bench=TWO_READERS)
    assert results.status == 0, results.output
    warm, cold = results.samples("temperature")
    assert [(row["device"], round(float(row["value"]))) for row in (warm, cold)] == [("warm", 45), ("cold", 5)]
    assert warm["tag"] != cold["tag"] and cold["tag"].startswith("E004")
    assert {"cold.adapter", "warm.reader_version"} <= set(results.report["bench"])
    assert "adapter" not in results.report["bench"]


def test_a_fault_strikes_its_own_reader_only(lab):
    steps = (on("cold", *START_UP) + on("warm", *START_UP) + [{"fault": {"kind": "tag_removed", "device": "warm"}}]
             + on("cold", "measure") + on("warm", "measure"))
    results = lab.run(steps, bench=TWO_READERS)
    assert [step["verdict"] for step in results.steps[-2:]] == ["pass", "fail"]


def test_a_listed_device_gives_what_its_short_form_does(lab):
    short = lab.run(READOUT, bench={"reader": {"spi_clock": "2 MHz"}})
    listed = lab.run(READOUT, bench={"devices": {"desk": {"driver": "ncx3320", "spi_clock": "2 MHz"}}})
    assert short.values("sample_time") == listed.values("sample_time") != lab.run(READOUT).values("sample_time")
    assert [each.samples("temperature")[0]["device"] for each in (short, listed)] == ["reader", "desk"]


def test_the_short_form_is_the_default_among_several(lab):
    results = lab.run(READOUT, bench={"reader": {}, "devices": {"second": {"driver": "ncx3320"}}})
    assert {row["device"] for row in results.samples("temperature")} == {"reader"}


def test_two_controllers_keep_a_log_each(lab):
    bench = {"devices": {name: {"driver": "mcu", "unit": unit} for name, unit in [("front", 1), ("rear", 2)]}}
    steps = on("front", "mcu_session") + on("rear", "mcu_session")
    steps += [{"log": {"device": name, "temperature": "25 degC", "count": 3}} for name in ("front", "rear")]
    results = lab.run(steps + on("front", "verify_log") + on("rear", "verify_log"), bench=bench)
    assert results.status == 0, results.output
    logs = sorted(path.name for path in results.folder.glob("*.cblog"))
    assert logs == ["secure-1-front.cblog", "secure-1-rear.cblog"]


def test_a_step_names_both_its_controller_and_its_reader(lab):
    results = lab.run(on("warm", *START_UP) + ["mcu_session", {"log": {"device": ["mcu", "warm"]}}], bench=TWO_READERS)
    assert results.status == 0, results.output
    assert [round(value) for value in results.values("temperature")] == [45]


@pytest.mark.parametrize("steps, bench, more, message", [
    (["discover"], TWO_READERS, [], "more than one reader. Name one, by `device` in a step"),
    (on("wram", "discover"), TWO_READERS, [], "Did you mean 'warm'?"),
    (on("cold", "discover") + on("warm", "authenticate"), TWO_READERS, [], "needs discover before it on warm"),
    (["discover"], {**TWO_READERS, "virtual": {"tags": 2}}, [], "Keep one of the two"),
    (["discover"], {"reader": {}, "devices": {"b": {"driver": "ncx3320", "virtual": {"wired": {}}}}}, [], "Move this"),
    (on("cold", "mcu_session"), TWO_READERS, [], "'cold' is a reader, which mcu_session cannot use"),
    (on("cold", "discover"), TWO_READERS, ["--trace"], "--trace follows one reader"),
    (["discover"], {"reader": {}, "devices": {"reader": {"driver": "ncx3320"}}}, [], "Give this one another name"),
    (["discover"], {"devices": {"a": {"driver": "ncx3320", "adapter": "none"}}}, [], "the device 'a' is nowhere"),
    (["discover"], {"reader": {}, "devices": {"a": {"driver": "ncx3320", "adapter": "/dev/spidev9.9"}}}, [],
     "share one clock"),
    (["discover"], {"devices": {"a": {"driver": "ncx3320", "virtual": {"tgas": 2}}}}, [], "Did you mean 'tags'?"),
    (["discover"], {"devices": {f"r{n}": {"driver": "ncx3320"} for n in range(101)}}, [], "at most 100 devices"),
])
def test_what_cannot_work_is_refused_before_the_run(lab, steps, bench, more, message):
    results = lab.run(steps, *more, bench=bench)
    assert (results.status, results.folder.exists()) == (2, False)
    assert message in results.output


def test_doctor_takes_a_reader_by_name(lab):
    bench = lab.file("two.yaml", TWO_READERS)
    assert "a BMP180 reads 45.0 degC" in cellbench("doctor", "--bench", bench, "--device", "warm").stdout
    assert "--device: cold, warm" in cellbench("doctor", "--bench", bench).stderr


def test_the_schema_knows_each_drivers_keys():
    schema = json.loads((ROOT / "docs/schemas/bench.schema.json").read_text())
    jsonschema.validate(TWO_READERS, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"devices": {"a": {"driver": "mcu", "spi_clock": "1 MHz"}}}, schema)
