"""What cannot run is refused or skipped before anything is touched."""
import pytest

from harness import ROOT, START_UP, cellbench

DRIVE = {"load": [{"current": "1 A", "for": "2 s"}]}


def checked(lab, scenario):
    return cellbench("check", lab.file("scenario.yaml", scenario))


@pytest.mark.parametrize("steps, advice", [
    (["mcu_session", "log"], "init_sensor. Or give it a fixed `temperature`"),
    (["mcu_session", "ntc"], "ntc needs init_sensor"),
    ([*START_UP, "mcu_session", "field_off", {"log": {"temperature": "nfc"}}], "has undone that"),
    (["pack", {"drive": DRIVE}], "init_sensor, mcu_session. Or give it a shorter `path`"),
    (["pack", {"drive": {**DRIVE, "path": "controller"}}], "drive needs mcu_session")])
def test_what_an_argument_needs_must_come_first(lab, steps, advice):
    done = checked(lab, {"steps": steps})
    assert done.returncode == 2 and advice in done.stderr


def test_other_arguments_need_nothing(lab):
    run = lab.run(["pack", {"drive": {**DRIVE, "path": "direct"}}, "mcu_session",
                   {"log": {"temperature": "20 degC"}}, {"log": {}, "expect_failure": "step_missing"}])
    assert run.status == 0, run.output


@pytest.mark.parametrize("values, form", [
    ("1..5", "{from: 1, to: 5}"), ("[1...5]", "{from: 1, to: 5}"), ("-0.5 .. 2.5", "{from: -0.5, to: 2.5}"),
    ("1 cm to 5 cm", "{from: 1 cm, to: 5 cm, points: 5}"), ("1, 2, 3", "[1, 2, 3]")])
def test_a_range_of_another_language_gets_the_form_to_write(lab, values, form):
    template = "sweep:\n  d: {}\nsteps: [{{wait: 1 s, label: '${{d}}'}}]\n"
    done = checked(lab, template.format(values))
    assert done.returncode == 2 and form in done.stderr
    assert checked(lab, template.format(form)).returncode == 0
    assert checked(lab, template.format("../up to here")).returncode == 0


@pytest.mark.parametrize("keys, advice", [
    ({"reader": {"antenna": {"rx_ana": 10}}}, "'reader' belongs in a bench file"),
    ({"wired": {"adapter": "virtual"}}, "'wired' belongs in a bench file"),
    ({"mcu": {"baud": 9600}}, "'mcu' belongs in a bench file"),
    ({"reader": {"presence": "absent"}}, "belongs under 'virtual'")])
def test_a_misplaced_key_is_sent_to_where_it_is_taken(lab, keys, advice):
    done = checked(lab, {**keys, "steps": ["discover"]})
    assert done.returncode == 2 and advice in done.stderr


def test_a_tag_on_the_virtual_controller_is_skipped_on_a_real_port(lab):
    run = lab.run(ROOT / "scenarios/logging/offvehicle-read.yaml", bench={"mcu": {"port": "/dev/null"}})
    assert [scenario["verdict"] for scenario in run.report["scenarios"]] == ["skipped"]
    assert "virtual_mcu" in run.output
