"""Each component's conditions in normal operation, so that a shutdown changes no result.

The rules are rbi's own: see "Shutdowns" in docs/method/plant-history.md.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, possibly, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import process_samples as process_findings
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options
from rbi_calc.plant.process import idle_samples
from rbi_calc.plant.process.conditions import (
    LONG_AGO,
    LOOP_SERIES,
    OWN_SERIES,
    TEMPERATURE,
    apply_process,
    end_of,
    usable_samples,
)
from rbi_calc.plant.process.idle_samples import SIGNS, with_lab_samples

SAMPLED = "sampled_{}"  # a column's latest value, where that is a shutdown's
_LONGEST_SHUTDOWN = timedelta(days=90)  # a longer one is a lay-up
# Samples that look idle outrank the register only if they span more than this, with no longer gap.
_LONGEST_BRIEF_RECORD = timedelta(days=365)
_LONGEST_GAP = timedelta(days=400)


@dataclass(frozen=True)
class Operation:
    """The components in their operating conditions, and the samples behind those."""

    components: pl.DataFrame
    samples: pl.DataFrame  # up to the assessment date, with `in_shutdown`
    findings: list[pl.DataFrame]


def operation_of(
    register: pl.DataFrame,
    process: pl.DataFrame,
    as_of: date,
    options: Options,
    *,
    trace: bool = False,
) -> Operation:
    """Return each component under its latest operating conditions.

    Where the latest samples are a shutdown's, the components gain `sampled_<column>` with those
    values. `is_laid_up` says that they have stood for over 90 days, and `runs_by_register` that
    every sample is a shutdown's.
    """
    samples = usable_samples(process, as_of).with_columns(in_shutdown=False)
    latest = apply_process(register, samples, as_of, options, trace=trace)
    never_stopped = Operation(
        latest.with_columns(is_laid_up=False, runs_by_register=False), samples, []
    )
    if not samples["date"].count():
        return never_stopped
    signs = idle_samples.signs_of(samples, register)
    if signs.is_empty():
        return never_stopped

    # Leave out the samples that are idle beside the other samples.
    place = pl.int_range(samples.height, eager=True)
    idle = idle_samples.idle_places(signs, register, as_of).implode()
    signs = signs.with_columns(in_shutdown=pl.col("place").is_in(idle))
    has_stopped = signs["in_shutdown"].any()
    normal = latest
    if has_stopped:
        samples = samples.with_columns(in_shutdown=with_lab_samples(samples, place.is_in(idle)))
        running = samples.filter(~pl.col("in_shutdown"))
        normal = apply_process(register, running, as_of, options, trace=trace)
    looks_idle = idle_samples.looks_idle(normal, register)
    if not has_stopped and not looks_idle.any():
        return never_stopped

    # Go back to the register where even the other samples are idle beside it.
    periods = _sampled_periods(register, signs)
    verdicts = _verdicts(periods, register["service_change_date"], looks_idle, as_of)
    if verdicts["runs_by_register"].any():
        dated = signs.drop_nulls("date")["place"].implode()
        others = samples.filter(~with_lab_samples(samples, place.is_in(dated)))
        by_register = register.filter(verdicts["runs_by_register"])
        normal = _replaced(normal, apply_process(by_register, others, as_of, options, trace=trace))

    # After a change of service, the latest samples are the normal ones.
    normal = _replaced(normal, latest.filter(verdicts["is_new_service"]))
    normal = _beside_latest(normal, latest, samples, options)
    normal = normal.with_columns(verdicts["is_laid_up"], verdicts["runs_by_register"])
    return Operation(normal, samples, _shutdown_warnings(normal, periods["series"], signs))


def _sampled_periods(register: pl.DataFrame, signs: pl.DataFrame) -> pl.DataFrame:
    """Return when each component was sampled, by its own series and its loop's together.

    - `first`, `last`: its first and last sample; `gap`: the longest time between two
    - `ran`: its last sample in operation; `idle_since`: the first one after that
    - `series`: its own, if that has a sample in operation; else its loop's
    """
    when = pl.col("date").fill_null(LONG_AGO)
    ran = pl.when(~pl.col("in_shutdown")).then(when).max()
    periods = signs.group_by("series").agg(
        first=when.min(),
        last=when.max(),
        gap=pl.col("date").sort().diff().max(),
        ran=ran,
        idle_since=when.filter(when > ran).min(),
    )
    # With no operating sample of its own, a series has been idle from its first.
    periods = periods.with_columns(
        idle_since=pl.when(blank("ran")).then("first").otherwise("idle_since")
    )

    def of_each_component(series: pl.Expr) -> pl.DataFrame:
        names = register.select(series=series)
        return names.join(periods, on="series", how="left", maintain_order="left")

    own = of_each_component(OWN_SERIES)
    loop = of_each_component(LOOP_SERIES)
    return pl.select(
        first=pl.min_horizontal(own["first"], loop["first"]),
        last=pl.max_horizontal(own["last"], loop["last"]),
        gap=pl.min_horizontal(own["gap"], loop["gap"]),
        ran=pl.max_horizontal(own["ran"], loop["ran"]),
        idle_since=pl.min_horizontal(own["idle_since"], loop["idle_since"]),
        series=pl.when(own["ran"].is_not_null()).then(own["series"]).otherwise(loop["series"]),
    )


def _verdicts(
    periods: pl.DataFrame, service_changed: pl.Series, looks_idle: pl.Series, as_of: date
) -> pl.DataFrame:
    """Return `is_new_service`, `runs_by_register` and `is_laid_up` for each component."""
    changed = pl.lit(service_changed).cast(pl.Datetime("us"))
    is_idle = pl.lit(looks_idle)
    is_new_service = surely((changed < end_of(as_of)) & ((changed > pl.col("ran")) | is_idle))

    has_long_gap = pl.col("gap") > _LONGEST_GAP
    is_brief = surely(pl.col("last") - pl.col("first") <= _LONGEST_BRIEF_RECORD)
    is_weak_record = is_brief | possibly(has_long_gap)
    never_ran = given("first") & blank("ran")
    runs_by_register = ((is_idle & is_weak_record) | never_ran) & ~is_new_service

    # Samples that lie years apart are of several shutdowns.
    began = pl.when(has_long_gap).then("last").otherwise("first")
    idle_since = pl.when(runs_by_register).then(began).otherwise("idle_since")
    return periods.select(
        is_new_service=is_new_service,
        runs_by_register=runs_by_register,
        is_laid_up=surely(end_of(as_of) - idle_since > _LONGEST_SHUTDOWN),
    )


def _replaced(rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Return the components, with those of `others` in place of their own rows."""
    kept = rows.filter(~pl.col(KEY).is_in(others[KEY].implode()))
    return pl.concat([kept, others], how="diagonal_relaxed").sort(KEY)


def _beside_latest(
    normal: pl.DataFrame, latest: pl.DataFrame, samples: pl.DataFrame, options: Options
) -> pl.DataFrame:
    """Add `SAMPLED` for each column whose latest value differs from its normal one.

    A statistic that the study names is of all the samples. A part with no normal temperature
    takes its latest.
    """
    sampled = [name for name in FLUID_COLUMNS if name in samples and name in normal]
    normal = normal.with_columns(latest[name] for name in sampled if name in options.statistics)
    normal = normal.with_columns(pl.col(TEMPERATURE).fill_null(latest[TEMPERATURE]))
    return normal.with_columns(
        pl.when(pl.col(name).ne_missing(latest[name]))
        .then(latest[name])
        .alias(SAMPLED.format(name))
        for name in sampled
        if not normal[name].equals(latest[name])
    )


def _shutdown_warnings(
    normal: pl.DataFrame, series: pl.Series, signs: pl.DataFrame
) -> list[pl.DataFrame]:
    """Return one warning for each component in a shutdown, at the row that is used instead."""
    found = []
    unwarned = normal.with_columns(series=series)
    for name in SIGNS:
        if SAMPLED.format(name) not in normal:
            continue
        differs = given(SAMPLED.format(name))
        last_running = (
            signs.filter(given(name), ~pl.col("in_shutdown"))
            .sort("date", name, SOURCE, ROW)
            .unique("series", keep="last")
        )
        by_sample = unwarned.filter(differs, ~pl.col("runs_by_register"))[[KEY, "series"]]
        by_sample = by_sample.join(last_running, on="series").with_columns(
            process_findings.SAMPLE_BEFORE_SHUTDOWN.where(pl.lit(True), name)
        )
        by_register = unwarned.filter(differs, "runs_by_register")[[KEY, name]].with_columns(
            process_findings.ONLY_SHUTDOWN_SAMPLES.where(pl.lit(True), name)
        )
        found += findings.collect(by_sample, "process")
        found += findings.collect(by_register)
        unwarned = unwarned.filter(~differs)
    return found
