"""Stage 2: the work that the records call for, and that is no inspection.

A source of such tasks is one function in `SOURCES`. It returns rows with a `KEY` and the columns
that `tasks.as_tasks` needs. Only what was measured or found can call for a repair.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, given, surely
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search, wording
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.forecast import TARGET_HEADROOM, at_best
from rbi_calc.planning.inspections.visits import GRADE_A
from rbi_calc.planning.period import date_of
from rbi_calc.planning.tasks import IS_REPAIR, Action, Basis, Cause
from rbi_calc.planning.wall_ends import MOOT_DAYS, WALL
from rbi_calc.plant.repairs.admission import temporary_repairs
from rbi_calc.probability.model import ASSIGNED, DamageModel, Part
from rbi_calc.ranks import Rank
from rbi_calc.wall.tolerances import MILL_TOLERANCE

_SETTLED_BEFORE_DAYS = 365  # a provisional repair is confirmed this long before it is due
# Every column that a source may give
_REMEDIAL = pl.Schema(
    {
        KEY: pl.UInt32(),
        "mechanism": pl.String(),
        "action": pl.Enum(Action),
        "scope": pl.String(),
        "needed_on": pl.Date(),
        "basis": pl.Enum(Basis),
        "cause": pl.Enum(Cause),
        "number": pl.Int64(),
        "df_before": pl.Float64(),
        "provisional": pl.Boolean(),
        # Of a repair: why it is provisional, and the day of the reading that it rests on
        "has_one_reading": pl.Boolean(),
        "has_assumed_minimum": pl.Boolean(),
        "read_on": pl.Date(),
    }
)
_NO_WORK = _REMEDIAL.to_frame()


def what_and_why(action: Action, cause: Cause) -> list[pl.Expr]:
    """Return the columns that say what a task is, where its cause says it all."""
    return [
        action.literal.alias("action"),
        cause.literal.alias("cause"),
        pl.lit(wording.SCOPES[cause]).alias("scope"),
    ]


def fitness_reviews(facts: Facts) -> pl.DataFrame:
    """Return an assessment for each mechanism that has left a component unfit.

    That of a wall says what Level 1 has found.
    """
    if facts.plant.unfit.is_empty() and facts.reviews.called_for.is_empty():
        return _NO_WORK
    of_areas = facts.reviews.called_for.with_columns(is_leak=False, is_area=True)
    reasons = pl.concat([facts.plant.unfit, of_areas], how="diagonal")
    rows = reasons.group_by(WALL, maintain_order=True).agg(
        pl.col("is_leak").any(),
        needed_on=pl.col("since").min(),
        is_area=pl.col("is_area").fill_null(False).all(),
    )
    rows = rows.join(facts.reviews.advice, on=WALL, how="left")
    cause = (
        pl.when("is_leak")
        .then(Cause.LEAKED.literal)
        .when("is_area")
        .then(Cause.THIN_AREA.literal)
        .otherwise(Cause.UNFIT.literal)
    )
    advice = pl.when(~pl.col("is_leak")).then("advice")
    return rows.select(
        *WALL,
        "needed_on",
        action=Action.ENGINEERING_REVIEW.literal,
        cause=cause,
        scope=pl.concat_str(_scope_of(cause), advice, separator=" ", ignore_nulls=True),
        basis=Basis.FFS.literal,
        df_before=facts.pof["df_total"][rows[KEY]],
    )


def _scope_of(cause: pl.Expr) -> pl.Expr:
    return cause.replace_strict(wording.SCOPES, default=None, return_dtype=pl.String)


def expiring_repairs(facts: Facts) -> pl.DataFrame:
    """Return the permanent repair that must take the place of each clamp or wrap."""
    if facts.plant.repairs.is_empty():
        return _NO_WORK
    clamps = temporary_repairs(facts.plant.repairs, facts.period.as_of)
    clamps = clamps.with_columns(number=pl.int_range(1, pl.len() + 1).over(KEY))
    return (
        clamps.filter(pl.col("state") != "closed")
        .select(*WALL, "number", needed_on="expires")
        .with_columns(
            *what_and_why(Action.REPAIR_OR_REPLACE, Cause.REPAIR_EXPIRY),
            basis=Basis.REPAIR_EXPIRY.literal,
        )
    )


def repairs(facts: Facts) -> pl.DataFrame:
    """Return the repair of each measured wall, by the day that it retires or is too thin.

    One that rests on a single reading, or on an assumed minimum, is provisional.
    """
    walls = facts.measured.join(_too_thin(facts), on=WALL, how="left", maintain_order="left")
    by_target = surely(pl.col("too_thin") < pl.col("retires").fill_null(np.inf))
    day = pl.min_horizontal("retires", "too_thin")
    walls = walls.filter(day <= _last_day_in_sight(facts))
    if walls.is_empty():
        return _NO_WORK
    cause = (
        pl.when(by_target)
        .then(Cause.TOO_THIN_FOR_TARGET.literal)
        .otherwise(Cause.RETIREMENT.literal)
    )
    assumed = pl.col("has_assumed_minimum") & ~by_target
    provisional = pl.col("has_one_reading") | assumed
    return walls.select(
        *WALL,
        "has_one_reading",
        has_assumed_minimum=assumed,
        read_on=date_of(pl.col("read_day")),
        action=Action.REPAIR_OR_REPLACE.literal,
        needed_on=date_of(day),
        basis=pl.when(by_target)
        .then(facts.pof["basis"][walls[KEY]])
        .otherwise(Basis.THICKNESS.literal),
        cause=cause,
        provisional=provisional,
        scope=pl.concat_str(
            _scope_of(cause),
            pl.when(provisional).then(pl.lit(wording.PROVISIONAL_REPAIR)),
            separator=" ",
            ignore_nulls=True,
        ),
    )


def _last_day_in_sight(facts: Facts) -> float:
    """Return the last day on which a repair can bear on the plan.

    The grade of an inspection looks a plan period ahead, and so may see a repair that far on.
    """
    return day_of(facts.period.last_day) + facts.plan.years * DAYS_PER_YEAR + _SETTLED_BEFORE_DAYS


def _too_thin(facts: Facts) -> pl.DataFrame:
    """Return `too_thin`: the day from which no inspection of a measured wall holds the target.

    It is null where a new wall would not hold the target either. The wall thins only at a measured
    rate here. Under a lining DF, it is not the wall that governs.
    """
    model = facts.model
    lining = model.part("lining")
    walls = facts.steps.filter(pl.col("start_rank") == Rank.MEASURED)
    if facts.plant.at_its_limit.height:
        walls = walls.join(facts.plant.at_its_limit, on=WALL, how="anti")
    keys = walls[KEY].to_numpy()
    is_rate_measured = {
        rate: walls[rank].eq_missing(Rank.MEASURED.value).to_numpy()
        for rate, rank in (("rate_mm_y", "rate_rank"), ("soil_rate_mm_y", "soil_rank"))
    }
    days = np.full(walls.height, np.nan)
    for part in model.parts:
        if not part.mechanism.curve.from_wall:
            continue
        is_own = (walls["mechanism"] == part.mechanism.name).to_numpy()
        if lining and part.mechanism.group == "thinning":
            is_own = is_own & ~np.isin(keys, lining.rows)
        if not is_own.any():
            continue
        some = part.take(np.searchsorted(part.rows, keys[is_own]))
        measured_rates = {
            rate: np.multiply(some.values[rate], is_measured[is_own])  # a blank rate stays NaN
            for rate, is_measured in is_rate_measured.items()
            if rate in some.values
        }
        some = replace(some, values=some.values | measured_rates)
        target = facts.pof["df_target"].to_numpy()[keys[is_own]]
        days[is_own] = _first_day_too_thin(some, target, facts)
    return walls[WALL].hstack([pl.Series("too_thin", days, nan_to_null=True)])


def _first_day_too_thin(part: Part, target: Floats, facts: Facts) -> Floats:
    """Return that day for each wall of `part`, with its `target`; NaN for none."""
    gap_days = facts.plan.gap_days

    def when_watched(watched: DamageModel, day: Floats) -> Floats:
        """Return the DF after a grade A reading one gap before the day; 0 for a wall as new."""
        (wall,) = watched.parts
        places = np.arange(len(day))
        read = np.maximum(day - gap_days, wall.values["start_date"])
        wall = wall.remeasured(read, watched.factors).inspected(
            places, np.full_like(places, GRADE_A), read
        )
        new_mm = wall.values["thickness_mm"]
        has_lost_metal = wall.values["start_thickness_mm"] < (1 - MILL_TOLERANCE) * new_mm
        return wall.steps(day, watched.factors)["df"] * has_lost_metal

    model = facts.model.alone(part)
    start = part.values["start_date"]
    day = search.first_reached(model, start, _last_day_in_sight(facts), target, when_watched)
    places = np.arange(len(start))
    new_wall = at_best(part, start).inspected(places, np.full_like(places, GRADE_A), start)
    helps = TARGET_HEADROOM * new_wall.steps(start + gap_days, model.factors)["df"] <= target
    is_calculated = np.isnan(part.values.get(ASSIGNED, np.nan))
    return np.where(helps & is_calculated, day, np.nan)


def consequence_targets(facts: Facts) -> pl.DataFrame:
    """Return a task for each component whose consequence is at its target (Part 4, 3.1.1 e)."""
    plan = facts.plan
    limits = {
        Basis.AREA_RISK: ("cof_area_m2", plan.cof_area_target),
        Basis.FINANCIAL_RISK: ("cof_financial", plan.cof_financial_target),
        Basis.SAFETY_RISK: ("cof_injuries", plan.cof_injuries_target),
    }
    if all(limit is None for _, limit in limits.values()):
        return _NO_WORK
    basis = pl.coalesce(
        pl.when(pl.col(name) >= pl.lit(limit, pl.Float64)).then(basis.literal)
        for basis, (name, limit) in limits.items()
    )
    rows = facts.pof.with_columns(
        *what_and_why(Action.REDUCE_CONSEQUENCE, Cause.CONSEQUENCE_TARGET),
        basis=basis,
        needed_on=facts.plant.components["service_start_date"],
    )
    return rows.filter(given("basis")).select(KEY, "action", "cause", "scope", "basis", "needed_on")


SOURCES: tuple[Callable[[Facts], pl.DataFrame], ...] = (
    fitness_reviews,
    repairs,
    expiring_repairs,
    consequence_targets,
)


def remedial_actions(facts: Facts) -> pl.DataFrame:
    """Return the rows of every source."""
    parts = [source(facts) for source in SOURCES]
    return pl.concat([_NO_WORK, *(rows for rows in parts if rows.height)], how="diagonal_relaxed")


def calls_for_work(rows: pl.DataFrame, facts: Facts) -> pl.Series:
    """Return the keys of the components for which these rows may give a task in the period."""
    last_day = facts.period.last_day + timedelta(_SETTLED_BEFORE_DAYS)
    return rows[KEY].filter(rows["needed_on"] <= last_day)


def with_repairs_brought_forward(
    remedial: pl.DataFrame, inspections: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return both tables, with a repair in place of an inspection that would buy it only weeks."""
    is_firm_repair = IS_REPAIR & ~pl.col("provisional")
    repairs = remedial.filter(is_firm_repair).select(*WALL, repair_on="needed_on")
    time_bought = pl.col("repair_on") - pl.col("needed_on")
    is_moot = surely(
        time_bought.is_between(pl.duration(days=0), pl.duration(days=MOOT_DAYS))
        & (pl.col("cause") == Cause.TARGET)
        & pl.col("deadline").is_null()
    )
    inspections = inspections.join(repairs, on=WALL, how="left", maintain_order="left")
    sooner = (
        inspections.filter(is_moot)
        .group_by(WALL)
        .agg(pl.col("needed_on").min(), pl.col("basis").first())
        .with_columns(what_and_why(Action.REPAIR_OR_REPLACE, Cause.TOO_THIN_FOR_TARGET))
    )
    return remedial.update(sooner, on=[*WALL, "action"]), inspections.filter(~is_moot)


def settling_reviews(repairs: pl.DataFrame, inspections: pl.DataFrame) -> pl.DataFrame:
    """Return what must come before each provisional repair, where no planned inspection settles it.

    Takes the rows of `repairs`, and the inspections with their `KEY` and `needed_on`.
    """
    read_again = inspections.group_by(WALL).agg(first_planned=pl.col("needed_on").min())
    is_read_again = surely(pl.col("first_planned") <= pl.col("needed_on"))
    needed_on = pl.col("needed_on") - pl.duration(days=_SETTLED_BEFORE_DAYS)
    rows = repairs.join(read_again, on=WALL, how="left", maintain_order="left").with_columns(
        pl.col("has_one_reading") & ~is_read_again,
        needed_on=pl.max_horizontal(needed_on, pl.min_horizontal("needed_on", "read_on")),
    )
    causes = {"has_assumed_minimum": Cause.ASSUMED_MINIMUM, "has_one_reading": Cause.ONE_READING}
    return pl.concat(
        rows.filter(column)
        .select(*WALL, "needed_on", "basis")
        .with_columns(what_and_why(Action.ENGINEERING_REVIEW, cause))
        for column, cause in causes.items()
    )
