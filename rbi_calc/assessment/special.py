"""Relief devices and bundles, which are assessed once the components are."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.consequence.normal_state import at_release
from rbi_calc.expressions import KEY, given
from rbi_calc.findings import Record
from rbi_calc.inputs.column import Column
from rbi_calc.inputs.linking import records_in, subset_of
from rbi_calc.options.study import Options
from rbi_calc.planning.period import Period
from rbi_calc.planning.plant_stages import JUDGED_DECISIONS, OTHER_RECORDED, OtherWork
from rbi_calc.planning.tasks import ID
from rbi_calc.plant.repairs.admission import admitted
from rbi_calc.plant.state import build
from rbi_calc.probability.evaluation import evaluate
from rbi_calc.special_equipment import columns
from rbi_calc.special_equipment.bundle_tasks import bundle_item, bundle_tasks
from rbi_calc.special_equipment.bundles import assess_bundles
from rbi_calc.special_equipment.follow_up import closings, follow_up
from rbi_calc.special_equipment.recorded_work import (
    RecordedWork,
    recorded_on_bundles,
    recorded_overhauls,
)
from rbi_calc.special_equipment.relief import assess_relief
from rbi_calc.special_equipment.relief_curves import Visit
from rbi_calc.special_equipment.relief_demands import Protected
from rbi_calc.special_equipment.relief_tasks import relief_items, relief_tasks
from rbi_calc.special_equipment.repairs import with_repairs
from rbi_calc.special_equipment.rows import Tables, frame_of
from rbi_calc.special_equipment.work import Item, Task, tasks_frame


@dataclass(frozen=True)
class Special:
    """The assessment of a plant's relief devices and bundles."""

    tables: Tables  # the result tables
    work: OtherWork
    findings: pl.DataFrame
    updates: list[Visit]  # what each test did to its device, for an audit
    repairs: pl.DataFrame  # of the whole plant, as `follow_up.closings` gives them


def assess_special(
    special: Tables,
    stored: dict[str, pl.LazyFrame],
    pof: pl.LazyFrame,
    period: Period,
    options: Options,
) -> Special:
    """Return the results and the work of the devices and bundles in `special` (API RP 581 Part 5).

    `stored` holds the plant's linked tables, and `pof` its results in the same order.
    """
    as_of = period.as_of
    year_began = options.plan.budget_year_began(as_of)
    repairs, _ = admitted(records_in(stored, "repairs"), as_of, options)
    special = with_repairs(_without_retired_components(special, pof), repairs)
    tables = {}
    items: list[Item] = []
    tasks: list[Task] = []
    recorded: list[RecordedWork] = []
    found: list[Record] = []
    visits: list[Visit] = []

    if "relief_devices" in special:
        special = _with_design_pressures(special, stored["components"], pof)
        protected = _protected(special.get("relief_demands"), stored, pof, as_of, options)
        relief = assess_relief(special, protected, as_of, options)
        tables["relief_risk"] = frame_of(relief.results, _schema(columns.RELIEF_RISK))
        tables["relief_demand_risk"] = frame_of(relief.demands, _schema(columns.RELIEF_DEMAND_RISK))
        tasks += relief_tasks(relief, period, options)
        items += relief_items(relief, as_of)
        recorded += recorded_overhauls(relief, year_began, options)
        found += relief.findings
        visits = [visit for device in relief.assessed for visit in device.curves.visits]

    if "bundles" in special:
        bundles = assess_bundles(special, as_of, options)
        tables["bundle_risk"] = frame_of(bundles.results, _schema(columns.BUNDLE_RISK))
        for bundle, result in bundles.assessed:
            tasks += bundle_tasks(bundle, result, period, options.plan)
            items.append(bundle_item(bundle, result, as_of))
        recorded += recorded_on_bundles(bundles, special, year_began, as_of)
        found += bundles.findings

    followed = follow_up(items, repairs, records_in(stored, "decisions"), as_of)
    work = OtherWork(
        tasks_frame(tasks + followed.tasks, period),
        frame_of(recorded, OTHER_RECORDED),
        frame_of(followed.decisions, JUDGED_DECISIONS),
    )
    distinct = list(dict.fromkeys(found))  # two steps may fill the same blank
    all_findings = findings.of_records(distinct + followed.findings)
    return Special(tables, work, all_findings, visits, closings(items, repairs))


def _schema(declared: tuple[Column, ...]) -> pl.Schema:
    return pl.Schema({column.name: column.dtype for column in declared})


def _without_retired_components(special: Tables, pof: pl.LazyFrame) -> Tables:
    """Return the tables without the demands on components that are no longer in the plant."""
    demands = special.get("relief_demands")
    if demands is None or ID not in demands:
        return special
    retired = pof.filter(status="retired").select(ID).collect()
    kept = demands.join(retired, on=ID, how="anti", maintain_order="left")
    return special | {"relief_demands": kept}


def _with_design_pressures(special: Tables, components: pl.LazyFrame, pof: pl.LazyFrame) -> Tables:
    """Return the tables with a blank `mawp_mpa` filled from a rejected component's own row.

    A component that is rejected for another cell still has a design pressure.
    """
    demands = special.get("relief_demands")
    design = "design_pressure_mpa"
    if demands is None or ID not in demands or design not in components.collect_schema():
        return special
    rejected = pof.filter(~given("pof")).select(ID)
    lowest = (
        components.filter(pl.col(design) > 0)
        .join(rejected, on=ID, how="semi")
        .group_by(ID)
        .agg(pl.col(design).min())
        .collect()
    )
    mawp_mpa = pl.coalesce("mawp_mpa", design) if "mawp_mpa" in demands else pl.col(design)
    joined = demands.join(lowest, on=ID, how="left", maintain_order="left")
    return special | {"relief_demands": joined.with_columns(mawp_mpa=mawp_mpa).drop(design)}


def _protected(
    demands: pl.DataFrame | None,
    stored: dict[str, pl.LazyFrame],
    pof: pl.LazyFrame,
    as_of: date,
    options: Options,
) -> Protected:
    """Return the components that the demands name.

    Their damage models are made again, since a device needs their DFs on days of its own.
    """
    if demands is None or ID not in demands:
        return Protected(pl.DataFrame(), pl.DataFrame(), None, {})
    is_named = pl.col(ID).is_in(demands[ID].implode())
    named = pof.select(ID, "pof", "cof_financial").with_row_index(KEY).filter(is_named).collect()
    costs = dict(named.select(ID, "cof_financial").rows())
    if "cof_financial" in stored["components"].collect_schema():  # a rejected one may have its own
        stated = stored["components"].filter(is_named, pl.col("cof_financial") >= 0)
        costs |= dict(stated.select(ID, "cof_financial").collect().rows())
    keys = named.filter(given("pof"))[KEY]
    if keys.is_empty():
        return Protected(pl.DataFrame(), pl.DataFrame(), None, costs)
    plant, _ = build(subset_of(stored, keys), as_of, options)
    releasing, _ = at_release(plant)
    return Protected(plant.components, releasing, evaluate(plant, remarks=False).model, costs)
