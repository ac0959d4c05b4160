"""What the `repairs` and `decisions` tables say of relief devices and bundles."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc.expressions import given, surely
from rbi_calc.findings import FFS_REQUIRED, ROW, SOURCE
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_calc.inputs.tables import TABLES, complete
from rbi_calc.planning import wording
from rbi_calc.planning.tasks import ID, Action, Basis, Cause
from rbi_calc.plant.repairs.admission import IS_WHOLLY_NEW, KIND, MENDS
from rbi_calc.special_equipment.records import Row

Tables = dict[str, pl.DataFrame]


def with_repairs(tables: Tables, repairs: pl.DataFrame) -> Tables:
    """Return the tables with the `admitted` repairs entered as shop visits and inspections."""
    tables = _work_counted_once(tables, "relief_tests", "work_done")
    tables = _work_counted_once(tables, "bundle_inspections", "life_extension")
    work = pl.when(IS_WHOLLY_NEW).then(pl.lit("replaced")).otherwise(pl.lit("overhauled"))
    on_devices = repairs.filter(MENDS).with_columns(effectiveness=pl.lit("E"), work_done=work)
    on_bundles = repairs.filter(IS_WHOLLY_NEW | (KIND == "leak")).with_columns(
        life_extension=pl.when(IS_WHOLLY_NEW).then(pl.lit("total_retube")),
        is_new_bundle=IS_WHOLLY_NEW,
        is_leak=KIND == "leak",
        new_mm="thickness_mm",
    )
    tables = _entered(tables, "relief_tests", on_devices, ("effectiveness", "work_done"))
    columns = ("life_extension", "is_new_bundle", "is_leak", "new_mm")
    return _entered(tables, "bundle_inspections", on_bundles, columns)


def _work_counted_once(tables: Tables, name: str, work: str) -> Tables:
    """What a field pack says was done may be typed into the plant's own table too."""
    if name not in tables or work not in tables[name]:
        return tables
    is_returned = surely(pl.col(SOURCE).cast(pl.String).str.starts_with(f"{RETURNED_FOLDER}/"))
    turn = pl.int_range(pl.len()).over(TABLES[name].owner, "date", work, order_by=is_returned)
    return tables | {
        name: tables[name].with_columns(pl.when(~is_returned | (turn == 0)).then(work))
    }


def _entered(tables: Tables, name: str, repairs: pl.DataFrame, columns: tuple[str, ...]) -> Tables:
    """Where the register already starts with the new item, the old one's records are marked."""
    declared = TABLES[name]
    owner = declared.owner
    if declared.register not in tables or repairs.is_empty():
        return tables
    starts = tables[declared.register][[owner, "service_start_date"]].unique(owner, keep="first")
    repairs = repairs.rename({ID: owner}).join(starts, on=owner)
    is_history = pl.col("date") <= pl.col("service_start_date")
    new = repairs.filter(~is_history).select(owner, "date", SOURCE, ROW, *columns)
    parts = [complete(declared, new)]
    if name in tables:
        replaced = repairs.filter(is_history, IS_WHOLLY_NEW).group_by(owner)
        own = complete(declared, tables[name]).with_columns(pl.col(SOURCE).cast(pl.String))
        own = own.join(replaced.agg(replaced_on=pl.col("date").max()), on=owner, how="left")
        parts.append(own.with_columns(is_of_the_old_one=pl.col("date") <= pl.col("replaced_on")))
        if "work_done" in columns:  # the shop's own record may say the same
            parts[0] = parts[0].join(own, on=[owner, "date", "work_done"], how="anti")
    return tables | {name: pl.concat(parts, how="diagonal_relaxed")}


@dataclass(frozen=True)
class Item:
    """A relief device or a bundle that was assessed."""

    owner: Row  # what each of its tasks says of it
    worked_on: list[date]  # the days of its overhauls or life extensions
    bad_news: list[tuple[date, str]]  # each with its sentence


def _is_open(row: Row, item: Item) -> bool:
    return row["closed_on"] is None and not any(day >= row["date"] for day in item.worked_on)


def open_leaks(item: Item, repairs: list[Row], as_of: date) -> list[Row]:
    """Return those of its `admitted` repairs that are leaks, and that nothing answers."""
    clamped_on = [
        row["date"]
        for row in repairs
        if row["kind"] == "temporary_repair" and row["expires"] > as_of and _is_open(row, item)
    ]
    return [
        row
        for row in repairs
        if row["kind"] == "leak"
        and _is_open(row, item)
        and not any(day >= row["date"] for day in clamped_on)
    ]


def leak_finding(leak: Row) -> Row:
    """Return the warning on one of `open_leaks`."""
    return {
        "severity": "warning",
        "code": FFS_REQUIRED,
        "table": "repairs",
        "source": leak[SOURCE],
        "row": leak[ROW],
        "column": "kind",
        "value": "leak",
        ID: leak[ID],
        "message": wording.SCOPES[Cause.LEAKED],
    }


def repair_tasks(item: Item, repairs: list[Row], as_of: date) -> Iterator[Row]:
    """Return a task for its open leaks, and one for the end of each temporary repair."""

    def task(action: Action, basis: Basis, cause: Cause, needed_on: date) -> Row:
        stated = {"action": action, "basis": basis, "cause": cause, "needed_on": needed_on}
        return item.owner | stated | {"scope": wording.SCOPES[cause]}

    if leaks := open_leaks(item, repairs, as_of):
        yield task(Action.ENGINEERING_REVIEW, Basis.FFS, Cause.LEAKED, leaks[0]["date"])
    clamps = [row for row in repairs if row["kind"] == "temporary_repair"]
    for number, row in enumerate(clamps, start=1):
        if _is_open(row, item):
            expiry = task(
                Action.REPAIR_OR_REPLACE, Basis.REPAIR_EXPIRY, Cause.REPAIR_EXPIRY, row["expires"]
            )
            yield expiry | {"number": number}


def judged(item: Item, repairs: list[Row], decision: Row) -> Row:
    """Return a decision with `answers.JUDGED`. No assessment accepts these items."""
    taken = decision["date"]
    leaks = [row["date"] for row in repairs if row["kind"] == "leak" and row["date"] >= taken]
    news = [(day, f"It leaked on {day}.") for day in leaks]
    news += [(day, sentence) for day, sentence in item.bad_news if day > taken]
    can_be_overtaken = news and decision["kind"] != "accepted_finding"
    return {name: decision[name] for name in (ID, ENTRY, "kind", "mechanism", "until")} | {
        "overtaken": min(news)[1] if can_be_overtaken else None,
        "is_matched": decision["kind"] != "fit_for_service",
    }


def closings(items: list[Item], repairs: pl.DataFrame) -> pl.DataFrame:
    """Return the `admitted` repairs, with `closed_on` set by the items' own records of work too."""
    worked = pl.DataFrame(
        [(item.owner[ID], day) for item in items for day in item.worked_on],
        schema={ID: pl.String, "worked_on": pl.Date},
        orient="row",
    )
    first = (
        repairs.join(worked, on=ID)
        .filter(pl.col("worked_on") >= pl.col("date"), given("expires"))
        .group_by(ENTRY)
        .agg(pl.col("worked_on").min())
    )
    rows = repairs.join(first, on=ENTRY, how="left", maintain_order="left")
    return rows.with_columns(closed_on=pl.min_horizontal("closed_on", "worked_on"))[repairs.columns]
