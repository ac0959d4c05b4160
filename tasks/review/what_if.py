"""Stored inputs, with the changes of `rbi explain --set`."""

from dataclasses import replace

import polars as pl

from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.rules import rules_for
from rbi_calc.inputs.tables import TABLES, Inputs
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.cells import NeedsSetting, Style, parse
from rbi_tasks.ingest.spelling.headers import meaning

_SETTLED_ON_LOADING = ("loop_id", "inventory_group", "nps", "schedule", "service_status")


def what_if(inputs: Inputs, changes: list[str]) -> tuple[Inputs, list[str]]:
    """For the inputs of one component."""
    components, changed = changed_row("components", inputs.components, changes)
    process = inputs.process.drop(changed, strict=False)
    return replace(inputs, components=components, process=process), changed


def changed_row(
    table: str, row: pl.DataFrame, changes: list[str]
) -> tuple[pl.DataFrame, list[str]]:
    declared = TABLES[table]
    changed = []
    allowed = [
        name for name in declared.columns if name not in (declared.owner, *_SETTLED_ON_LOADING)
    ]
    for change in changes:
        header, is_pair, text = change.partition("=")
        found = meaning(table, header.strip())
        if not is_pair or found is None or found.column.name not in allowed:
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
    for rule in rules_for(declared, row.columns) if changes else []:
        if not row.select(rule.holds).item():
            raise Refused(f"--set: {rule.cure}")
    return row, changed
