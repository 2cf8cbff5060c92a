"""Checks that each source file compiles outside its unity group. `./dev includes` runs this.

Usage: compile_alone.py BUILD_FOLDER JOBS PATTERN

Library headers take most of the time, so they are precompiled. A file gets a precompiled header only if it includes
every part of it anyway, and so no missing include is hidden.
"""
import json
import re
import shlex
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

MOST_PRECOMPILED = 12
LIBRARY_HEADER = re.compile(r"/include/(?:c\+\+/\d+/(\w+)|(fmt/\w+\.h|catch2/catch\.hpp|nlohmann/json\.hpp))$")

# Each header has its name, as in an #include, and its size in bytes.
Headers = frozenset[tuple[str, int]]


def library_headers(database: Path, jobs: int) -> dict[str, Headers]:
    """What each file includes of the libraries, directly or not. The compiler reports a file that cannot be scanned."""
    scan = subprocess.run(["clang-scan-deps-19", f"-compilation-database={database}", f"-j={jobs}"],
                          capture_output=True, text=True)
    included = {}
    for rule in scan.stdout.replace("\\\n", " ").splitlines():
        _, source, *paths = (word.replace("\\ ", " ") for word in re.split(r"(?<!\\) +", rule))
        matches = filter(None, map(LIBRARY_HEADER.search, paths))
        included[source] = frozenset((match[1] or match[2], Path(match.string).stat().st_size) for match in matches)
    return included


def size(headers: Headers) -> int:
    return sum(length for _, length in headers)


def worth_precompiling(included: list[Headers]) -> list[Headers]:
    """The sets that spare the most parsing, largest first."""
    users = Counter(included)
    spared = dict.fromkeys(users, 0)
    chosen: list[Headers] = []

    def gain(candidate: Headers) -> int:
        length = size(candidate)
        cost = 3 * length  # Precompiling takes about as long as parsing three times.
        return sum(count * max(0, length - spared[own]) for own, count in users.items() if candidate <= own) - cost

    while users and len(chosen) < MOST_PRECOMPILED and gain(best := max(users, key=gain)) > 0:
        chosen.append(best)
        spared.update({own: max(spared[own], size(best)) for own in users if best <= own})
    return sorted(chosen, key=size, reverse=True)


def main(folder: Path, jobs: int, pattern: str) -> int:
    database = folder / "compile_commands.json"
    commands = {entry["file"]: shlex.split(entry["command"]) for entry in json.loads(database.read_text())
                if re.search(pattern, entry["file"])}
    if not commands:
        sys.exit(f"includes: no file matches '{pattern}'")
    # A file's own macros may change what a header declares.
    included = {source: headers for source, headers in library_headers(database, jobs).items()
                if source in commands and "#define" not in Path(source).read_text()}
    chosen = worth_precompiling(list(included.values()))
    precompiled = {headers: folder / f"headers_{index}.pch" for index, headers in enumerate(chosen)}

    def precompile(headers: Headers) -> None:
        text = precompiled[headers].with_suffix(".hpp")
        text.write_text("".join(f"#include <{name}>\n" for name, _ in sorted(headers)))
        subprocess.run(["clang++-19", "-std=c++20", "-DFMT_SHARED", "-w", "-fpch-instantiate-templates", text,
                        "-o", precompiled[headers]], check=True)

    def compiles(source: str) -> bool:
        fitting = [headers for headers in chosen if headers <= included.get(source, frozenset())]
        options = ["-include-pch", str(precompiled[fitting[0]])] if fitting else []
        done = subprocess.run([*commands[source], "-O0", "-fsyntax-only", "-w", *options], cwd=folder,
                              capture_output=True, text=True)
        sys.stderr.write(done.stderr)
        return done.returncode == 0

    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(precompile, chosen))
        failed = [source for source, passed in zip(commands, pool.map(compiles, commands)) if not passed]
    print(f"includes: {len(failed)} of {len(commands)} files do not compile alone", *failed, sep="\n  ")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), int(sys.argv[2]), sys.argv[3]))
