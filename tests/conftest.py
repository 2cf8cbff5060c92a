import zlib

import pytest

from harness import Workspace


def pytest_addoption(parser):
    parser.addoption("--one-in", type=int, default=1, metavar="N",
                     help="run the first test of every file, and one in N of the others")


def pytest_collection_modifyitems(config, items):
    """A hash of its name chooses a test, so a new test does not change which of the others run."""
    one_in = config.getoption("--one-in")
    if one_in < 1:
        raise pytest.UsageError("--one-in takes a number from 1 up")
    files, chosen, others = set(), [], []
    for item in items:
        is_chosen = item.path not in files or zlib.crc32(item.nodeid.encode()) % one_in == 0
        (chosen if is_chosen else others).append(item)
        files.add(item.path)
    config.hook.pytest_deselected(items=others)
    items[:] = chosen


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A scratch folder to run cellbench in, with locks of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CELLBENCH_LOCK_DIR", str(tmp_path))
    return Workspace(tmp_path)
