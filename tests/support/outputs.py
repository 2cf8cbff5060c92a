"""Reads a run's verdict and its counts of steps from each output, as a user of that output would."""
import csv
import html
import re
from collections import Counter

import junitparser

VERDICTS = "pass|fail|error|aborted|skipped"
WORDS = {"passed": "pass", "failed": "fail", "in error": "error", "aborted": "aborted", "skipped": "skipped"}


def stated(text):
    """The counts in "7 steps passed, 1 failed; 2 scenarios skipped"."""
    return Counter({WORDS[word]: int(count) for count, word
                    in re.findall(rf"(\d+) (?:steps? )?({'|'.join(WORDS)})", text.split(";")[0])})


def summed(rows):
    """The counts in a table's rows, each a title and a verdict."""
    counts = Counter()
    for title, verdict in rows:
        folded = re.search(r" × (\d+)", title)
        counts[verdict] += int(folded[1]) if folded else 1
    return counts


def implied(counts):
    """The verdict that follows from steps alone."""
    return next((verdict for verdict in ("aborted", "error", "fail", "pass") if counts[verdict]), "fail")


def junit_counts(path):
    names = {junitparser.Failure: "fail", junitparser.Error: "error", junitparser.Skipped: "skipped"}
    return Counter(names[type(case.result[0])] if case.result else "pass"
                   for suite in junitparser.JUnitXml.fromfile(str(path)) for case in suite
                   if case.name not in ("(run)", "(scenario)"))


def outcomes(run):
    """The verdict and the counts by output, for a run of up to four scenarios that all had steps."""
    report, terminal = run.report, run.process.stdout
    markdown, page = ((run.folder / name).read_text() for name in ("summary.md", "report.html"))
    with open(run.folder / "steps.csv", newline="") as file:
        table = Counter(row["verdict"] for row in csv.DictReader(file))
    junit = junit_counts(run.folder / "junit.xml")
    printed = re.search(rf"^Verdict: ({VERDICTS}).*? \((.*)\)$", terminal, re.M)
    headed = re.match(rf"## cellbench: ({VERDICTS})\n\n(.*?)\. ", markdown)
    shown = re.search(rf"<h1>.*?badge ({VERDICTS}).*?</h1>(.*?), in \d", page, re.S)
    page_rows = re.findall(rf'<tr><td>([^\n]*?)<td class="({VERDICTS})">', page)
    return {
        "json": (report["verdict"], Counter(step["verdict"] for step in run.steps)),
        "terminal": (printed[1], stated(printed[2])),
        "terminal rows": (printed[1], summed(re.findall(rf"^  (\S.*?)  +({VERDICTS})\b", terminal, re.M))),
        "csv": (implied(table), table),
        "junit": (implied(junit), junit),
        "markdown": (headed[1], stated(headed[2])),
        "markdown rows": (headed[1], summed(re.findall(rf"^\| (.*?) \| ({VERDICTS})\b", markdown, re.M))),
        "html": (shown[1], stated(html.unescape(shown[2]))),
        "html rows": (shown[1], summed(row for row in page_rows if "href=" not in row[0])),
    }
