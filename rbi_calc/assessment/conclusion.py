"""The results that need every batch: the schedule, its budget, and the CMLs to read again."""

from collections.abc import Callable
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY
from rbi_calc.options.study import Options
from rbi_calc.planning.schedule import ID, OWNERS, risk_measure, schedule_of
from rbi_calc.planning.tasks import TASKS
from rbi_calc.plant.trends.lives import rereads

_STEADY = (
    "The statistical intervals assume that each CML thins at a steady rate. A change of under "
    "some 0.1 mm/y is lost in the gauge noise, and then they may not hold. Where the service has "
    "changed, give service_change_date."
)
Scan = Callable[[str], pl.LazyFrame]
_OF_POF = (
    *OWNERS[:5],
    "cof_area_m2",
    "cof_financial",
    "gff",
    "f_ms",
    "area_risk",
    "financial_risk",
)
NO_FORECAST = pl.DataFrame(schema={ID: pl.String, "year": pl.Int64, "df_total": pl.Float64})
NO_TASKS = pl.DataFrame(schema={ID: pl.String, **TASKS})


def conclude(
    scan: Scan, tasks: pl.DataFrame, others: pl.DataFrame, as_of: date, options: Options
) -> dict[str, pl.DataFrame]:
    """`scan` gives a result table of the whole plant. The `findings` are only the new ones.

    `others` are the tasks of relief devices and bundles.
    """
    pof = scan("pof").select(_OF_POF).collect().with_columns(per_df=pl.col("gff") * pl.col("f_ms"))
    owners = pof.select(OWNERS).filter(pl.col(ID).is_first_distinct())
    schedule = schedule_of(
        tasks, others, owners, scan("forecast"), risk_measure(pof), as_of, options
    )
    tables = schedule.tables | {"findings": schedule.findings}
    if "hot_spot" in (cmls := scan("cmls")).collect_schema():
        tables["rereads"] = rereads(cmls)
        if cmls.select(pl.col("long_term_rate_mm_y").count()).collect().item():
            note = findings.single("info", "steady_rate_assumed", _STEADY, table="readings")
            tables["findings"] = pl.concat([schedule.findings, note.drop(KEY)])
    return tables
