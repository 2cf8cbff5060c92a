"""`serial` passes only on what the board said."""
import time

import pytest

from harness import cellbench
from python_controller import Terminal

LONG, SHORT = "60 s", "300 ms"


def talk(lab, steps, *answer, echo=False):
    """Plays a board that answers each line. An answer's parts are text, bytes, or seconds to pause."""
    def board(terminal):
        while True:
            line = terminal.read_until(b"\n") + b"\n"
            for part in (line.decode() * echo, *answer):
                data = part.encode() if isinstance(part, str) else part
                terminal.write(data) if isinstance(data, bytes) else time.sleep(data)

    steps = [{"serial": {"within": LONG, **step}} if "serial" not in step else step for step in steps]
    with Terminal(board) as terminal:
        return lab.run(steps, bench={"mcu": {"port": terminal.path}})


def number(**more):
    return {"send": "T?\r\n", "reply": "T=", "number": True, **more}


@pytest.mark.parametrize("text, options, value", [
    ("0x1F", {}, 31), ("-0X1f", {}, -31), ("0b101", {}, 5), (" +1.5e-3", {}, 0.0015), ("3.7V", {}, 3.7),
    ("007", {}, 7), ("12.", {}, 12), ("60,9,3", {}, 60), ("3.7,3.8", {}, 3.7), ("00FF", {"base": 16}, 255),
    ("0A", {"base": 10}, 0), ("60,9", {"decimal": "comma"}, 60.9), ("60,9", {"decimal": "point"}, 60),
    ("\x1b[1;32m23.5\x1b[0m", {}, 23.5), ("23\x1b[5C45", {}, 23)])
def test_numbers_as_firmware_prints_them(lab, text, options, value):
    run = talk(lab, [number(**options)], *f"T={text}\r\n")
    assert (run.status, run.values("value")) == (0, [value]), run.output
    assert "is taken as" not in run.output


@pytest.mark.parametrize("text, advice", [
    ("60,9", "decimal comma"), ("1,234,567", "decimal comma"), ("1,234.5", "decimal comma"),
    ("0A", "base: 16"), ("1F4", "base: 16"), ("0E12", "base: 16"), ("3V3", "between its digits"),
    ("nan", "no number"), ("1.2.3", "no single number"), ("-0.-5", "no single number"), ("0x", "no number"),
    ("0xFFFFFFFFFFFFFFFF", "53 bits"), ("1e999", "no number"), ("1" * 200, "too long")])
def test_what_could_be_another_number_fails(lab, text, advice):
    run = talk(lab, [number()], f"T={text}\r\n")
    assert (run.errors, run.values("value")) == (["serial_mismatch"], []) and advice in run.output


def test_a_number_in_pieces_is_whole_or_does_not_pass_in_silence(lab):
    assert talk(lab, [number()], "T=8", 0.1, "5.0\r\n").values("value") == [85]
    cut = talk(lab, [number(within=SHORT)], "T=8", 0.7, "5.0\r\n")
    # A busy host may read late, and then finds all of it or none.
    assert cut.values("value") != [8] or "may have cut it short" in cut.output
    unended = talk(lab, [number(within="1 s")], "T=8")
    assert unended.values("value") == [8] and "may have cut it short" in unended.output


def test_what_follows_a_number_is_left_for_the_next_step(lab):
    run = talk(lab, [number(), {"reply": ",I=", "number": True}, {"reply": "A\r\n"}], "T=3.7,I=1.5A\r\n")
    assert (run.status, run.values("value")) == (0, [3.7, 1.5])


ASK = {"send": "selftest --until PASS\r\n"}


@pytest.mark.parametrize("steps", [
    [{**ASK, "reply": "PASS"}], [{**ASK, "reply": "PASS\r\n"}], [ASK, {"reply": "PASS"}],
    [{**ASK, "pattern": ".*PASS"}]])
def test_an_echo_is_not_the_answer(lab, steps):
    hurried = [{**step, "within": "1 s"} for step in steps]
    failed = talk(lab, hurried, "unknown command\r\n", echo=True)
    assert failed.errors == ["serial_mismatch"] and "`echo: match`" in failed.output
    assert talk(lab, steps, "PASS\r\n", echo=True).status == 0
    assert talk(lab, [{**step, "echo": "match"} for step in steps], echo=True).status == 0


def test_an_answer_may_resemble_its_request(lab):
    assert talk(lab, [{"send": "VER?\n", "reply": "VER"}], "VER 2\n").status == 0
    assert talk(lab, [{"send": "ON\n", "reply": "LED ON"}], "LED ON\n").status == 0
    loop_back = talk(lab, [{"send": "PING\r\n", "reply": "PING"}], echo=True)
    assert loop_back.status == 0 and "an echo passes too" in loop_back.output


STATUS = {"send": "STATUS\n", "within": LONG, "metrics": {"vbat": "mV", "errors": "hex"},
          "pattern": r"fw=(?<firmware>\S+) vbat=(?P<vbat>[\d.]+)mV err=(?P<errors>\w+)"}


@pytest.mark.parametrize("least, status", [("3.6 V", 0), ("3.8 V", 1)])
def test_captures_are_facts_and_metrics_with_units(lab, least, status):
    run = talk(lab, [{"serial": {**STATUS, "count": 2}, "expect": {"vbat": {"min": least}}}],
               "x" * 5000 + " fw=0 vbat=1mV err=0\r\n", "\x1b[32mfw=1.2 vbat=3712.5mV err=1", 0.05, "F\r\n",
               echo=True)
    assert run.status == status, run.output
    assert (run.values("vbat"), run.values("errors")) == ([3712.5] * 2, [31] * 2)
    assert run.samples("vbat")[0]["unit"] == "mV" and run.steps[0]["facts"]["firmware"] == "1.2"


@pytest.mark.parametrize("pattern, line, values", [
    (r"E=(?P<v>\d+)", "E=0x1F", []), (r"T=(?P<v>\d+)", "T=60.9", []), (r"(?P<v>\d+) C", "-5 C", []),
    (r"T=.*(?P<v>\d+)", "T=85", []), (r"T=(?P<v>\d+)?", "T=none", []), (r"T=(?P<v>\S+)", "T=5V", []),
    (r"v(\d+)\.(?P<v>\d+)\.", "v1.22.3", [22]), (r"(\d\d)(?P<v>\d\d)", "1234", [34]),
    (r"^(a*)*b|(?P<v>\d)", "a" * 4000 + " 7", [7])], ids=range(9))
def test_a_capture_is_a_whole_number(lab, pattern, line, values):
    run = talk(lab, [{"send": "?\n", "pattern": pattern, "metrics": {"v": "number"}}], line + "\n")
    assert (run.status, run.values("v")) == (0 if values else 1, values), run.output


@pytest.mark.parametrize("step, advice", [
    ({"serial": {"send": r"AT\r\n", "reply": "OK"}}, "double quotes"),
    ({"serial": {"pattern": "(a"}}, "no regular expression"),
    ({"serial": {"pattern": r"(a)\1"}}, "back references"),
    ({"serial": {"pattern": r"OK\r\n"}}, "one line at a time"),
    ({"serial": {"pattern": "(?P<duration>.)"}}, "cannot be named"),
    ({"serial": {**STATUS, "metrics": {"vbatt": "V"}}}, "Did you mean 'vbat'"),
    ({"serial": {**STATUS, "metrics": {"vbat": "1 V"}}}, "no unit"),
    ({"serial": STATUS, "expect": {"firmware": {"min": 1}}}, "no metric 'firmware'"),
    ({"serial": STATUS, "expect": {"vbat": {"min": "1 A"}}}, "voltage"),
    ({"serial": {"reply": "OK", "base": 16}}, "no effect")])
def test_slips_are_refused_at_load_time(lab, step, advice):
    done = cellbench("check", lab.file("slip.yaml", {"steps": [step]}))
    assert done.returncode == 2 and advice in done.stderr, done.stderr


@pytest.mark.parametrize("step", [
    number(), {"send": "?\n", "pattern": r"T=(?P<value>[\d.]+)", "metrics": {"value": "V"}}])
@pytest.mark.parametrize("gap", [" ", "\r\n"])
def test_a_whole_word_is_preferred(lab, step, gap):
    run = talk(lab, [step], f"VBAT=3.7{gap}T=25\r\n")
    assert (run.status, run.values("value")) == (0, [25]) and "longer word" not in run.output, run.output


@pytest.mark.parametrize("wanted", [{"reply": "fw=1.2.3"}, {"pattern": r"fw=1\.2\.3"}])
@pytest.mark.parametrize("sent, warns", [("fw=1.2.30", True), ("fw=1.2.3.1", True), ("fw=1.2.3.", False)])
def test_a_match_inside_a_word_warns_and_shows_the_word(lab, wanted, sent, warns):
    run = talk(lab, [{"send": "?\n", **wanted}, {"reply": "ready"}], f"{sent}\r\nready\r\n")
    assert (run.status, "longer word" in run.output) == (0, warns), run.output
    assert sent.rstrip(".") in run.steps[0]["facts"]["received"]


DEGREES = {"send": "?\n", "pattern": r"(?P<value>[\d.]+) C", "metrics": {"value": "degC"}}


@pytest.mark.parametrize("step, sent, advice", [
    (number(), b"T=2\xff5", "line noise"), (number(), b"T=2\x005", "line noise"),
    (number(), b"T=2.\xff5", "line noise"),
    (DEGREES, b"T=2\xff5 C", "line noise"), (number(), "T=0B11", "base: 16"),
    (DEGREES, "T=- 12.5 C", "minus sign"), (DEGREES, "T=−12.5 C", "minus sign"),
    ({**DEGREES, "pattern": r"T=\D*(?P<value>[\d.]+)"}, "T=-12.5", "minus sign"),
    (number(send="set T=5\r\n"), "SET T=5\r\nerror", "`echo: match`"),
    ({**DEGREES, "send": "set 5 c\r\n"}, "SET 5 C\r\nerror", "`echo: match`")])
def test_a_number_that_the_board_did_not_mean_fails(lab, step, sent, advice):
    run = talk(lab, [step], sent, "\r\n")
    assert (run.errors, run.values("value")) == (["serial_mismatch"], []) and advice in run.output, run.output


@pytest.mark.parametrize("step, sent, value", [
    (number(), "T=25°C", 25), (number(), b"T=25\xb0C", 25), (number(), "T=3.7±0.1", 3.7), (number(), b"T=25\0", 25),
    (number(reply="T"), "T25", 25), (number(base=16), "T=0B11", 0xB11),
    (number(send="set T=5\r\n"), "SET T=5\r\nT=4", 4),
    ({**DEGREES, "pattern": "T=(?P<value>.+) C"}, "T=− 12.5 C", -12.5),
    ({**DEGREES, "pattern": r"cell - (?P<value>[\d.]+) C"}, "cell - 12.5 C", 12.5)])
def test_what_only_resembles_those_is_read(lab, step, sent, value):
    run = talk(lab, [step], sent, "\r\n")
    assert (run.status, run.values("value")) == (0, [value]), run.output


def test_an_answer_may_be_its_request_in_capitals(lab):
    run = talk(lab, [{"send": "led on\n", "reply": "ON"}], "LED ON\nOK\n")
    assert run.status == 0 and "another letter case" in run.output
