"""Telling a shutdown's samples from those of normal operation, so that it changes nothing."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, surely
from rbi_calc.findings import ROW, SOURCE, warning
from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_calc.options.study import Options
from rbi_calc.plant.process.conditions import (
    LONG_AGO,
    SERIES,
    TEMPERATURE,
    apply_process,
    end_of,
    usable_samples,
)

SAMPLED = "sampled_{}"  # a column's latest value, where that is a shutdown's
_PRESSURE = "operating_pressure_mpa"
_VELOCITY = "velocity_m_s"
_SIGNS = (TEMPERATURE, _PRESSURE, _VELOCITY)
# Each level of normal operation: its column, and whether it is the high end
_LEVELS = {
    "hot_c": (TEMPERATURE, True),
    "cold_c": (TEMPERATURE, False),
    "working_mpa": (_PRESSURE, True),
    "flowing_m_s": (_VELOCITY, True),
}
_AMBIENT_C = (-10, 45)
_FAR_C = 25
_REFRIGERATED_C = -29
_PRESSURISED_MPA = 0.02
_PADDED_SHARE = 0.25  # of the working pressure, as under a pad of nitrogen
_IDLE_SHARE = 0.1  # of the working flow
_RAMP_SHARE = 0.8  # of the working temperature, pressure or flow
_LONGEST_RAMP = timedelta(days=14)  # into a shutdown, or out of it
_LAB_DELAY = timedelta(days=30)
# A steam-out or a wild sample sets no level: it stands for less than both of these.
_BRIEF_SHARE = 0.02
_BRIEF_SECONDS = timedelta(days=14).total_seconds()
_LONGEST_SHUTDOWN = timedelta(days=90)
# Samples outrank the register if they span more than this, and leave no longer gap than the next.
_LONGEST_ALONE = timedelta(days=365)
_LONGEST_GAP = timedelta(days=400)
_NAMED = (
    "The samples after this one look like a shutdown's, so this one is used. If the service has "
    "changed for good, give service_change_date."
)


@dataclass(frozen=True)
class Operation:
    components: pl.DataFrame
    samples: pl.DataFrame  # up to the assessment date, with `in_shutdown`
    findings: list[pl.DataFrame]


@cache
def _is_idle() -> pl.Expr:
    """Of a state beside its `_LEVELS`: it has lost its pressure, its heat or its flow."""
    celsius = pl.col(TEMPERATURE)
    pressure = pl.col(_PRESSURE)
    working = pl.when(pl.col("working_mpa") > _PRESSURISED_MPA).then("working_mpa")
    has_cooled = (pl.col("hot_c") > _AMBIENT_C[1]) & (pl.col("hot_c") - celsius > _FAR_C)
    has_warmed = (pl.col("cold_c") < _REFRIGERATED_C) & (celsius - pl.col("cold_c") > _FAR_C)
    at_ambient = celsius.is_between(*_AMBIENT_C) & (surely(has_cooled) | surely(has_warmed))
    stands_by = (celsius < (pl.col("hot_c") + _AMBIENT_C[1]) / 2) & (pressure <= working / 2)
    return (
        surely(pressure <= _PADDED_SHARE * working)
        | surely(has_cooled & stands_by)
        | (surely(at_ambient) & ~surely(pressure > working / 2))
        | surely(pl.col(_VELOCITY) < _IDLE_SHARE * pl.col("flowing_m_s"))
    )


@cache
def _is_off_its_level() -> pl.Expr:
    """Of the same: it is some way towards that."""
    celsius = pl.col(TEMPERATURE)
    far_c = pl.max_horizontal(_FAR_C, (1 - _RAMP_SHARE) * pl.col("hot_c"))
    return (
        surely((pl.col("hot_c") > _AMBIENT_C[1]) & (pl.col("hot_c") - celsius > far_c))
        | surely((pl.col("cold_c") < _REFRIGERATED_C) & (celsius - pl.col("cold_c") > _FAR_C))
        | surely(pl.col(_PRESSURE) < _RAMP_SHARE * pl.col("working_mpa"))
        | surely(pl.col(_VELOCITY) < _RAMP_SHARE * pl.col("flowing_m_s"))
    )


def _extreme(name: str, *, high: bool) -> pl.Expr:
    return pl.col(name).max() if high else pl.col(name).min()


def _lasting_levels(signs: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Each series' `_LEVELS`, by time. An undated row is taken for normal operation."""
    levels = signs[["series"]].unique()
    for level, (name, high) in _LEVELS.items():
        rows = signs.drop_nulls(name)
        until = pl.col("date").shift(-1).over("series").fill_null(end_of(as_of))
        seconds = pl.col("seconds")
        brief = (_BRIEF_SHARE * seconds.sum().over("series")).clip(upper_bound=_BRIEF_SECONDS)
        lasting = (
            rows.drop_nulls("date")
            .sort("series", "date", name)
            .with_columns(seconds=(until - pl.col("date")).dt.total_seconds())
            .sort(name, descending=high)
            .filter(seconds.cum_sum().over("series") >= brief)
        )
        both = pl.concat([lasting.drop("seconds"), rows.filter(blank("date"))])
        ends = both.group_by("series").agg(_extreme(name, high=high).alias(level))
        levels = levels.join(ends, on="series", how="left")
    return levels


def _beside_levels(signs: pl.DataFrame, levels: pl.DataFrame) -> pl.DataFrame:
    """A component's own samples are also held against its loop's."""
    of_loop = levels.rename({name: f"loop_{name}" for name in levels.columns})
    return (
        signs.join(levels, on="series", how="left")
        .join(of_loop, on="loop_series", how="left")
        .with_columns(
            (pl.max_horizontal if high else pl.min_horizontal)(name, f"loop_{name}")
            for name, (_, high) in _LEVELS.items()
        )
    )


def _idle_places(signs: pl.DataFrame, register: pl.DataFrame, as_of: date) -> pl.Series:
    """The cheap extremes pick out the few series whose levels are worth weighing by time."""
    extremes = signs.group_by("series").agg(
        _extreme(name, high=high).alias(level) for level, (name, high) in _LEVELS.items()
    )
    suspects = _beside_levels(signs.drop_nulls("date"), extremes).filter(_is_idle())
    if suspects.is_empty():
        return suspects["place"]
    involved = pl.concat([suspects["series"], suspects["loop_series"]]).unique().implode()
    levels = _lasting_levels(signs.filter(pl.col("series").is_in(involved)), as_of)
    idle = _beside_levels(suspects[signs.columns], levels).filter(_is_idle())
    return pl.concat([idle["place"], _ramps(signs, idle, _with_the_register(levels, register))])


def _with_the_register(levels: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    """A record that begins on the way down has only the register to show where it came from."""
    stated = [pl.col(name).alias(level) for level, (name, _) in _LEVELS.items()]
    own = register.select(*stated, series=pl.format("c{}", KEY))
    of_loops = register.select(*stated, series="l" + pl.col("loop_id"))
    return (
        pl.concat([levels, own, of_loops], how="diagonal")
        .filter(pl.col("series").is_in(levels["series"].implode()))
        .group_by("series")
        .agg(_extreme(level, high=high) for level, (_, high) in _LEVELS.items())
    )


def _ramps(signs: pl.DataFrame, idle: pl.DataFrame, levels: pl.DataFrame) -> pl.Series:
    """The places of the samples on the way into a shutdown, or out of it."""
    dated = signs.filter(given("date"), pl.col("series").is_in(idle["series"].unique().implode()))
    near = dated.sort("date").join_asof(
        idle.select("series", stopped="date").sort("stopped"),
        left_on="date",
        right_on="stopped",
        by="series",
        strategy="nearest",
        tolerance=_LONGEST_RAMP,
        check_sortedness=False,
    )
    return _beside_levels(near.filter(given("stopped")), levels).filter(_is_off_its_level())[
        "place"
    ]


def _on_days_of(samples: pl.DataFrame, chosen: pl.Series) -> pl.Series:
    """The chosen rows, and those of their series that give none of the `_SIGNS`, as a lab's.

    Such a row is of the same day, or follows within a month with no other sample between.
    """
    silent = pl.all_horizontal(blank(name) for name in _SIGNS if name in samples) & given("date")
    if not samples.select(silent.any()).item():
        return chosen
    rows = samples.with_columns(series=SERIES, is_chosen=chosen, is_silent=silent)
    day = pl.struct("series", pl.col("date").dt.date())
    days = rows.filter("is_chosen").select(day).to_series().implode()

    def of_the_sample_before(name: str) -> pl.Expr:
        own = pl.when(~pl.col("is_silent"), given("date")).then(name).forward_fill()
        return own.over("series", order_by=["date", "is_silent", "is_chosen"])

    follows = of_the_sample_before("is_chosen") & (
        pl.col("date") - of_the_sample_before("date") <= _LAB_DELAY
    )
    return rows.select(chosen | (silent & (day.is_in(days) | surely(follows)))).to_series()


def _signs_of(samples: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    own_loop = pl.lit(register["loop_id"].gather(samples[KEY]))
    values = [(pl.col(n) if n in samples else pl.lit(None, pl.Float64)).alias(n) for n in _SIGNS]
    return (
        samples.with_columns(*values, series=SERIES, loop_series="l" + own_loop)
        .select("series", "loop_series", "date", SOURCE, ROW, *_SIGNS)
        .with_row_index("place")
        .filter(pl.any_horizontal(map(given, _SIGNS)))
    )


def _of_each_component(register: pl.DataFrame, signs: pl.DataFrame) -> pl.DataFrame:
    """When its own and its loop's signs were sampled: first, last, and last in operation."""
    when = pl.col("date").fill_null(LONG_AGO)
    ran = pl.when(~pl.col("in_shutdown")).then(when).max()
    spells = signs.group_by("series").agg(
        first=when.min(),
        last=when.max(),
        gap=pl.col("date").sort().diff().max(),
        ran=ran,
        idle_since=when.filter(when > ran).min(),
    )
    own, loop = (
        register.select(series=series).join(spells, on="series", how="left", maintain_order="left")
        for series in (pl.format("c{}", KEY), "l" + pl.col("loop_id"))
    )
    # With no operating sample of its own, a series has been idle from its first.
    idle_since = pl.when(blank("ran")).then("first").otherwise("idle_since")
    return pl.select(
        first=pl.min_horizontal(own["first"], loop["first"]),
        last=pl.max_horizontal(own["last"], loop["last"]),
        gap=pl.min_horizontal(own["gap"], loop["gap"]),
        ran=pl.max_horizontal(own["ran"], loop["ran"]),
        idle_since=pl.min_horizontal(
            *(rows.select(idle_since).to_series() for rows in (own, loop))
        ),
        series=pl.when(own["ran"].is_not_null()).then(own["series"]).otherwise(loop["series"]),
    )


def _replaced(rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    kept = rows.filter(~pl.col(KEY).is_in(others[KEY].implode()))
    return pl.concat([kept, others], how="diagonal_relaxed").sort(KEY)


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
    unchanged = latest.with_columns(is_laid_up=False, runs_by_register=False)
    if not samples["date"].count() or (signs := _signs_of(samples, register)).is_empty():
        return Operation(unchanged, samples, [])
    place = pl.int_range(samples.height, eager=True)
    idle = _idle_places(signs, register, as_of).implode()
    signs = signs.with_columns(in_shutdown=pl.col("place").is_in(idle))
    normal = latest
    if signs["in_shutdown"].any():
        samples = samples.with_columns(in_shutdown=_on_days_of(samples, place.is_in(idle)))
        running = samples.filter(~pl.col("in_shutdown"))
        normal = apply_process(register, running, as_of, options, trace=trace)
    by_register = normal[list(_SIGNS)].with_columns(
        register[name].alias(level) for level, (name, _) in _LEVELS.items()
    )
    looks_idle = by_register.select(_is_idle()).to_series()
    if normal is latest and not looks_idle.any():
        return Operation(unchanged, samples, [])

    spells = _of_each_component(register, signs)
    changed = register["service_change_date"].cast(pl.Datetime("us"))
    is_new_service = (changed < end_of(as_of)) & ((changed > spells["ran"]) | looks_idle)
    is_new_service = is_new_service.fill_null(False)
    is_brief = (spells["last"] - spells["first"] <= _LONGEST_ALONE).fill_null(False)
    is_brief |= ~(spells["gap"] <= _LONGEST_GAP).fill_null(False)
    never_ran = spells["first"].is_not_null() & spells["ran"].is_null()
    runs_by_register = (looks_idle & is_brief | never_ran) & ~is_new_service
    if runs_by_register.any():
        dated = signs.drop_nulls("date")["place"].implode()
        others = samples.filter(~_on_days_of(samples, place.is_in(dated)))
        alone = apply_process(
            register.filter(runs_by_register), others, as_of, options, trace=trace
        )
        normal = _replaced(normal, alone)
    normal = _replaced(normal, latest.filter(is_new_service))
    # Samples that lie years apart are of several shutdowns.
    began = spells["last"].zip_with(
        (spells["gap"] > _LONGEST_GAP).fill_null(False), spells["first"]
    )
    idle_since = began.zip_with(runs_by_register, spells["idle_since"])
    normal = _beside_latest(normal, latest, samples, options).with_columns(
        is_laid_up=(end_of(as_of) - idle_since > _LONGEST_SHUTDOWN).fill_null(False),
        runs_by_register=runs_by_register,
    )
    return Operation(normal, samples, _named(normal, spells["series"], signs))


def _beside_latest(
    normal: pl.DataFrame, latest: pl.DataFrame, samples: pl.DataFrame, options: Options
) -> pl.DataFrame:
    """A statistic that the study names stands, and so does a temperature with no other."""
    sampled = [name for name in FLUID_COLUMNS if name in samples and name in normal]
    normal = normal.with_columns(
        latest[name] for name in sampled if name in options.statistics
    ).with_columns(pl.col(TEMPERATURE).fill_null(latest[TEMPERATURE]))
    return normal.with_columns(
        pl.when(pl.col(name).ne_missing(latest[name]))
        .then(latest[name])
        .alias(SAMPLED.format(name))
        for name in sampled
        if not normal[name].equals(latest[name])
    )


def _named(normal: pl.DataFrame, series: pl.Series, signs: pl.DataFrame) -> list[pl.DataFrame]:
    """One warning for each component in a shutdown, at the row that is used in its place."""
    found = []
    left = normal.with_columns(series=series)
    for name in (name for name in _SIGNS if SAMPLED.format(name) in normal):
        differs = given(SAMPLED.format(name))
        used = (
            signs.filter(given(name), ~pl.col("in_shutdown"))
            .sort("date", name, SOURCE, ROW)
            .unique("series", keep="last")
        )
        by_sample = left.filter(differs, ~pl.col("runs_by_register"))[[KEY, "series"]]
        flagged = by_sample.join(used, on="series").with_columns(
            warning("earlier_conditions", pl.lit(True), _NAMED, name)
        )
        by_register = left.filter(differs, "runs_by_register").with_columns(
            warning(
                "register_overruled",
                pl.lit(True),
                f"Every process sample looks like a shutdown's, so the register's {name} is used. "
                "If the part no longer runs at it, correct it, or give service_change_date.",
                name,
            )
        )
        found += findings.collect(flagged, "process")
        found += findings.collect(by_register[[KEY, name, by_register.columns[-1]]])
        left = left.filter(~differs)
    return found
