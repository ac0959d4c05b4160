"""The components that the report lists, with all that it shows of each."""

from typing import Any

import polars as pl

from rbi_calc.expressions import KEY
from rbi_tasks.aggregate.causes import effective_inputs
from rbi_tasks.report.overview import FORECASTS, TASK, tasks_of
from rbi_tasks.report.rows import ID, Rows, for_the_page, rows_of
from rbi_tasks.report.thin_areas import fitness_of
from rbi_tasks.store.inputs import scan_input
from rbi_tasks.store.runs import Run

LISTED = 2000
_MOST_WITH_AREAS = LISTED // 4
_MOST_REJECTED = LISTED // 10
MOST_CMLS = 6
MOST_READINGS = 12
MOST_FINDINGS = 6
_DESIGN = (
    "component_type",
    "material",
    "material_spec",
    "service_start_date",
    "thickness_mm",
    "inside_diameter_mm",
    "outside_diameter_mm",
    "corrosion_allowance_mm",
    "design_pressure_mpa",
    "operating_pressure_mpa",
    "operating_temperature_c",
    "representative_fluid",
)
_TREND = (
    "t_required_mm",
    "rate_p05_mm_y",
    "rate_p50_mm_y",
    "rate_p95_mm_y",
    "trend_date",
    "trend_thickness_mm",
    "trend_sd_mm",
    "retirement_date_p05",
    "hot_spot",
    "suspect_reading",
)


def _chosen(run: Run, register: pl.DataFrame, named: list[str]) -> pl.DataFrame:
    """Return the components to list: those named, some rejected or thin, and the worst."""
    dnv = run.scan("dnv").group_by(ID).agg(dnv_pof=pl.col("pof").max()).collect()
    register = register.with_row_index(KEY).join(dnv, on=ID, how="left", maintain_order="left")
    is_rejected = pl.col("status") == "rejected"
    with_areas = run.scan("fitness").drop_nulls("area_id").select(ID).unique(maintain_order=True)
    named = [*named, *with_areas.head(_MOST_WITH_AREAS).collect()[ID]]
    is_early_reject = is_rejected & (is_rejected.cum_sum() <= _MOST_REJECTED)
    wanted = pl.col(ID).is_in(named).fill_null(False) | is_early_reject
    order = [
        pl.col("risk").fill_null(-1),
        pl.col("dnv_pof").fill_null(-1),
        -pl.col(KEY).cast(pl.Int64),
    ]
    return register.top_k(LISTED, by=[wanted, *order]).sort(order, descending=True)


def components(run: Run, register: pl.DataFrame, named: list[str]) -> Rows:
    """Return a row for each listed component, with its design data, tasks and readings.

    `register` is from `overview.register_of`. `named` are the ids that the overview links to.
    """
    listed = _chosen(run, register, named)
    mine = pl.col(ID).is_in(listed[ID].implode())
    cmls = (
        run.scan("cmls")
        .filter(mine, mechanism="thinning")
        .select(ID, "cml_id", "first_date", "last_date", "last_thickness_mm", *_TREND)
        .collect()
        .sort("retirement_date_p05", "last_thickness_mm", "cml_id", nulls_last=True)
        .group_by(ID, maintain_order=True)
        .head(MOST_CMLS)
    )
    details: dict[str, pl.LazyFrame | pl.DataFrame] = {
        "steps": run.scan("damage_factors")
        .filter(mine)
        .select(ID, "mechanism", "df", "rate_mm_y", "susceptibility", "due_date"),
        "curve": run.scan("forecast").filter(mine).select(ID, *FORECASTS.values()),
        "tasks": tasks_of(run).filter(mine).select(TASK).drop("unit", "cost"),
        "code": run.scan("plan").filter(mine).select(ID, "code_due_date", "code_overdue").unique(),
        "dnv": run.scan("dnv")
        .filter(mine)
        .select(ID, "mechanism", "model", "pof", "pof_limit", "due_date", "action"),
        "findings": run.scan("findings")
        .filter(mine, pl.col("severity") != "info")
        .select(ID, "severity", "message")
        .group_by(ID, maintain_order=True)
        .head(MOST_FINDINGS),
        "cmls": cmls.select(ID, "cml_id", *_TREND),
        "readings": _readings(run, cmls.join(listed[[ID, KEY]], on=ID)),
    }
    design = effective_inputs(run, list(_DESIGN), listed[KEY]).drop("loop_id")
    shown = listed.join(
        design.with_columns(pl.col(pl.Enum).cast(pl.String)),
        on=KEY,
        how="left",
        maintain_order="left",
    )
    rows = rows_of(run, shown.drop(KEY, "per_df", "weight", "area_risk", "financial_risk"))
    by_id: dict[str, dict[str, Any]] = {row[ID]: {name: [] for name in details} for row in rows}
    for name, frame in details.items():
        own = for_the_page(run, frame)
        for owner, values in zip(own[ID], own.drop(ID).iter_rows(), strict=True):
            by_id[owner][name].append(values)
    fitness = fitness_of(run, mine)
    return [row | by_id[row[ID]] | fitness.get(row[ID], {}) for row in rows]


def _readings(run: Run, cmls: pl.DataFrame) -> pl.LazyFrame:
    """Return the latest readings of these CMLs: the thinnest of each day, in mm."""
    stored = scan_input(run.folder, "readings")
    held = stored.collect_schema()
    retired = [
        pl.col(name).ne_missing(word)
        for name, word in (("reading_status", "inactive"), ("reading_kind", "nominal"))
        if name in held
    ]
    spot = pl.col("cml_id") if "cml_id" in held else pl.lit(None, pl.String)
    return (
        stored.filter(pl.col(KEY).is_in(cmls[KEY].implode()), *retired)
        .select(KEY, "date", "thickness_mm", cml_id=spot)
        .join(cmls.lazy(), on=[KEY, "cml_id"], nulls_equal=True)
        .filter(pl.col("date").is_between("first_date", "last_date"))
        .group_by(ID, "cml_id", "date")
        .agg(pl.col("thickness_mm").min())
        .sort(ID, "cml_id", "date")
        .group_by(ID, "cml_id", maintain_order=True)
        .tail(MOST_READINGS)
    )
