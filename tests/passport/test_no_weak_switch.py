"""The weakened parts of the threat scenarios stay out of the product's own path."""
import re

from harness import ROOT

STEPS = ROOT / "daemon/passport/steps"


def test_only_steps_include_the_passports_steps_or_weaken_a_check():
    weakening = re.compile(r'#include "daemon/passport/steps/|SSL_VERIFY_NONE|BlockChecks \{')
    found = {path for path in (ROOT / "daemon").rglob("*.?pp") if weakening.search(path.read_text())}
    assert {STEPS / "weakened_checks.hpp", STEPS / "threat_steps.cpp"} <= found
    assert [path.name for path in found if "steps" not in path.relative_to(ROOT).parts] == ["block_checks.hpp"]
