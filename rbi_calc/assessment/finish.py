"""Finishing a plant: everything that needs all the batches."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.special import assess_special
from rbi_calc.dnv_g101.screening import screen
from rbi_calc.expressions import KEY
from rbi_calc.options.study import Options
from rbi_calc.planning import handover
from rbi_calc.planning.period import Period
from rbi_calc.planning.plant_stages import OtherWork, plan_plant
from rbi_calc.planning.tasks import ID
from rbi_calc.plant.trends.lives import rereads
from rbi_calc.risk.roll_ups import roll_up, with_other_equipment

_STEADY = (
    "The statistical intervals assume that each CML thins at a steady rate. A change of under "
    "some 0.1 mm/y is lost in the gauge noise, and then they may not hold. Where the service has "
    "changed, give service_change_date."
)
Tables = dict[str, pl.LazyFrame]


@dataclass(frozen=True)
class Stored:
    """A plant's linked input tables."""

    plant: Tables
    special: dict[str, pl.DataFrame]


def finish_plant(
    batches: Tables, inputs: Stored, as_of: date, options: Options, *, outlook: bool
) -> Tables:
    """Return every result table, from those of `assess_batch` with all the batches in order.

    It adds relief devices and bundles, the roll-ups and, with `outlook`, the schedule.
    """
    period = Period.of(as_of, options.plan)
    special = assess_special(inputs.special, inputs.plant, batches["pof"], period, options)
    tables = {name: rows for name, rows in batches.items() if not handover.is_handed_over(name)}
    tables |= {name: rows.lazy() for name, rows in special.tables.items()}
    found = [special.findings]
    if outlook:
        planned, about_plan = with_the_plan(batches, special.work, period, options)
        tables |= planned
        found += about_plan
    if "hot_spot" in (cmls := tables.get("cmls", pl.LazyFrame())).collect_schema():
        tables["rereads"] = rereads(cmls).lazy()
        if cmls.select(pl.col("long_term_rate_mm_y").count()).collect().item():
            found.append(findings.single("info", "steady_rate_assumed", _STEADY, table="readings"))
    pof = tables["pof"].collect()
    tables["pof"] = pof.lazy()
    tables["rollups"] = with_other_equipment(roll_up(pof), special.tables).lazy()
    if "dnv" in tables:
        worst = tables["dnv"].select(ID, "pof_at_plan_date", "cof_category").collect()
        tables["dnv_screening"] = screen(worst, pof).lazy()
    later = findings.gather(found).drop(KEY)
    return tables | {
        "findings": pl.concat([batches["findings"], later.lazy()], how="vertical_relaxed")
    }


def with_the_plan(
    batches: Tables, other: OtherWork, period: Period, options: Options
) -> tuple[Tables, list[pl.DataFrame]]:
    """Return the tables that planning makes or adds columns to, and its findings."""
    planned = plan_plant(lambda name: batches.get(name, pl.LazyFrame()), other, period, options)
    tables = {name: rows.lazy() for name, rows in planned.tables.items()}
    if "plan" not in tables:
        return tables, planned.findings
    first = planned.tables["plan"].filter(pl.col(ID).is_first_distinct()).lazy()
    computed = pl.when(pl.col("status") != "rejected").then(ID)  # a rejected id may be a duplicate
    with_work = pl.concat([batches["forecast"], planned.forecast.lazy()], how="horizontal")
    return tables | {
        "pof": batches["pof"]
        .join(
            first.select(ID, "target_date", "due_date", "action"),
            left_on=computed,
            right_on=ID,
            how="left",
            maintain_order="left",
        )
        .drop(f"{ID}_right"),
        "cmls": batches["cmls"].join(
            first.select(ID, rbi_due_date="due_date"), on=ID, how="left", maintain_order="left"
        ),
        "forecast": with_work.with_columns(
            pl.col(planned.forecast.columns).fill_null(pl.col("df_total"))
        ),
    }, planned.findings
