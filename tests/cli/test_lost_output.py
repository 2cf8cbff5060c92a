"""Output that does not arrive is never exit status 0."""
import fcntl
import json
import os
import resource
import subprocess

import pytest

from harness import BUILD, PROGRAM, READOUT, cellbench


def printing_to(output, *command, **options):
    return subprocess.run(list(map(str, command)), stdout=output, stderr=subprocess.PIPE, text=True,
                          timeout=120, **options)


def on_a_full_disk(*command):
    """Prints to a file in memory that may not grow."""
    with open(os.memfd_create("full", os.MFD_ALLOW_SEALING), "w") as full:
        fcntl.fcntl(full, fcntl.F_ADD_SEALS, fcntl.F_SEAL_GROW)
        return printing_to(full, *command)


@pytest.mark.parametrize("arguments", [
    ["--version"], ["run", "--help"], ["steps"], ["schema", "scenario"], ["check", READOUT],
    ["decode", "--request", "26 01 00 F6 0A"], ["run", READOUT, "--set", "samples=2", "--out", "out"]],
    ids=lambda arguments: arguments[0])
def test_a_command_that_cannot_print_fails(lab, arguments):
    done = on_a_full_disk(PROGRAM, *arguments)
    assert done.returncode == 3 and done.stderr.count("[write_failed]") == 1, done.stderr


@pytest.mark.parametrize("program", ["cellbench-emulate", "cellbench-s32k144"])
def test_so_do_the_other_programs(program):
    assert on_a_full_disk(BUILD / program, "--help").returncode == 3


def test_a_failure_keeps_its_own_status(lab):
    base, short = lab.run(["discover", {"wait": "1 s"}]), lab.run(["discover"])
    assert on_a_full_disk(PROGRAM, "compare", base.folder, base.folder).returncode == 3
    done = on_a_full_disk(PROGRAM, "compare", base.folder, short.folder)
    assert done.returncode == 1 and "[write_failed]" in done.stderr


def test_a_token_that_nobody_saw_is_not_kept(lab):
    create = ["token", "create", "ci", "--state", "state"]
    assert on_a_full_disk(PROGRAM, *create).returncode == 3
    assert cellbench(*create).stdout.startswith("cellbench_")


def test_a_closed_output_is_not_replaced_by_a_file_of_ours(lab):
    done = printing_to(None, PROGRAM, "token", "create", "ci", "--state", "state",
                       preexec_fn=lambda: os.close(1))
    assert done.returncode == 3 and "[write_failed]" in done.stderr


def test_a_limit_on_file_sizes_is_as_a_full_disk(lab):
    run = lab.run(READOUT, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert run.status == 3 and "write_failed" in run.output and "ulimit -f" in run.output


def test_a_pipe_that_is_named_as_a_file_is_written_and_not_replaced(lab):
    run, pipe = lab.run(["discover"]), lab.folder / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reading:
        assert cellbench("compare", run.folder, run.folder, "--json", pipe).returncode == 0
        assert pipe.is_fifo() and "verdict" in json.load(reading)


def test_so_is_a_link_to_the_standard_output(lab):
    run, link = lab.run(["discover"]), lab.folder / "stdout"
    link.symlink_to("/proc/self/fd/1")
    with open("printed", "a") as printed:
        assert printing_to(printed, PROGRAM, "compare", run.folder, run.folder, "--json", link).returncode == 0
    assert link.is_symlink() and '"verdict"' in (lab.folder / "printed").read_text()


def test_a_reader_that_leaves_does_not_fail_a_run(lab):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        assert printing_to(pipe, PROGRAM, *lab.arguments(["discover"])[0]).returncode == 0
