"""Finishing a plant: everything that needs all the batches."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.assessment import decisions, shared_causes
from rbi_calc.assessment.special import Special, assess_special
from rbi_calc.dnv_g101.evaluation import FINDING_PREFIX
from rbi_calc.dnv_g101.screening import screen
from rbi_calc.expressions import KEY, surely
from rbi_calc.findings.catalogue.whole_results import STEADY_RATE_ASSUMED
from rbi_calc.inputs.linking import ENTRY, HAS_A_RESULT, records_in
from rbi_calc.inputs.services import fluid_of
from rbi_calc.options.study import Options
from rbi_calc.planning import handover
from rbi_calc.planning.period import Period
from rbi_calc.planning.plant_stages import JUDGED_DECISIONS, OtherWork, Planned, plan_plant
from rbi_calc.planning.tasks import ID
from rbi_calc.planning.workers import THIS_PROCESS, Workers
from rbi_calc.plant.fluids.streams import resolve_streams
from rbi_calc.plant.repairs.admission import admitted
from rbi_calc.plant.trends.lives import rereads
from rbi_calc.risk.roll_ups import roll_up, with_other_equipment

Tables = dict[str, pl.LazyFrame]


@dataclass(frozen=True)
class Stored:
    """A plant's linked input tables, and the findings from reading them."""

    plant: Tables  # `Inputs.keyed`
    special: dict[str, pl.DataFrame]
    findings: pl.DataFrame


def finish_plant(
    batches: Tables,
    inputs: Stored,
    as_of: date,
    options: Options,
    *,
    outlook: bool,
    workers: Workers = THIS_PROCESS,
) -> Tables:
    """Return every result table, from those of `assess_batch` with all the batches in order.

    It adds relief devices and bundles, the roll-ups and, with `outlook`, the schedule.
    """
    period = Period.of(as_of, options.plan)
    special = assess_special(inputs.special, inputs.plant, batches["pof"], period, options)
    tables = {name: rows for name, rows in batches.items() if not handover.is_handed_over(name)}
    tables |= {name: rows.lazy() for name, rows in special.tables.items()}
    found = [special.findings]

    planned = None
    if outlook:
        planned_tables, planned = with_the_plan(batches, special.work, period, options, workers)
        tables |= planned_tables
        found += planned.findings

    cmls = tables.get("cmls", pl.LazyFrame())
    has_statistics = "hot_spot" in cmls.collect_schema()
    if has_statistics:
        tables["rereads"] = rereads(cmls).lazy()
        if cmls.select(pl.col("long_term_rate_mm_y").count()).collect().item():
            found.append(STEADY_RATE_ASSUMED.once(table="readings"))

    streams, about_streams = _streams(inputs.plant)
    if streams.height:
        tables["streams"] = streams.drop("stream_toxics").lazy()
        found.append(about_streams)

    pof = tables["pof"].collect()
    tables["pof"] = pof.lazy()
    tables["rollups"] = with_other_equipment(roll_up(pof), special.tables).lazy()
    if "dnv" in tables:
        worst = tables["dnv"].select(ID, "pof_at_plan_date", "cof_category").collect()
        tables["dnv_screening"] = screen(worst, pof).lazy()

    if "repairs" in inputs.plant:
        items = _items(pof, special)
        retired = items.filter(status="retired")
        _, about_repairs = admitted(records_in(inputs.plant, "repairs"), as_of, options)
        found += [rows.join(retired, on=ID, how="anti") for rows in about_repairs]
        clamps = decisions.temporary_repair_states(special.repairs, items, as_of)
        tables["temporary_repairs"] = clamps.lazy()

    parts = [inputs.findings.lazy(), batches["findings"], findings.gather(found).drop(KEY).lazy()]
    tables["findings"] = pl.concat(parts, how="vertical_relaxed")

    if "decisions" in inputs.plant:
        taken = records_in(inputs.plant, "decisions")
        accepted = decisions.accepted_warnings(tables["findings"], taken, as_of)
        judged = _judged(batches, special.work, planned, accepted)
        states, unmatched = decisions.decision_states(taken, judged, _items(pof, special), as_of)
        kept = decisions.as_information(tables["findings"], accepted)
        tables["decisions"] = states.lazy()
        tables["findings"] = pl.concat([kept, unmatched.drop(KEY).lazy()], how="vertical_relaxed")
        tables["pof"] = _without_accepted(pof, batches["findings"], taken, as_of, options).lazy()
    return tables | _with_shared_causes(tables)


def _streams(plant: Tables) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return `resolve_streams` of each stream with rows, or that a component or sample names."""
    given = plant["streams"].collect() if "streams" in plant else None
    named = [
        rows.select(pl.col("stream_id").drop_nulls().unique()).collect().to_series()
        for rows in plant.values()
        if "stream_id" in rows.collect_schema()
    ]
    register = plant["components"]
    if "service" in register.collect_schema():
        names = register.select(pl.col("service").drop_nulls().unique()).collect().to_series()
        named.append(pl.Series([name for name in names if fluid_of(name) is None], dtype=pl.String))
    return resolve_streams(given, (name for names in named for name in names))


def _with_shared_causes(tables: Tables) -> Tables:
    """Return `findings` after `shared_causes.summed_up`, and `pof` with its fewer `warnings`."""
    causes = shared_causes.shared_causes(tables["findings"])
    if causes.is_empty():
        return {}
    # Those raised as the tables were read were never in the count.
    counted = shared_causes.is_summed_up(causes) & (pl.col("code") != "unreadable_value")
    fewer = tables["findings"].filter(counted).group_by(ID).len("fewer")
    pof = tables["pof"].join(fewer, on=ID, how="left", maintain_order="left")
    left = (pl.col("warnings").cast(pl.Int64) - pl.col("fewer").fill_null(0)).clip(0)
    return {
        "findings": shared_causes.summed_up(tables["findings"], causes),
        "pof": pof.with_columns(left.cast(pl.UInt32)).drop("fewer"),
    }


def _items(pof: pl.DataFrame, special: Special) -> pl.DataFrame:
    """Return the `decisions.ITEMS` of every component, relief device and bundle."""
    registers = [
        special.tables[table].rename({owner: ID})
        for table, owner in (("relief_risk", "device_id"), ("bundle_risk", "bundle_id"))
        if table in special.tables
    ]
    return pl.concat(rows[decisions.ITEMS.names()] for rows in (pof, *registers))


def _judged(
    batches: Tables, other: OtherWork, planned: Planned | None, accepted: pl.DataFrame
) -> pl.DataFrame:
    """Return each decision's `ENTRY`, with whether it `is_matched` and was `overtaken`.

    With no schedule, a decision is not asked to match a task.
    """
    of_components = batches.get(handover.DECISIONS, JUDGED_DECISIONS.to_frame().lazy())
    rows = pl.concat([of_components.collect(), other.decisions])
    rows = rows.filter(pl.col("kind") != "accepted_finding")
    if planned:
        has_a_task = pl.col(ENTRY).is_in(planned.matched.implode())
        needs_none = pl.col("kind") == "fit_for_service"
        rows = rows.with_columns(pl.col("is_matched") & (needs_none | has_a_task))
    return pl.concat([rows, accepted[[ENTRY]].with_columns(is_matched=True)], how="diagonal")


def _without_accepted(
    pof: pl.DataFrame, found: pl.LazyFrame, taken: pl.DataFrame, as_of: date, options: Options
) -> pl.DataFrame:
    """Return `pof`, with the accepted warnings of the batches taken off its `warnings`."""
    accepted = decisions.accepted_warnings(found, taken, as_of).unique("place")
    if "api581" in options.methods:  # the count is then of that method's alone
        accepted = accepted.filter(~surely(pl.col("mechanism").str.starts_with(FINDING_PREFIX)))
    counts = pof[[ID]].join(accepted.group_by(ID).len(), on=ID, how="left", maintain_order="left")
    fewer = pl.col("warnings").cast(pl.Int64) - counts["len"].fill_null(0)
    return pof.with_columns(fewer.clip(0).cast(pof["warnings"].dtype))


def with_the_plan(
    batches: Tables, other: OtherWork, period: Period, options: Options, workers: Workers
) -> tuple[Tables, Planned]:
    """Return the tables that planning makes or adds columns to, and the rest of its outcome."""

    def scan(name: str) -> pl.LazyFrame:
        return batches.get(name, pl.LazyFrame())

    planned = plan_plant(scan, other, period, options, workers)
    tables = {name: rows.lazy() for name, rows in planned.tables.items()}
    if "plan" not in tables:
        return tables, planned

    first_due = planned.tables["plan"].filter(pl.col(ID).is_first_distinct()).lazy()
    computed_id = pl.when(HAS_A_RESULT).then(ID)  # a rejected id may be a duplicate
    pof = batches["pof"].join(
        first_due.select(ID, "target_date", "due_date", "action"),
        left_on=computed_id,
        right_on=ID,
        how="left",
        maintain_order="left",
    )
    tables["pof"] = pof.drop(f"{ID}_right")
    tables["cmls"] = batches["cmls"].join(
        first_due.select(ID, rbi_due_date="due_date"), on=ID, how="left", maintain_order="left"
    )
    forecast = pl.concat([batches["forecast"], planned.forecast.lazy()], how="horizontal")
    tables["forecast"] = forecast.with_columns(
        pl.col(planned.forecast.columns).fill_null(pl.col("df_total"))
    )
    return tables, planned
