"""Each of the model's checks fires on an image with that flaw."""
import struct
import subprocess
import sys

import pytest

from firmware_image import IMAGE, on_model, run_on_model

RESET, SYSTICK = 1, 15
PCC_LPUART1, PCC_LPI2C0, FIRCDIV = 0x400651AC, 0x40065198, 0x40064304
PTA2, PTA11, PTC6, PTC7 = 0x40049008, 0x4004902C, 0x4004B018, 0x4004B01C
BAUD, CTRL, DATA = 0x4006B010, 0x4006B018, 0x4006B01C
MCR, MCCR0, MTDR = 0x40066010, 0x40066048, 0x40066060
SCR = 0xE000ED10


def poke(address, value):
    return f"ldr r0, ={address}; ldr r1, ={value}; str r1, [r0];"


def peek(address):
    return f"ldr r0, ={address}; ldr r1, [r0];"


I2C_ON = poke(FIRCDIV, 0x101) + poke(PCC_LPI2C0, 0x43000000) + poke(0x40065124, 1 << 30)
I2C_PINS = poke(PTA2, 0x300) + poke(PTA2 + 4, 0x300)


def with_code(lab, vector, code):
    """The image, with `code` run before that vector's handler."""
    image = bytearray(IMAGE.read_bytes())
    image += bytes(-len(image) % 4)
    (handler,) = struct.unpack_from("<I", image, 4 * vector)
    source = lab.file("patch.s", f".syntax unified; .thumb; {code} done: ldr r0, ={handler}; bx r0\n")
    subprocess.run(["arm-none-eabi-as", "-mcpu=cortex-m4", source, "-o", "patch.o"], check=True)
    subprocess.run(["arm-none-eabi-objcopy", "-O", "binary", "patch.o", "patch.bin"], check=True)
    struct.pack_into("<I", image, 4 * vector, len(image) | 1)
    return saved(lab, image + (lab.folder / "patch.bin").read_bytes())


def saved(lab, image):
    path = lab.folder / "patched.bin"
    path.write_bytes(image)
    return path


def assert_rejected(done, code, words, status=1):
    assert done.returncode == status, done.stderr
    assert f"[{code}]" in done.stderr and words in done.stderr


def test_a_harmless_patch_boots_and_the_commands_status_is_kept(lab):
    greeting = ("import os, sys; port = open(os.environ['CELLBENCH_MCU_PORT'], 'rb');"
                "print(next(line for line in port if line.strip())); sys.exit(7)")
    done = on_model(lab, sys.executable, "-c", greeting, image=with_code(lab, RESET, peek(PCC_LPUART1)),
                    options=["--link", "port"])
    assert (done.returncode, done.stderr) == (7, "")
    assert "cellbench controller" in done.stdout
    assert not (lab.folder / "port").is_symlink()


UART_ON = (poke(PCC_LPUART1, 0x43000000) + poke(BAUD, 0x0F000034) + poke(CTRL, 1 << 19)
           + poke(0x4006512C, 1 << 30))
FLAWS = {
    "gate closed": (peek(DATA), "image_unclocked", "(LPUART1): its clock gate"),
    "divider off": (UART_ON + poke(PTC7, 0x200) + poke(DATA, 0), "image_unclocked", "no functional clock"),
    "TX unmuxed": (poke(FIRCDIV, 0x101) + UART_ON + poke(DATA, 0), "image_unmuxed", "PTC7"),
    "baud halved": (poke(FIRCDIV, 0x201) + UART_ON + poke(PTC7, 0x200) + poke(DATA, 0),
                    "image_wrong_baud", "28846 baud"),
    "SDA unmuxed": (I2C_ON + poke(MCR, 1) + poke(MTDR, 0x4A8), "image_unmuxed", "PTA2"),
    "SCL too fast": (I2C_ON + I2C_PINS + poke(MCCR0, 0x0505) + poke(MCR, 1) + poke(MTDR, 0x4A8),
                     "image_misuse", "fast mode"),
    "ED floating": (I2C_ON + poke(PTA11, 0x100) + peek(0x400FF010), "image_unmuxed", "floats"),
    "PWM unmuxed": (poke(0x400650E0, 1 << 30) + poke(0x40038000, 0x10008) + "wfi;", "image_unmuxed", "PTD15"),
    "source changed while clocked": (poke(PCC_LPUART1, 0x42000000) + poke(PCC_LPUART1, 0x43000000),
                                     "image_misuse", "PCS"),
    "unknown module": (peek(0x40024000), "image_unknown_register", "0x40024000"),
    "unknown register": (peek(0x40064018), "image_unknown_register", "(SCG)"),
    "reserved bit": (poke(FIRCDIV, 0x10101), "image_unknown_register", "0x00010000"),
    "watchdog running": ("b .;", "image_watchdog", "8.0 ms"),
    "watchdog locked": (poke(0x40052000, 0x2120), "image_watchdog", "locked"),
    "RAM read first": (peek(0x20001000), "image_unwritten_ram", "a read of the word at 0x20001000"),
    "RAM byte first": ("ldr r0, =0x1FFF9001; strb r0, [r0];", "image_unwritten_ram",
                       "part of the word at 0x1fff9000"),
    "past RAM": (poke(0x20007000, 0), "image_fault", "0x20007000"),
    "flash written": (poke(0x1000, 0), "image_fault", "0x00001000"),
    "undefined instruction": ("udf #0;", "image_fault", "instruction"),
    "VLPS on FIRC": (poke(0x4007E008, 0x20) + poke(0x4007E00C, 2) + poke(SCR, 4) + "wfi;",
                     "image_unsafe_sleep", "FIRC off"),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_at_start_up_is_named(lab, flaw):
    code, error, words = FLAWS[flaw]
    assert_rejected(on_model(lab, "true", image=with_code(lab, RESET, code)), error, words)


def test_a_flaw_during_a_run_ends_it_with_the_port_lost(lab):
    once_receiving = peek(PCC_LPUART1) + "lsls r1, #1; bpl done;" + peek(CTRL) + "lsls r1, #13; bpl done;"
    image = with_code(lab, SYSTICK, once_receiving + poke(PTC6, 0x100))
    run = run_on_model(lab, ["mcu_session"], image=image)
    assert_rejected(run.process, "image_unmuxed", "PTC6")
    assert run.errors == ["port_lost"]


def test_a_host_at_another_baud_rate_is_named(lab):
    run = run_on_model(lab, ["mcu_session"], mcu={"baud": 115200})
    assert_rejected(run.process, "image_wrong_baud", "115200")


@pytest.mark.parametrize("fsec, words", [(0xFF, "until a mass erase"), (0x00, "until a mass erase"),
                                         (0xEE, "forbids mass erase"), (0xEF, "locks the chip and forbids")])
def test_a_locking_configuration_field_is_refused(lab, fsec, words):
    image = bytearray(IMAGE.read_bytes())
    image[0x40C] = fsec
    assert_rejected(on_model(lab, "true", image=saved(lab, image)), "image_locks_chip", words)


def test_what_is_no_image_is_refused(lab):
    for image in (b"", bytes(600_000), IMAGE.with_suffix(".elf").read_bytes()[:9999],
                  IMAGE.with_suffix(".srec").read_bytes()):
        assert_rejected(on_model(lab, "true", image=saved(lab, image)), "bad_file", "patched.bin", status=2)
    no_vectors = bytes(0x400) + IMAGE.read_bytes()[0x400:]
    assert_rejected(on_model(lab, "true", image=saved(lab, no_vectors)), "image_fault", "vector 1")


def test_the_link_replaces_no_file(lab):
    mine = lab.file("mine", "kept")
    assert_rejected(on_model(lab, "true", options=["--link", mine]), "bad_usage", "exists", status=2)
    assert mine.read_text() == "kept"
