"""Process samples become one value per component and column."""

from datetime import date, datetime, time, timedelta

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, possibly
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options, Statistic

TEMPERATURE = "operating_temperature_c"
LONG_AGO = datetime(1900, 1, 1)
# Whose sample a row is: a component's or a loop's
SERIES = pl.when(given(KEY)).then(pl.format("c{}", KEY)).otherwise(pl.format("l{}", "loop_id"))
# Of two samples with one time stamp the larger is taken, except where smaller is more severe.
SMALLER_IS_WORSE = (
    *("ph", "water_cut_pct", "glycol_pct", "inhibitor_efficiency_pct"),
    *("calcium_hardness_ppm", "alkalinity_ppm", "cooling_water_treated"),
)


def end_of(day: date) -> datetime:
    return datetime.combine(day + timedelta(days=1), time())


def usable_samples(process: pl.DataFrame, as_of: date) -> pl.DataFrame:
    return process.filter(possibly(pl.col("date") < end_of(as_of)))


def owned_by(samples: pl.DataFrame, owner: str) -> pl.DataFrame:
    """The rows of components (owner `KEY`) or of loops (owner `loop_id`)."""
    return samples.filter(given(KEY) if owner == KEY else blank(KEY))


def in_window(statistic: Statistic, as_of: date) -> pl.Expr:
    if statistic.window_days is None:
        return pl.lit(True)
    return possibly(pl.col("date") >= end_of(as_of) - timedelta(days=statistic.window_days))


def apply_process(
    components: pl.DataFrame,
    process: pl.DataFrame,
    as_of: date,
    options: Options,
    *,
    trace: bool = False,
) -> pl.DataFrame:
    """Overwrite each fluid column with the loop's value, and that with the component's own.

    With `trace`, `<column>_origin` names the sample.
    """
    samples = usable_samples(process, as_of)
    samples = samples.with_columns(origin=findings.row_of() if trace else pl.lit(None))
    for owner in ("loop_id", KEY):
        rows = owned_by(samples, owner)
        names = [n for n in FLUID_COLUMNS if n in rows and rows[n].null_count() < rows.height]
        if names and not trace:
            components, names = _apply_single_samples(components, rows, owner, names, options)
        for name in names:
            statistic = options.statistics.get(name, Statistic())
            values = _one_value(
                rows[[owner, "date", name, "origin"]], owner, name, statistic, as_of
            )
            mine = components[[owner]].join(values, on=owner, how="left", maintain_order="left")
            flags = [
                findings.guess(
                    pl.col("disputed"),
                    f"The latest process rows share a date but differ in {name}; assumed the "
                    f"{'smaller' if name in SMALLER_IS_WORSE else 'larger'}. "
                    "Remove the wrong one, "
                    "or give times of day.",
                    name,
                ),
                findings.guess(
                    pl.col("stale"),
                    f"No sample of {name} lies in its window; assumed the latest before it.",
                    name,
                ),
            ]
            raised = mine.select(flags)
            if trace:
                origin = f"{name}_origin"
                earlier = pl.col(origin) if origin in components else None
                components = components.with_columns(
                    pl.coalesce(mine["origin"], earlier).alias(origin)
                )
            components = components.with_columns(
                pl.coalesce(pl.lit(mine[name]), pl.col(name)).alias(name),
                *(
                    pl.col(f.name) & mine[name].is_null() | f if f.name in components else f
                    for f in raised
                ),
            )
    return components


def _apply_single_samples(
    components: pl.DataFrame, rows: pl.DataFrame, owner: str, names: list[str], options: Options
) -> tuple[pl.DataFrame, list[str]]:
    """All at once, the columns in which no owner has two samples. The others are returned."""
    most = (
        rows.group_by(owner)
        .agg(pl.col(names).count())
        .select(pl.col(names).max())
        .row(0, named=True)
    )
    flags = findings.flags_of(components).values() if owner == KEY else []
    flagged = {flag.column for flag in flags} | {flag.quoted for flag in flags}
    single = [n for n in names if most[n] == 1 and n not in options.statistics and n not in flagged]
    if not single:
        return components, names
    values = rows.group_by(owner).agg(pl.col(single).drop_nulls().first())
    mine = components[[owner]].join(values, on=owner, how="left", maintain_order="left")
    components = components.with_columns(
        pl.coalesce(pl.lit(mine[n]), pl.col(n)).alias(n) for n in single
    )
    return components, [name for name in names if name not in single]


def _one_value(
    rows: pl.DataFrame, owner: str, name: str, statistic: Statistic, as_of: date
) -> pl.DataFrame:
    rows = rows.drop_nulls(name)
    value = pl.col(name)
    when = pl.col("date").fill_null(LONG_AGO)
    latest = (
        rows.filter(when == when.max().over(owner))
        .sort(name, descending=name in SMALLER_IS_WORSE)
        .group_by(owner)
        .agg(value.last(), pl.col("origin").last(), disputed=value.first() != value.last())
    )
    if statistic == Statistic():
        return latest.with_columns(stale=False)
    kind = statistic.statistic
    if kind == "latest":
        summary = pl.lit(None, pl.Float64)
    elif kind.startswith("p"):
        summary = value.quantile(float(kind[1:]) / 100, "linear")
    else:
        summary = getattr(value.sort(), kind)()  # sorted, so that a mean ignores the row order
    recent = (
        rows.filter(in_window(statistic, as_of)).group_by(owner).agg(summary=summary, seen=True)
    )
    return latest.join(recent, on=owner, how="left").select(
        owner,
        pl.coalesce("summary", name).alias(name),
        origin=f"{kind} of the samples up to " + pl.col("origin").cast(pl.String),
        disputed=pl.col("disputed") & blank("summary"),
        stale=blank("seen"),
    )


def temperature_history(
    components: pl.DataFrame, process: pl.DataFrame, as_of: date, options: Options
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each series of temperature samples, with the share of time that each sample stood.

    The components gain `temperature_series`, which names the series that applies to them.
    """
    if not options.weight_external_by_time or TEMPERATURE not in process:
        process = process.clear().with_columns(pl.lit(None, pl.Float64).alias(TEMPERATURE))
    window = in_window(options.statistics.get(TEMPERATURE, Statistic()), as_of)
    samples = usable_samples(process, as_of).filter(given(TEMPERATURE))
    until = pl.col("date").shift(-1).over("temperature_series").fill_null(end_of(as_of))
    history = (
        samples.filter(given("date") & window)
        .group_by(SERIES.alias("temperature_series"), "date")
        .agg(pl.col(TEMPERATURE).max())
        .sort("temperature_series", "date")
        .with_columns(share=(until - pl.col("date")).dt.total_microseconds().cast(pl.Float64))
        .with_columns(pl.col("share") / pl.col("share").sum().over("temperature_series"))
    )
    if history.is_empty():
        return components.with_columns(temperature_series=pl.lit(None, pl.String)), history
    has_own = pl.col(KEY).is_in(samples[KEY].drop_nulls().implode())
    mine = pl.when(has_own).then(pl.format("c{}", KEY)).otherwise(pl.format("l{}", "loop_id"))
    return components.with_columns(temperature_series=mine), history
