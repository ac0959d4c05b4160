"""The data dictionary, as Markdown. `python -m rbi_schemas.dictionary` rewrites the docs' pages."""

from collections.abc import Iterator
from pathlib import Path

from rbi_calc.inputs.column import Column
from rbi_calc.inputs.rules import limits_in_words
from rbi_calc.inputs.tables import PROCESS, TABLES
from rbi_schemas.finding_codes import finding_codes
from rbi_schemas.results import RESULTS

_MADE_BY = "<!-- Written by `python -m rbi_schemas.dictionary` from the column declarations. -->"
_KINDS = {"flag": "yes or no", "time": "date, or date and time", "integer": "whole number"}
_INPUTS = f"""# Input columns

{_MADE_BY}

A name ends in its SI unit. A header may carry another unit instead: `thickness_in`,
`Design Pressure (psig)`. Only `components` is required, and in it only the columns marked so; leave
out the rest as you please. A blank that the result depends on leaves an `assumed` finding, unless
it means absent. Each component also needs a corrosion rate (assigned, measured or calculated), and
either a design pressure and a diameter, or an allowable stress and a minimum thickness.
"""
_RESULTS = f"""# Result columns

{_MADE_BY}

Each table is a Parquet file of flat, typed columns, and starts with `run_id` and `as_of`. The
DNV tables are written only when that method is on, `budget` only under a budget, `task_changes`
only after an earlier run, and `endings` only when something has ended. Those of relief devices,
bundles and temporary repairs are written only for a study that has some.
"""


def _values(column: Column) -> str:
    if column.kind == "choice":
        if "+" in column.choices[-1]:
            return f"any of {column.choices[-1].replace('+', ', ')}, joined by +"
        return ", ".join(column.choices)
    values = _KINDS.get(column.kind, column.kind)
    if column.kind in ("number", "integer"):
        values = f"{values} {limits_in_words(column)}".strip()
    return f"{values}, {column.pressure}" if column.pressure else values


def _if_blank(column: Column) -> str:
    if column.required:
        return "**required**" + (f", or {' or '.join(column.unless)}" if column.unless else "")
    if column.required_for:
        return f"**required** for {', '.join(column.required_for)}"
    if column.presence:
        return "absent"
    if column.if_blank:
        return column.if_blank
    return "" if column.default is None else str(column.default)


def _input_lines() -> Iterator[str]:
    for table in TABLES.values():
        yield f"\n## {table.name}\n\n{table.meaning}"
        for title, columns in table.groups.items():
            if table is not PROCESS and columns == PROCESS.groups.get(title):
                continue
            if len(table.groups) > 1:
                yield f"\n### {title}"
                if table is PROCESS and title != "Identity":
                    yield "\nThese may also stand in `components`."
            yield "\n| Column | Meaning | Values | If blank |\n| --- | --- | --- | --- |"
            yield from (
                f"| `{c.name}` | {c.meaning} | {_values(c)} | {_if_blank(c)} |" for c in columns
            )


def input_dictionary() -> str:
    """Return the page of input columns."""
    return _INPUTS + "\n".join(_input_lines()) + "\n"


def result_dictionary() -> str:
    """Return the page of result columns."""
    lines = []
    for table in RESULTS.values():
        lines.append(
            f"\n## {table.name}.parquet\n\n{table.meaning}\n\n| Column | Type | Meaning |\n"
            "| --- | --- | --- |"
        )
        lines += [
            f"| `{c.name}` | {c.dtype}{', ' + c.unit if c.unit else ''} | {c.meaning} |"
            for c in list(table.columns.values())[2:]
        ]
    return _RESULTS + "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path("docs/input-columns.md").write_text(input_dictionary(), encoding="utf-8")
    Path("docs/result-columns.md").write_text(result_dictionary(), encoding="utf-8")
    Path("docs/finding-codes.md").write_text(finding_codes(), encoding="utf-8")
