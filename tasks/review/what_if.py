"""Stored inputs, with the changes of `rbi explain --set`."""

from dataclasses import replace

import polars as pl

from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.rules import rules_for
from rbi_calc.inputs.tables import TABLES, Inputs
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.cells import NeedsSetting, Style, parse
from rbi_tasks.ingest.spelling.headers import meaning

# A run has already used these when it stores its inputs, so they cannot be changed afterwards.
_SETTLED_ON_LOADING = ("loop_id", "inventory_group", "nps", "schedule", "service_status")


def what_if(inputs: Inputs, changes: list[str]) -> tuple[Inputs, list[str]]:
    """Return one component's inputs with the changes, and the names of the changed columns."""
    components, changed = changed_row("components", inputs.components, changes)
    # A value in `process` would win over the changed one.
    process = inputs.process.drop(changed, strict=False)
    return replace(inputs, components=components, process=process), changed


def changed_row(
    table: str, row: pl.DataFrame, changes: list[str]
) -> tuple[pl.DataFrame, list[str]]:
    """Return a row with changes such as `ph=5`, and the names of the changed columns.

    Raises `Refused` if a change cannot be read, or makes the row break a rule.
    """
    declared = TABLES[table]
    changed = []
    allowed = [
        name for name in declared.columns if name not in (declared.owner, *_SETTLED_ON_LOADING)
    ]
    for change in changes:
        header, equals_sign, text = change.partition("=")
        found = meaning(table, header.strip())
        if not equals_sign or found is None or found.column.name not in allowed:
            raise Refused(
                f"--set {change}: write column=value, with an input of the "
                f"calculation.{did_you_mean(header, allowed)}"
            )
        name = found.column.name
        try:
            parsed = parse(pl.Series([text.strip() or None], dtype=pl.String), found, Style())
        except NeedsSetting:
            raise Refused(
                f"--set {change}: this is ambiguous. Use {name}, a decimal point, and dates as "
                "YYYY-MM-DD."
            ) from None
        if parsed.unreadable:
            raise Refused(f"--set {change}: {next(iter(parsed.unreadable.values()))}")
        row = row.with_columns(parsed.values.alias(name))
        changed.append(name)
    if changes:
        for rule in rules_for(declared, row.columns):
            if not row.select(rule.holds).item():
                raise Refused(f"--set: {rule.cure}")
    return row, changed
