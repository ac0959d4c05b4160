"""From process samples to one value for each component and column.

A sample is a component's own if it has a `KEY`, and otherwise its loop's.
"""

from datetime import date, datetime, time, timedelta

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, possibly, rows_where
from rbi_calc.findings.catalogue import process_samples as process_findings
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options, Statistic

TEMPERATURE = "operating_temperature_c"
LONG_AGO = datetime(1900, 1, 1)  # the date of an undated sample, so that any dated one is later
# The name of a series of samples: a component's own, a loop's, and that of a sample's row
OWN_SERIES = pl.format("c{}", KEY)
LOOP_SERIES = pl.format("l{}", "loop_id")
SERIES = pl.when(given(KEY)).then(OWN_SERIES).otherwise(LOOP_SERIES)
# Of two samples with one time stamp the larger is taken, except where smaller is more severe.
SMALLER_IS_WORSE = (
    "ph",
    "water_cut_pct",
    "glycol_pct",
    "inhibitor_efficiency_pct",
    "calcium_hardness_ppm",
    "alkalinity_ppm",
    "cooling_water_treated",
)
_NO_SERIES = pl.lit(None, pl.String).alias("temperature_series")
_NO_TEMPERATURES = pl.DataFrame(
    schema={
        "temperature_series": pl.String,
        "date": pl.Datetime("us"),
        TEMPERATURE: pl.Float64,
        "share": pl.Float64,
    }
)


def end_of(day: date) -> datetime:
    """Return the midnight at which the day ends."""
    return datetime.combine(day + timedelta(days=1), time())


def usable_samples(process: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the samples that are undated, or dated up to the end of the assessment date."""
    if not process["date"].count():
        return process
    return process.filter(possibly(pl.col("date") < end_of(as_of)))


def for_each_component(components: pl.DataFrame, values: pl.DataFrame, owner: str) -> pl.DataFrame:
    """Return the row of `values` that each component has by `owner`: `KEY` or `loop_id`."""
    return components[[owner]].join(values, on=owner, how="left", maintain_order="left")


def _in_window(statistic: Statistic, as_of: date) -> pl.Expr:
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
    """Return the components with each fluid column overwritten by its samples.

    A component's own samples win over its loop's. The latest is taken, unless the study names a
    statistic. With `trace`, `<column>_origin` names the sample.
    """
    samples = usable_samples(process, as_of)
    samples = samples.with_columns(origin=findings.row_of() if trace else pl.lit(None))
    is_of_a_loop = samples[KEY].is_null()
    for owner, is_its_sample in (("loop_id", is_of_a_loop), (KEY, ~is_of_a_loop)):
        rows = rows_where(samples, is_its_sample)
        if rows.is_empty():
            continue
        filled = {column.name for column in rows if column.count()}
        names = [name for name in FLUID_COLUMNS if name in filled]
        if names and not trace:
            components, names = _apply_single_samples(components, rows, owner, names, options)
        for name in names:
            statistic = options.statistics.get(name, Statistic())
            values = _one_value(
                rows[[owner, "date", name, "origin"]], owner, name, statistic, as_of
            )
            own = for_each_component(components, values, owner)
            if trace:
                components = _with_origin(components, own["origin"], name)
            components = _overwritten(components, own, name)
    return components


def _with_origin(components: pl.DataFrame, origins: pl.Series, name: str) -> pl.DataFrame:
    column = f"{name}_origin"
    earlier = pl.col(column) if column in components else None
    return components.with_columns(pl.coalesce(origins, earlier).alias(column))


def _overwritten(components: pl.DataFrame, sampled: pl.DataFrame, name: str) -> pl.DataFrame:
    """Overwrite one column by the components' rows of `_one_value`, and flag what is assumed."""
    taken = "smaller" if name in SMALLER_IS_WORSE else "larger"
    flags = sampled.select(
        process_findings.DISPUTED.where(pl.col("disputed"), name, larger_or_smaller=taken),
        process_findings.NONE_IN_WINDOW.where(pl.col("stale"), name),
    )
    columns = [pl.coalesce(pl.lit(sampled[name]), pl.col(name)).alias(name)]
    for flag in flags:
        if flag.name in components:  # the loop's flag stands where the loop's value does
            columns.append((pl.col(flag.name) & sampled[name].is_null()) | flag)
        else:
            columns.append(pl.lit(flag))
    return components.with_columns(columns)


def _apply_single_samples(
    components: pl.DataFrame, rows: pl.DataFrame, owner: str, names: list[str], options: Options
) -> tuple[pl.DataFrame, list[str]]:
    """Apply, in one step, the columns of which no owner has two samples. Return the others too."""
    counts = rows.group_by(owner).agg(pl.col(names).count())
    flags = findings.flags_of(components).values() if owner == KEY else []
    flagged = {flag.column for flag in flags} | {flag.quoted for flag in flags}
    single = [
        name
        for name in names
        if counts[name].max() == 1 and name not in options.statistics and name not in flagged
    ]
    if not single:
        return components, names
    values = rows.group_by(owner).agg(pl.col(single).drop_nulls().first())
    own = for_each_component(components, values, owner)
    components = components.with_columns(pl.coalesce(own[name], name) for name in single)
    return components, [name for name in names if name not in single]


def _one_value(
    rows: pl.DataFrame, owner: str, name: str, statistic: Statistic, as_of: date
) -> pl.DataFrame:
    """Return each owner's value of one column, with its `origin`.

    `disputed` says that the latest samples differ, and `stale` that none lies in the window.
    """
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
    elif kind.startswith("p"):  # a percentile, such as p95
        summary = value.quantile(float(kind[1:]) / 100, "linear")
    else:
        summary = getattr(value.sort(), kind)()  # sorted, so that a mean ignores the row order
    recent = (
        rows.filter(_in_window(statistic, as_of)).group_by(owner).agg(summary=summary, seen=True)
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
    """Return the components, and each temperature sample with the `share` of time that it stood.

    Both have `temperature_series`, which says whose samples apply. There are no samples unless the
    study weights external damage by time.
    """
    if not options.weight_external_by_time or TEMPERATURE not in process:
        return components.with_columns(_NO_SERIES), _NO_TEMPERATURES
    window = _in_window(options.statistics.get(TEMPERATURE, Statistic()), as_of)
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
        return components.with_columns(_NO_SERIES), history
    has_own = pl.col(KEY).is_in(samples[KEY].drop_nulls().implode())
    series = pl.when(has_own).then(OWN_SERIES).otherwise(LOOP_SERIES)
    return components.with_columns(temperature_series=series), history
