"""Several components in one assessment, each with its own records."""

from collections import defaultdict
from datetime import timedelta

import polars as pl

from rbi_calc import Costs, Options, Plan, assess
from support.calc import AS_OF, PIPE, ago, frame

LINE = PIPE | {"t_min_mm": 4.0, "allowable_stress_mpa": 138.0, "cof_financial": 1e6}


def ahead(years):
    return AS_OF + timedelta(days=round(years * 365.25))


class Item:
    """One component, built up record by record. Times are in years before the assessment date."""

    def __init__(self, table="components", **columns):
        self.tables = defaultdict(list)
        self.tables[table].append(LINE | columns if table == "components" else columns)

    def row(self, table, years, **columns):
        self.tables[table].append({"date": ago(years)} | columns)
        return self

    def read(self, cml, *walls):
        for years, mm in walls:
            self.row("readings", years, cml_id=cml, thickness_mm=float(mm))
        return self

    def inspected(self, years, mechanism, grade="B", **found):
        return self.row("inspections", years, mechanism=mechanism, effectiveness=grade, **found)

    def repair(self, years, kind, **columns):
        return self.row("repairs", years, kind=kind, **columns)

    def decision(self, years, kind, until=2, **columns):
        signed = {"until": ahead(until), "approved_by": "Integrity lead", "reason": "See report"}
        return self.row("decisions", years, kind=kind, **signed | columns)


_OWNERS = {"relief": "device_id", "bundle": "bundle_id"}


class Assessed:
    """The result for some items, by their names."""

    def __init__(self, as_of=AS_OF, plan=None, methods=("api581",), costs=None, **items):
        tables = defaultdict(list)
        for tag, item in items.items():
            for name, rows in item.tables.items():
                owner = _OWNERS.get(name[:6], "component_id")
                tables[name] += [row | {owner: row.get("named", tag)} for row in rows]
        tables.setdefault("components", [LINE])
        self.result = assess(
            **{name: frame(rows).drop("named", strict=False) for name, rows in tables.items()},
            as_of=as_of,
            options=Options(methods=methods, plan=Plan(**plan or {}), costs=costs or Costs()),
            outlook=True,
        )

    def rows(self, table, tag, **where):
        return getattr(self.result, table).filter(component_id=tag, **where)

    def row(self, table, tag, **where):
        return self.rows(table, tag, **where).row(by_predicate=pl.lit(True), named=True)

    def pof(self, tag):
        return self.row("pof", tag)

    def tasks(self, tag, **where):
        return self.rows("schedule", tag, **where).sort("planned_date")

    def warnings(self, tag):
        return sorted(set(self.rows("findings", tag, severity="warning")["code"]))

    def state(self, tag):
        return self.row("decisions", tag)["state"]
