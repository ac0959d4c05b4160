"""What moved between two runs among relief devices and bundles, and why."""

from collections import Counter
from datetime import date
from typing import Any

import polars as pl

from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_tasks.formatting import shown
from rbi_tasks.store.inputs import read_special
from rbi_tasks.store.runs import Run

Row = dict[str, Any]
# Each register: its results, and the column that stands for a POF
_KINDS = {"relief_devices": ("relief_risk", "pof_open"), "bundles": ("bundle_risk", "pof")}
_WATCHED = ("pof", "pofod", "financial_risk", "due_date", "action", "status")


def _inputs(run: Run, register: str) -> dict[str, dict[str, list[Row]]]:
    """By table and owner."""
    grouped: dict[str, dict[str, list[Row]]] = {}
    for name, rows in read_special(run.folder).items():
        declared = SPECIAL_TABLES[name]
        if declared.register == register:
            dated = rows.filter(pl.col("date") <= run.as_of) if "date" in rows else rows
            own = dated.select(n for n in declared.columns if n in rows)
            grouped[name] = own.rows_by_key(declared.owner, named=True)
    return grouped


def _own_causes(tag: str, register: str, then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    causes = []
    for name in (n for n, table in SPECIAL_TABLES.items() if table.register == register):
        old, new = (side.get(name, {}).get(tag, []) for side in (then, now))
        if name == register:
            causes += [
                f"{column} changed ({shown(old[0].get(column)) or 'blank'} -> "
                f"{shown(new[0].get(column)) or 'blank'})"
                for column in SPECIAL_TABLES[name].columns
                if old[0].get(column) != new[0].get(column)
            ]
        elif len(new) != len(old):
            causes.append(
                f"{abs(len(new) - len(old))} {'new' if len(new) > len(old) else 'fewer'} in {name}"
            )
        elif _as_set(old) != _as_set(new):
            causes.append(f"a changed row of {name}")
    return causes


def _as_set(rows: list[Row]) -> Counter[frozenset[tuple[str, Any]]]:
    return Counter(frozenset(pair for pair in row.items() if pair[1] is not None) for row in rows)


def _is_due(row: Row, as_of: date) -> bool:
    return row.get("due_date") == as_of


def compare_special(
    before: Run, after: Run, shared_causes: list[str], moved: set[str], by_records: dict[str, str]
) -> list[Row]:
    """Rows for `changes.parquet`. `moved` are the components that changed.

    `by_records` is `record_changes.record_causes`.
    """
    rows = []
    for register, (table, pof) in _KINDS.items():
        owner = SPECIAL_TABLES[register].owner
        then, now = (
            run.scan(table).drop_nulls(owner).collect().rows_by_key(owner, named=True, unique=True)
            for run in (before, after)
        )
        if not then and not now:
            continue
        inputs = [_inputs(run, register) for run in (before, after)]
        demands = after.scan("relief_demand_risk").select("device_id", "component_id").collect()
        protects_one = {device for device, component in demands.rows() if component in moved}
        for tag in sorted(then.keys() | now.keys()):
            old = then.get(tag, {})
            new = now.get(tag, {})
            is_same = all(old.get(name) == new.get(name) for name in (pof, *_WATCHED))
            if is_same and tag not in by_records:
                continue
            causes = ["added" if new else "removed"]
            if old and new:
                causes = [by_records[tag]] if tag in by_records else []
                causes += _own_causes(tag, register, *inputs)
                causes += ["a protected component changed"] * (
                    tag in protects_one and owner == "device_id"
                )
                causes = (causes + shared_causes) or ["the lives of its group changed"]
            figures = {
                "pof": pof,
                "due_date": "due_date",
                "action": "action",
                "cof_financial": "cof_financial",
            }
            rows.append(
                {"component_id": tag, "cause": "; ".join(causes)}
                | {"crossed_target": _is_due(new, after.as_of) and not _is_due(old, before.as_of)}
                | {
                    f"{name}_{side}": row.get(own)
                    for name, own in figures.items()
                    for side, row in (("before", old), ("after", new))
                }
            )
    return rows
