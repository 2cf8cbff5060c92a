"""A journal's checksums can be right while its numbers are not."""
from harness import cellbench
from journal import step, write_journal


def test_a_time_beyond_any_integer_is_refused(tmp_path):
    rebuilt = cellbench("report", write_journal(tmp_path / "run", step("measure", [], start_ns=1e73)))
    assert rebuilt.returncode == 2
    assert "'start_ns' is no whole number" in rebuilt.stderr
