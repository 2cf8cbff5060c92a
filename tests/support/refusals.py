"""Scenario files that must be refused, each with a pattern that the message must match."""
from harness import write

WAIT = [{"wait": "1 ms"}]


def doubling_includes(levels):
    files = {f"{level}.yaml": {"steps": [{"include": f"{level + 1}.yaml"}] * 4} for level in range(levels)}
    return {"main.yaml": {"steps": [{"include": "0.yaml"}]}, **files, f"{levels}.yaml": {"steps": WAIT}}


def nested_sweeps(levels, points):
    steps = WAIT
    for level in range(levels):
        steps = [{"sweep": {f"v{level}": {"from": 1, "to": points}}, "steps": steps}]
    return {"steps": steps}


REFUSALS = {
    "no unit": ("steps: [wait: 30]", "unit"),
    "repeated key": ("steps: [discover]\nSteps: [discover]", "twice|repeat|already"),
    "reversed UID": ("virtual: {tags: [{uid: '00:03:FC:2A:58:01:04:E0'}]}\nsteps: [discover]", "revers"),
    "fence": ("```yaml\nsteps: [discover]\n```\n", "Markdown"),
    "comment": ('{\n// mine\n"steps": ["discover"]}', "//"),
    "size": ("steps: [discover]\n" + "#" * 20_000_000, "256 KiB|262144"),
    "nesting": ("steps: " + "[" * 100_000, "nest"),
    "aliases": ("params:\n  a0: &a0 [x, x]\n"
                + "".join(f"  a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
                "limit"),
    "parameters": ({"params": {"a0": "xx", **{f"a{i + 1}": f"${{a{i}}}${{a{i}}}" for i in range(60)}},
                    "steps": WAIT},
                   "limit"),
    "range": (nested_sweeps(1, 1e18), "10000 points"),
    "nested sweeps": (nested_sweeps(12, 3), "limit"),
    "long sweep": ({"sweep": {"n": {"from": 1, "to": 9000}}, "steps": WAIT * 50}, "limit"),
    "nested repeats": ({"steps": [{"repeat": 10**8, "steps": [{"repeat": 10**8, "steps": WAIT}]}]},
                       "100000000 steps"),
    "cycle": ({"main.yaml": {"steps": [{"include": "b.yaml"}]},
               "b.yaml": {"steps": [{"include": "./main.yaml"}]}},
              "cycle"),
    "doubling includes": (doubling_includes(14), "limit"),
    "no deadline": ({"steps": [{"discover": None, "wait_until": {}}]}, "timeout"),
    "band outside": ({"steps": [{**WAIT[0], "expect": {"duration": {"max": "1 s", "marginal_max": "2 s"}}}]},
                     "outside"),
    "mistyped code": ({"steps": [{**WAIT[0], "expect_failure": "step_timout"}]}, "'step_timeout'"),
    "mistyped requirement": ({"requires": ["hardwre"], "steps": WAIT}, "'hardware'"),
    "bad last point": ({"steps": [{"sweep": {"t": ["1 s", "1 V"]}, "steps": [{"wait": "${t}"}]}]},
                       "voltage|unit"),
}


def write_refused(folder, case):
    """Writes the case's files, and returns the path of the one to load."""
    content = REFUSALS[case][0]
    for name, text in (content if "main.yaml" in content else {"main.yaml": content}).items():
        write(folder / name, text)
    return folder / "main.yaml"
