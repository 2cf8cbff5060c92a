"""The manual says what the program does."""
import re

import pytest

from harness import ROOT, cellbench

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", ["steps", "bench-keys", "cell-keys"])
def test_generated_pages_are_current(page):
    assert (ROOT / f"docs/{page}.md").read_text() == cellbench("reference", page).stdout, "run ./dev docs"


def test_the_error_page_lists_every_code_and_no_other():
    tops = ("daemon", "reports", "hil_adapters", "firmware_stubs")
    sources = [path for top in tops for path in (ROOT / top).rglob("*.?pp")]
    declared = {code for path in sources for code in re.findall(r'ErrorCode \w+\{\s*"(\w+)"', path.read_text())}
    assert set(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/errors.md").read_text(), re.M)) == declared


def test_links_lead_somewhere_and_the_readme_reaches_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
