"""Relief devices and bundles, which are assessed once the components are."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.consequence.normal_state import at_release
from rbi_calc.expressions import KEY, given
from rbi_calc.inputs.column import Column
from rbi_calc.inputs.linking import ENTRY, records_in, subset_of
from rbi_calc.options.study import Options
from rbi_calc.planning.period import Period
from rbi_calc.planning.plant_stages import JUDGED_DECISIONS, OTHER_RECORDED, OTHER_TASKS, OtherWork
from rbi_calc.planning.tasks import ID, as_tasks
from rbi_calc.plant.repairs.admission import admitted
from rbi_calc.plant.state import build
from rbi_calc.probability.evaluation import evaluate
from rbi_calc.special_equipment import columns, repairs
from rbi_calc.special_equipment.bundle_tasks import bundle_item, bundle_tasks
from rbi_calc.special_equipment.bundles import assess_bundles
from rbi_calc.special_equipment.recorded_work import recorded_on_bundles, recorded_overhauls
from rbi_calc.special_equipment.records import Notes, Row
from rbi_calc.special_equipment.relief import assess_relief
from rbi_calc.special_equipment.relief_demands import Protected
from rbi_calc.special_equipment.relief_tasks import relief_items, relief_tasks


@dataclass(frozen=True)
class Special:
    tables: dict[str, pl.DataFrame]
    work: OtherWork
    findings: pl.DataFrame
    updates: list[Row]  # what each test did to its device, for an audit
    repairs: pl.DataFrame  # of the whole plant, as `repairs.closings` gives them


def _frame(rows: list[Row], declared: tuple[Column, ...]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema={column.name: column.dtype for column in declared})


def _protected(
    demands: pl.DataFrame | None,
    stored: dict[str, pl.LazyFrame],
    pof: pl.LazyFrame,
    as_of: date,
    options: Options,
) -> Protected:
    """Their damage models are made again, since a device needs their DFs on days of its own."""
    if demands is None or ID not in demands:
        return Protected(pl.DataFrame(), pl.DataFrame(), None, {})
    named = pl.col(ID).is_in(demands[ID].implode())
    own = pof.select(ID, "pof", "cof_financial").with_row_index(KEY).filter(named).collect()
    costs = dict(own.select(ID, "cof_financial").rows())
    if "cof_financial" in stored["components"].collect_schema():  # a rejected one may have its own
        stated = stored["components"].filter(named, pl.col("cof_financial") >= 0)
        costs |= dict(stated.select(ID, "cof_financial").collect().rows())
    if (keys := own.filter(given("pof"))[KEY]).is_empty():
        return Protected(pl.DataFrame(), pl.DataFrame(), None, costs)
    plant, _ = build(subset_of(stored, keys), as_of, options)
    return Protected(
        plant.components, at_release(plant)[0], evaluate(plant, remarks=False).model, costs
    )


def _with_design_pressures(
    special: dict[str, pl.DataFrame], components: pl.LazyFrame, pof: pl.LazyFrame
) -> dict[str, pl.DataFrame]:
    """A component that is rejected for another cell still gives its devices their MAWP."""
    demands = special.get("relief_demands")
    design = "design_pressure_mpa"
    if demands is None or ID not in demands or design not in components.collect_schema():
        return {}
    rejected = pof.filter(~given("pof")).select(ID)
    lowest = (
        components.filter(pl.col(design) > 0)
        .join(rejected, on=ID, how="semi")
        .group_by(ID)
        .agg(pl.col(design).min())
        .collect()
    )
    known = [name for name in ("mawp_mpa",) if name in demands]
    joined = demands.join(lowest, on=ID, how="left", maintain_order="left")
    return {
        "relief_demands": joined.with_columns(mawp_mpa=pl.coalesce(*known, design)).drop(design)
    }


def _without_retired_components(
    special: dict[str, pl.DataFrame], pof: pl.LazyFrame
) -> dict[str, pl.DataFrame]:
    demands = special.get("relief_demands")
    if demands is None or ID not in demands:
        return special
    retired = pof.filter(status="retired").select(ID).collect()
    return special | {
        "relief_demands": demands.join(retired, on=ID, how="anti", maintain_order="left")
    }


def _by_the_records(
    items: list[repairs.Item], repaired: pl.DataFrame, decisions: pl.DataFrame, period: Period
) -> tuple[list[Row], pl.DataFrame, pl.DataFrame]:
    """The tasks and the findings that leaks and clamps give, and `JUDGED_DECISIONS`."""
    as_of = period.as_of
    is_theirs = pl.col(ID).is_in([item.owner[ID] for item in items])
    repairs_of = repaired.filter(is_theirs).rows_by_key(ID, named=True, include_key=True)
    taken = decisions.filter(is_theirs, pl.col("date") <= as_of).sort(ENTRY)
    decisions_of = taken.rows_by_key(ID, named=True, include_key=True)
    tasks: list[Row] = []
    leaks: list[Row] = []
    judged: list[Row] = []
    for item in items:
        own = repairs_of.get(item.owner[ID], [])
        tasks += repairs.repair_tasks(item, own, as_of)
        leaks += map(repairs.leak_finding, repairs.open_leaks(item, own, as_of))
        judged += (repairs.judged(item, own, row) for row in decisions_of.get(item.owner[ID], []))
    return (
        [task for task in tasks if task["needed_on"] <= period.last_day],
        pl.DataFrame(leaks, schema=findings.SCHEMA),
        pl.DataFrame(judged, schema=JUDGED_DECISIONS),
    )


def assess_special(
    special: dict[str, pl.DataFrame],
    stored: dict[str, pl.LazyFrame],
    pof: pl.LazyFrame,
    period: Period,
    options: Options,
) -> Special:
    """`stored` holds the plant's linked tables, and `pof` its results in the same order."""
    as_of = period.as_of
    year_began = options.plan.budget_year_began(as_of)
    repaired = admitted(records_in(stored, "repairs"), as_of, options)[0]
    special = repairs.with_repairs(_without_retired_components(special, pof), repaired)
    items: list[repairs.Item] = []
    notes = Notes()
    tables = {}
    tasks: list[Row] = []
    recorded: list[Row] = []
    updates = []
    if "relief_devices" in special:
        special = special | _with_design_pressures(special, stored["components"], pof)
        protected = _protected(special.get("relief_demands"), stored, pof, as_of, options)
        relief = assess_relief(special, protected, as_of, options, notes)
        tables["relief_risk"] = _frame(relief.results, columns.RELIEF_RISK)
        tables["relief_demand_risk"] = _frame(relief.demands, columns.RELIEF_DEMAND_RISK)
        tasks += relief_tasks(relief, period, options)
        items += relief_items(relief, as_of)
        recorded += recorded_overhauls(relief, year_began, options)
        updates = relief.updates
    about_bundles = Notes()
    if "bundles" in special:
        bundles = assess_bundles(special, as_of, options, about_bundles)
        tables["bundle_risk"] = _frame(bundles.results, columns.BUNDLE_RISK)
        for bundle, result in bundles.assessed:
            tasks += bundle_tasks(bundle, result, period, options.plan)
            items.append(bundle_item(bundle, result, as_of))
        recorded += recorded_on_bundles(bundles, special, year_began, as_of)
    decisions = records_in(stored, "decisions")
    for_repairs, leaks, judged = _by_the_records(items, repaired, decisions, period)
    rows = pl.DataFrame(tasks + for_repairs, schema=OTHER_TASKS)
    work = OtherWork(
        rows.update(as_tasks(rows, period)), pl.DataFrame(recorded, schema=OTHER_RECORDED), judged
    )
    found = findings.gather([notes.frame(), about_bundles.frame(), leaks])
    return Special(tables, work, found, updates, repairs.closings(items, repaired))
