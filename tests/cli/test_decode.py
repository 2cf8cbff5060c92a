"""`cellbench decode` on frames without a CRC, and on the rows that sniffers print."""
import re

import pytest

from harness import cellbench


def with_crc(text):
    crc = 0xFFFF
    for byte in bytes.fromhex(text):
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return (bytes.fromhex(text) + (crc ^ 0xFFFF).to_bytes(2, "little")).hex(" ").split()


READ = with_crc("02 23 00 03")
BLOCKS = with_crc("00" + bytes(range(16)).hex())
TITLES = ["Inventory", "EOF", "Response to Inventory", "Read Multiple Blocks",
          "Response to Read Multiple Blocks"]
FOUND = with_crc("00 00 11 22 33 44 58 01 04 E0")
PROXMARK = f"""[usb] pm3 --> hf 15 list
[+] Recorded activity ( 120 bytes )

      Start |        End | Src | Data (! denotes parity error)   | CRC | Annotation
------------+------------+-----+---------------------------------+-----+-----------
          0 |       3440 | Rdr |26  01  00![f6! 0a]              |  ok | INVENTORY
       3440 |       4000 |     |Frame Delay Time 560
       4000 |       4512 | Rdr |<EOF>                            |     |
       9000 |      60000 | Tag |{"  ".join(FOUND)}               |  ok |
      70000 |      96112 | \x1b[33mRdr\x1b[0m |{"  ".join(READ).upper()} | \x1b[32m ok\x1b[0m | READ
     100000 |     180000 | Tag |{"  ".join(BLOCKS[:18])}         |     |
            |            |     |{BLOCKS[18]}                     |  ok |
"""
FLIPPER = f"""100 R: 26 01 00 f6 0a
100 R:
101 T: {" ".join(FOUND)}
102 R: {" ".join(READ)}
103 T: {" ".join(BLOCKS)}
"""


def titles(done):
    return re.findall(r"^Line \d+, .*\n(.*)", done.stdout, re.MULTILINE)


@pytest.mark.parametrize("rows", [PROXMARK, FLIPPER], ids=["proxmark3", "flipper"])
def test_rows_are_explained_however_they_are_given(lab, rows):
    windows = lab.folder / "windows.txt"
    windows.write_bytes(re.sub("\x1b.*?m", "", rows).replace("\n", "\r\n").encode("utf-16"))
    for done in (cellbench("decode", "--trace", "-", input=rows), cellbench("decode", "--trace", windows),
                 cellbench("decode", "--request", rows)):
        assert (done.returncode, titles(done)) == (0, TITLES), done.stdout + done.stderr
        assert "E004015844332211" in done.stdout and "0D 0E 0F" in done.stdout


def test_a_damaged_row_fails_and_lends_its_response_no_meaning():
    done = cellbench("decode", "--trace", "-", input=FLIPPER.replace("R: 02 23", "R: 02 22"))
    assert done.returncode == 1 and "1 of 5 frames are damaged, the first on line 4" in done.stderr
    assert "--no-crc" in titles(done)[3] and titles(done)[4] == "Response"


@pytest.mark.parametrize("rows, advice", [
    ("26 01 00\n", "--request"), ("\n0 | 992 | Rdr |52(7) | | WUPA", ":2:")])
def test_what_is_no_such_trace_is_refused(rows, advice):
    done = cellbench("decode", "--trace", "-", input=rows)
    assert done.returncode == 2 and advice in done.stderr


@pytest.mark.parametrize("frame, title", [("02 23 00 02", "Read Multiple Blocks"), ("26 01 00", "Inventory")])
def test_a_frame_without_a_crc_is_explained_on_request(frame, title):
    refused = cellbench("decode", "--request", frame)
    assert refused.returncode == 1 and "--no-crc" in refused.stderr
    done = cellbench("decode", "--no-crc", "--request", frame, "--response", "01 0F")
    assert done.returncode == 0 and done.stdout.startswith(title) and f"Response to {title}" in done.stdout
    assert "good" not in done.stdout
    assert "without --no-crc" in cellbench("decode", "--no-crc", "--request", " ".join(READ)).stdout


def test_a_row_with_a_remark_for_its_bytes_is_a_damaged_frame():
    rows = f"0 | 1 | Rdr |{' '.join(READ)} | ok |\n2 | 3 | Rdr |<empty trace - possible error> | |\n"
    done = cellbench("decode", "--trace", "-", input=rows + f"4 | 5 | Tag |{' '.join(BLOCKS)} | ok |\n")
    assert done.returncode == 1 and "1 of 3 frames are damaged, the first on line 2" in done.stderr
    assert "empty trace - possible error" in titles(done)[1] and titles(done)[2] == "Response"


def test_a_whole_frame_that_does_not_suit_its_command_is_no_damaged_one():
    frame = "26 01 00 F6 0A"
    for options in (["--request", " ".join(with_crc(frame))], ["--no-crc", "--request", frame]):
        done = cellbench("decode", *options)
        assert done.returncode == 0 and "longer than its command allows" in done.stdout
