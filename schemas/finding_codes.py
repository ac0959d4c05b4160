"""The manual's page of finding codes, written from the catalogue."""

import re
from collections import defaultdict
from string import Formatter

from rbi_calc.findings import Finding, catalogue

_INTRODUCTION = """# Finding codes

<!-- Written by `python -m rbi_schemas.dictionary` from the catalogue of findings. -->

A finding is a row of `findings.parquet`. Its `code` names its kind. Its `message` says what rbi
found, and then what to do. Below, a word in *italics* stands for a value from your study. The
word *reason* stands for one of the other messages with the same code.

| Severity | Meaning |
| --- | --- |
| `error` | The row is set aside. Its component is `rejected` or `incomplete`. |
| `warning` | There is a result, but a person should check it. |
| `assumed` | rbi used a value that you did not give. |
| `info` | For the record. You need not do anything. |

To close a warning that you have checked, add an `accepted_finding` with its code to
[`decisions`](input-columns.md#decisions).
"""
_MARKUP = re.compile(r"[\\*\[\]<>|]|(?<![^\W_])_|_(?![^\W_])")


def finding_codes() -> str:
    """Return the page as Markdown: an index of the codes, and then a table for each subject."""
    subjects = catalogue.by_subject()
    lines = [_INTRODUCTION, "## All codes\n", "| Code | Subject |", "| --- | --- |"]
    subjects_of_code: dict[str, list[str]] = defaultdict(list)
    for subject, entries in subjects.items():
        for code in dict.fromkeys(entry.code for entry in entries):
            subjects_of_code[code].append(f"[{subject}](#{_anchor(subject)})")
    lines += [f"| `{code}` | {', '.join(own)} |" for code, own in sorted(subjects_of_code.items())]
    for subject, entries in subjects.items():
        lines.append(f"\n## {subject}\n")
        lines.append("| Code | Severity | What rbi found | What to do |")
        lines.append("| --- | --- | --- | --- |")
        lines += [_row(entry) for entry in sorted(entries, key=lambda entry: entry.code)]
    return "\n".join(lines) + "\n"


def _row(entry: Finding) -> str:
    wording = _as_markdown(entry.wording)
    cure = _as_markdown(entry.cure)
    return f"| `{entry.code}` | {entry.severity} | {wording} | {cure} |"


def _as_markdown(template: str) -> str:
    """Return a template with its own markup escaped, and each name in italics."""
    pieces = []
    for text, name, _, _ in Formatter().parse(template):
        pieces.append(_MARKUP.sub(r"\\\g<0>", text.replace("\n", " ")))
        if name:
            pieces.append(f"<i>{name.replace('_', ' ')}</i>")
    return "".join(pieces)


def _anchor(heading: str) -> str:
    words = re.sub(r"[^\w\s-]", "", heading.lower()).split()
    return "-".join(words)
