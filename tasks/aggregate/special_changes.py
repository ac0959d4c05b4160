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
    """Return the rows of a register and of its records, by table and then by owner."""
    grouped: dict[str, dict[str, list[Row]]] = {}
    for name, rows in read_special(run.folder).items():
        declared = SPECIAL_TABLES[name]
        if declared.register == register:
            dated = rows.filter(pl.col("date") <= run.as_of) if "date" in rows else rows
            own = dated.select(n for n in declared.columns if n in rows)
            grouped[name] = own.rows_by_key(declared.owner, named=True)
    return grouped


def _own_causes(tag: str, register: str, then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """Return what differs in one item's own rows, in words. The sides are from `_inputs`."""
    causes = []
    for name, table in SPECIAL_TABLES.items():
        if table.register != register:
            continue
        old = then.get(name, {}).get(tag, [])
        new = now.get(name, {}).get(tag, [])
        if name == register:
            causes += [
                f"{column} changed ({shown(old[0].get(column))} -> {shown(new[0].get(column))})"
                for column in table.columns
                if old[0].get(column) != new[0].get(column)
            ]
        elif len(new) > len(old):
            causes.append(f"{len(new) - len(old)} new in {name}")
        elif len(new) < len(old):
            causes.append(f"{len(old) - len(new)} fewer in {name}")
        elif _as_set(old) != _as_set(new):
            causes.append(f"a changed row of {name}")
    return causes


def _as_set(rows: list[Row]) -> Counter[frozenset[tuple[str, Any]]]:
    return Counter(frozenset(pair for pair in row.items() if pair[1] is not None) for row in rows)


def _is_due(row: Row, as_of: date) -> bool:
    return row.get("due_date") == as_of


def _results(run: Run, table: str, owner: str) -> dict[str, Row]:
    return run.scan(table).drop_nulls(owner).collect().rows_by_key(owner, named=True, unique=True)


def _figures(result: Row, pof: str, side: str) -> Row:
    return {
        f"pof_{side}": result.get(pof),
        f"due_date_{side}": result.get("due_date"),
        f"action_{side}": result.get("action"),
        f"cof_financial_{side}": result.get("cof_financial"),
    }


def compare_special(
    before: Run, after: Run, shared_causes: list[str], moved: set[str], by_records: dict[str, str]
) -> list[Row]:
    """Return the rows of `changes.parquet` for relief devices and bundles.

    `moved` are the components that changed. `by_records` is from `record_changes.record_causes`.
    """
    rows = []
    for register, (table, pof) in _KINDS.items():
        owner = SPECIAL_TABLES[register].owner
        then = _results(before, table, owner)
        now = _results(after, table, owner)
        if not then and not now:
            continue
        inputs_then = _inputs(before, register)
        inputs_now = _inputs(after, register)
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
                causes += _own_causes(tag, register, inputs_then, inputs_now)
                if owner == "device_id" and tag in protects_one:
                    causes.append("a protected component changed")
                causes = (causes + shared_causes) or ["the lives of its group changed"]
            change = {
                "component_id": tag,
                "cause": "; ".join(causes),
                "crossed_target": _is_due(new, after.as_of) and not _is_due(old, before.as_of),
            }
            rows.append(change | _figures(old, pof, "before") | _figures(new, pof, "after"))
    return rows
