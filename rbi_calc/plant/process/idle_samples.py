"""Telling a shutdown's samples from those of normal operation.

The rules and every limit are rbi's own: see "Shutdowns" in docs/method/plant-history.md. A *sign*
is a sample's temperature, pressure or flow. A *level* is the value that it has in normal operation.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import polars as pl

from rbi_calc.expressions import KEY, blank, given, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.plant.process.conditions import LOOP_SERIES, OWN_SERIES, SERIES, TEMPERATURE, end_of

_PRESSURE = "operating_pressure_mpa"
_VELOCITY = "velocity_m_s"
SIGNS = (TEMPERATURE, _PRESSURE, _VELOCITY)
_COLDEST_AMBIENT_C = -10
_HOTTEST_AMBIENT_C = 45
_FAR_C = 25  # from the working temperature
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


@dataclass(frozen=True)
class _Level:
    """One end of a sign's range in normal operation."""

    name: str
    sign: str
    is_high: bool

    def extreme_of(self, column: str) -> pl.Expr:
        """Return an aggregation, named after the level: the column's value at this end."""
        values = pl.col(column)
        return (values.max() if self.is_high else values.min()).alias(self.name)


_LEVELS = (
    _Level("hot_c", TEMPERATURE, is_high=True),
    _Level("cold_c", TEMPERATURE, is_high=False),
    _Level("working_mpa", _PRESSURE, is_high=True),
    _Level("flowing_m_s", _VELOCITY, is_high=True),
)


def signs_of(samples: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    """Return the samples that give any of the `SIGNS`, each with its `place` among all samples.

    Adds `series`, and for a component's own sample the `loop_series` of its loop.
    """
    own_loop = pl.lit(register["loop_id"].gather(samples[KEY]))
    absent = [pl.lit(None, pl.Float64).alias(name) for name in SIGNS if name not in samples]
    return (
        samples.with_columns(*absent, series=SERIES, loop_series="l" + own_loop)
        .select("series", "loop_series", "date", SOURCE, ROW, *SIGNS)
        .with_row_index("place")
        .filter(pl.any_horizontal(map(given, SIGNS)))
    )


def idle_places(signs: pl.DataFrame, register: pl.DataFrame, as_of: date) -> pl.Series:
    """Return the `place` of each row of `signs_of` that is a shutdown's, or on the way to one."""
    # The plain extremes are cheap, and pick out the few series that are worth weighing by time.
    extremes = signs.group_by("series").agg(level.extreme_of(level.sign) for level in _LEVELS)
    suspects = _beside_levels(signs.drop_nulls("date"), extremes).filter(_is_idle())
    if suspects.is_empty():
        return suspects["place"]
    involved = pl.concat([suspects["series"], suspects["loop_series"]]).unique().implode()
    levels = _lasting_levels(signs.filter(pl.col("series").is_in(involved)), as_of)
    idle = _beside_levels(suspects[signs.columns], levels).filter(_is_idle())
    return pl.concat([idle["place"], _ramps(signs, idle, _with_the_register(levels, register))])


def looks_idle(sampled: pl.DataFrame, register: pl.DataFrame) -> pl.Series:
    """Return whether each component's sampled state is idle, if the register gives its levels."""
    levels = [register[level.sign].alias(level.name) for level in _LEVELS]
    return sampled[list(SIGNS)].hstack(levels).select(_is_idle()).to_series()


def with_lab_samples(samples: pl.DataFrame, chosen: pl.Series) -> pl.Series:
    """Return the mask `chosen`, widened to the laboratory samples that belong to those rows.

    A laboratory sample gives none of the `SIGNS`. It belongs to a row of its series if it is of
    the same day, or follows within 30 days with no other sample between.
    """
    is_lab = pl.all_horizontal(blank(name) for name in SIGNS if name in samples) & given("date")
    if not samples.select(is_lab.any()).item():
        return chosen
    rows = samples.with_columns(series=SERIES, is_chosen=chosen, is_lab=is_lab)
    day = pl.struct("series", pl.col("date").dt.date())
    chosen_days = rows.filter("is_chosen").select(day).to_series().implode()

    def of_the_sample_before(name: str) -> pl.Expr:
        own = pl.when(~pl.col("is_lab"), given("date")).then(name).forward_fill()
        return own.over("series", order_by=["date", "is_lab", "is_chosen"])

    is_soon_after = pl.col("date") - of_the_sample_before("date") <= _LAB_DELAY
    follows = surely(of_the_sample_before("is_chosen") & is_soon_after)
    return rows.select(chosen | (is_lab & (day.is_in(chosen_days) | follows))).to_series()


def _has_cooled(by_c: pl.Expr | float) -> pl.Expr:
    working_c = pl.col("hot_c")
    return (working_c > _HOTTEST_AMBIENT_C) & (working_c - pl.col(TEMPERATURE) > by_c)


def _has_warmed() -> pl.Expr:
    working_c = pl.col("cold_c")
    return (working_c < _REFRIGERATED_C) & (pl.col(TEMPERATURE) - working_c > _FAR_C)


@cache
def _is_idle() -> pl.Expr:
    """Return whether a state has lost the pressure, the heat or the flow of its levels."""
    celsius = pl.col(TEMPERATURE)
    pressure = pl.col(_PRESSURE)
    working_mpa = pl.when(pl.col("working_mpa") > _PRESSURISED_MPA).then("working_mpa")
    has_no_pressure = surely(pressure <= _PADDED_SHARE * working_mpa)
    has_no_flow = surely(pl.col(_VELOCITY) < _IDLE_SHARE * pl.col("flowing_m_s"))

    has_cooled = surely(_has_cooled(_FAR_C))
    is_ambient = surely(celsius.is_between(_COLDEST_AMBIENT_C, _HOTTEST_AMBIENT_C))
    keeps_its_pressure = surely(pressure > working_mpa / 2)
    has_no_heat_or_cold = is_ambient & (has_cooled | surely(_has_warmed())) & ~keeps_its_pressure

    halfway_c = (pl.col("hot_c") + _HOTTEST_AMBIENT_C) / 2
    is_on_standby = has_cooled & surely((celsius < halfway_c) & (pressure <= working_mpa / 2))
    return has_no_pressure | has_no_flow | has_no_heat_or_cold | is_on_standby


@cache
def _is_off_its_level() -> pl.Expr:
    """Return whether a state is part of the way from its levels to being idle."""
    far_c = pl.max_horizontal(_FAR_C, (1 - _RAMP_SHARE) * pl.col("hot_c"))
    return (
        surely(_has_cooled(far_c))
        | surely(_has_warmed())
        | surely(pl.col(_PRESSURE) < _RAMP_SHARE * pl.col("working_mpa"))
        | surely(pl.col(_VELOCITY) < _RAMP_SHARE * pl.col("flowing_m_s"))
    )


def _lasting_levels(signs: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return each series' levels: its most extreme values that were more than brief.

    An undated row is taken for normal operation.
    """
    until = pl.col("date").shift(-1).over("series").fill_null(end_of(as_of))
    seconds = pl.col("seconds")
    brief = (_BRIEF_SHARE * seconds.sum().over("series")).clip(upper_bound=_BRIEF_SECONDS)
    levels = signs[["series"]].unique()
    for level in _LEVELS:
        rows = signs.drop_nulls(level.sign)
        lasting = (
            rows.drop_nulls("date")
            .sort("series", "date", level.sign)
            .with_columns(seconds=(until - pl.col("date")).dt.total_seconds())
            .sort(level.sign, descending=level.is_high)
            .filter(seconds.cum_sum().over("series") >= brief)
        )
        normal = pl.concat([lasting.drop("seconds"), rows.filter(blank("date"))])
        ends = normal.group_by("series").agg(level.extreme_of(level.sign))
        levels = levels.join(ends, on="series", how="left")
    return levels


def _beside_levels(signs: pl.DataFrame, levels: pl.DataFrame) -> pl.DataFrame:
    """Add the levels of each sample's series, or those of its loop where they are more extreme."""
    of_loop = levels.rename({name: f"loop_{name}" for name in levels.columns})
    rows = signs.join(levels, on="series", how="left").join(of_loop, on="loop_series", how="left")
    extremes = []
    for level in _LEVELS:
        further = pl.max_horizontal if level.is_high else pl.min_horizontal
        extremes.append(further(level.name, f"loop_{level.name}"))
    return rows.with_columns(extremes)


def _with_the_register(levels: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    """Widen the levels to the register's values, since samples may begin on the way down."""
    stated = [pl.col(level.sign).alias(level.name) for level in _LEVELS]
    own = register.select(*stated, series=OWN_SERIES)
    of_loops = register.select(*stated, series=LOOP_SERIES)
    return (
        pl.concat([levels, own, of_loops], how="diagonal")
        .filter(pl.col("series").is_in(levels["series"].implode()))
        .group_by("series")
        .agg(level.extreme_of(level.name) for level in _LEVELS)
    )


def _ramps(signs: pl.DataFrame, idle: pl.DataFrame, levels: pl.DataFrame) -> pl.Series:
    """Return the places of the samples on the way into a shutdown, or out of it."""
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
    near = _beside_levels(near.filter(given("stopped")), levels)
    return near.filter(_is_off_its_level())["place"]
