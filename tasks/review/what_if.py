"""One component's stored inputs, with the changes of `rbi explain --set`."""

from dataclasses import replace

import polars as pl

from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.rules import rules_for
from rbi_calc.inputs.tables import COMPONENTS, Inputs
from rbi_tasks.errors import Refused
from rbi_tasks.reading.cells import NeedsSetting, Style, parse
from rbi_tasks.spelling.headers import meaning


def what_if(inputs: Inputs, changes: list[str]) -> tuple[Inputs, list[str]]:
    changed = []
    for change in changes:
        header, is_pair, text = change.partition("=")
        found = meaning("components", header.strip())
        if (
            not is_pair
            or found is None
            or found.column.name not in COMPONENTS.columns
            or found.column.name
            in ("component_id", "loop_id", "inventory_group", "nps", "schedule")
        ):
            raise Refused(
                f"--set {change}: write column=value, with an input of the "
                f"calculation.{did_you_mean(header, list(COMPONENTS.columns))}"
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
        inputs = replace(
            inputs,
            components=inputs.components.with_columns(parsed.values.alias(name)),
            process=inputs.process.drop(name, strict=False),
        )
        changed.append(name)
    for rule in rules_for(COMPONENTS, inputs.components.columns) if changes else []:
        if not inputs.components.select(rule.holds).item():
            raise Refused(f"--set: {rule.cure}")
    return inputs, changed
