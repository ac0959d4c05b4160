"""Stage 3: the days by which a mechanism must be looked at, whatever its DF.

A source of such inspections is one function in `SOURCES`, which returns `DEADLINES`. The walk
meets them all, and one visit serves every deadline of its mechanism.
"""

from collections.abc import Callable
from functools import cache

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, day_number, either, factor, given
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.forecast import INSPECTABLE
from rbi_calc.planning.keys import is_among
from rbi_calc.planning.legal import LEGAL_WINDOW_DAYS
from rbi_calc.planning.period import whole_days
from rbi_calc.planning.tasks import Basis, Cause
from rbi_calc.planning.wall_ends import WALL, closest_surveys_days
from rbi_calc.plant.answers import assessments_in_force
from rbi_calc.plant.joins import attach
from rbi_calc.probability.registry import MECHANISMS

NEVER = float("inf")
DEADLINES = pl.Schema(
    {
        KEY: pl.UInt32(),
        "mechanism": pl.String(),
        "basis": pl.Enum(Basis),
        "cause": pl.Enum(Cause),
        "day": pl.Float64(),  # the next; `NEVER` if only a visit sets it going
        "met_from": pl.Float64(),  # a visit before this day does not meet the next
        # After a visit, it comes again by the sooner of these two
        "every_days": pl.Float64(),
        "life_ends": pl.Float64(),  # by a share of the time to this day
        "life_share": pl.Float64(),  # NaN for the plan's `life_fraction`
        "lapses": pl.Float64(),  # from this day it asks for nothing
        "wants_best": pl.Boolean(),  # the best grade, and not the least that will do
        # Only a search meets it: a scan or a CUI inspection, at A or B. Any visit from `met_from`
        # on is made one, and after a search, that day is `joins_within_days` before the next.
        "searches": pl.Boolean(),
        "joins_within_days": pl.Float64(),
        # Or it comes in fixed steps, up to a last day. A grade A search takes two of them.
        "step_days": pl.Float64(),
        "last_step": pl.Float64(),
        "because_of": pl.String(),  # the component that gave cause for it
        "known_from": pl.Float64(),  # it was not overdue before that cause was on record
    }
)
_NO_DEADLINES = DEADLINES.to_frame()
_IF_ABSENT = {
    "day": NEVER,
    "met_from": -NEVER,
    "every_days": NEVER,
    "life_ends": NEVER,
    "life_share": float("nan"),
    "lapses": NEVER,
    "wants_best": False,
    "searches": False,
    "joins_within_days": NEVER,
    "step_days": NEVER,
    "last_step": NEVER,
    "because_of": None,
    "known_from": -NEVER,
}
# Between external visual examinations; docs/method/planning.md gives the evidence
_VISUAL_YEARS = 5.0  # API 510 and 653
_PIPING_VISUAL_YEARS = {"1": 5.0, "2": 5.0, "3": 10.0, "4": None}  # API 570, by class
_VISUAL_INTERVAL_YEARS = (
    pl.when("is_pipe").then(factor("piping_class", _PIPING_VISUAL_YEARS)).otherwise(_VISUAL_YEARS)
)
_TANK_VISUAL_SHARE = 0.25  # of the shell's remaining life
_VESSEL_VISUAL_SHARE = 0.5  # as for its internal inspection
_MONITORING_PARTS = 3  # only a visit in the last such part of its interval counts as monitoring
_SEEN = pl.col("seen_day")


def as_deadlines(rows: pl.DataFrame, basis: Basis, cause: Cause) -> pl.DataFrame:
    """Return rows of a component and mechanism with exactly the columns of `DEADLINES`."""
    if rows.is_empty():
        return _NO_DEADLINES
    stated = frozenset(rows.columns) & frozenset(_IF_ABSENT)
    return rows.select(_deadline_columns(stated, basis, cause))


@cache
def _deadline_columns(stated: frozenset[str], basis: Basis, cause: Cause) -> list[pl.Expr]:
    values = {name: pl.lit(value) for name, value in _IF_ABSENT.items()}
    values |= {name: pl.coalesce(name, values[name]) for name in stated}
    values |= {"basis": basis.literal, "cause": cause.literal}
    return [
        values.get(name, pl.col(name)).cast(dtype).alias(name) for name, dtype in DEADLINES.items()
    ]


def repeating(rows: pl.DataFrame, years: pl.Expr, facts: Facts) -> pl.DataFrame:
    """Add `every_days`, and the first `day`, which is that long after it was last seen."""
    every = (years * DAYS_PER_YEAR).floor()
    rows = facts.last_seen(rows).with_columns(every_days=every, day=_SEEN + every)
    return rows.drop_nulls("every_days") if rows["every_days"].has_nulls() else rows


def _share_of_life(facts: Facts, share: pl.Expr | None = None) -> pl.Expr:
    """Return the day by which that share of the time from `seen_day` to `life_ends` has passed.

    The share is `life_fraction` unless it is given.
    """
    share = pl.lit(facts.plan.life_fraction) if share is None else share
    days = whole_days(share * (pl.col("life_ends") - _SEEN))
    return _SEEN + days.clip(closest_surveys_days(facts.plan))


def thickness_surveys(facts: Facts) -> pl.DataFrame:
    """Return a survey of each measured wall by `life_fraction` of its remaining life."""
    walls = facts.last_seen(facts.measured.drop_nulls("life_ends"))
    # Whoever looks at the outside and records no loss has found none worth recording.
    day = (
        pl.when(mechanism="thinning")
        .then("survey_day")
        .when(~facts.is_left_to_the_cui_rule)
        .then(_share_of_life(facts))
    )
    return as_deadlines(walls.with_columns(day=day), Basis.THICKNESS, Cause.LIFE_FRACTION)


def first_surveys(facts: Facts) -> pl.DataFrame:
    """Return a survey of each wall with no readings, by `life_fraction` of its life from new.

    That life is at the rate in use. An outside gets its first look through its DF, and these
    surveys only after that.
    """
    walls = facts.last_seen(facts.predicted)
    is_watched = pl.col("is_measured") & (pl.col("life_ends") > _SEEN)
    is_watched &= ~facts.is_left_to_the_cui_rule
    day = pl.when((pl.col("mechanism") == "thinning") | is_watched).then(_share_of_life(facts))
    return as_deadlines(walls.with_columns(day=day), Basis.THICKNESS, Cause.LIFE_FRACTION)


def thickness_margins(facts: Facts) -> pl.DataFrame:
    """Return a survey by the day that a wall nears its required thickness (Part 4, 3.1.1 f)."""
    margin_mm = facts.plan.thickness_margin_mm
    if margin_mm is None:
        return _NO_DEADLINES
    measured = facts.measured.select(KEY, "mechanism", day="margin_day", met_from="margin_day")
    # A wall with no readings is taken to thin evenly from new until its life ends.
    unread = facts.last_seen(facts.predicted.filter(mechanism="thinning"))
    own = facts.plant.components[["service_start_date", "thickness_mm"]][unread[KEY]]
    started = day_number(pl.lit(own["service_start_date"]))
    spare_mm = own["thickness_mm"] - facts.code["t_required_mm"][unread[KEY]]
    share = (1 - margin_mm / pl.lit(spare_mm)).clip(0)
    day = (started + share * (pl.col("life_ends") - started)).floor()
    unread = unread.with_columns(day=day, met_from=day).filter((day >= _SEEN) & (share > 0))
    walls = pl.concat([measured, unread[measured.columns]])
    return as_deadlines(walls.drop_nulls("day"), Basis.THICKNESS, Cause.THICKNESS_MARGIN)


def longest_intervals(facts: Facts) -> pl.DataFrame:
    """Return an inspection of each active mechanism within `max_interval` (Part 4, 3.1.3)."""
    interval = facts.plan.max_interval
    if interval is None:
        return _NO_DEADLINES
    inspectable = [name for name, one in MECHANISMS.items() if one.group in INSPECTABLE]
    is_inactive = (pl.col("df") == 0) | (pl.col("rate_mm_y") == 0) & ~pl.col("df_assigned")
    others = facts.steps.filter(
        pl.col("mechanism").is_in(inspectable),
        pl.col("mechanism") != "thinning",
        ~is_inactive.fill_null(False),
    )
    rows = pl.concat([facts.code[[KEY, "mechanism"]], others[[KEY, "mechanism"]]])
    code = facts.code[rows[KEY]]
    if interval != "code":
        rows = repeating(rows, pl.lit(interval), facts)
        return as_deadlines(rows, Basis.INTERVAL, Cause.LONGEST_INTERVAL)
    # A first reading gives no rate yet, and so the shorter interval.
    has_rate = is_among(facts.cmls.drop_nulls("long_term_rate_mm_y")[KEY])
    years = pl.coalesce(pl.when(~has_rate).then("longest_with_no_rate_years"), "longest_years")
    rows = repeating(
        rows.hstack(code[["longest_years", "longest_with_no_rate_years", "code_day"]]), years, facts
    )
    rows = rows.with_columns(day=pl.when(mechanism="thinning").then("code_day").otherwise("day"))
    return as_deadlines(rows, Basis.INTERVAL, Cause.LONGEST_INTERVAL)


def external_visuals(facts: Facts) -> pl.DataFrame:
    """Return the visual examinations of API 510, 570 and 653, where `max_interval` is "code"."""
    if facts.plan.max_interval != "code":
        return _NO_DEADLINES
    return as_deadlines(visual_days(facts), Basis.INTERVAL, Cause.EXTERNAL_VISUAL)


def visual_days(facts: Facts) -> pl.DataFrame:
    """Return each component's next external visual examination by its code, as `repeating` does."""
    lives = facts.cmls.group_by(KEY).agg(life_ends=day_number(pl.col("retirement_date").min()))
    kinds = [KEY, "is_pipe", "is_tank_course", "is_tank_bottom", "soil_type", "piping_class"]
    rows = (
        attach(facts.plant.components[kinds], lives)
        .filter(~pl.col("is_tank_bottom"), blank("soil_type"))
        .with_columns(
            pl.col("piping_class").fill_null("1"),
            mechanism=pl.lit("external_corrosion"),
            wants_best=True,
        )
    )
    rows = repeating(rows, _VISUAL_INTERVAL_YEARS, facts)
    share = either(pl.col("is_tank_course"), _TANK_VISUAL_SHARE, _VESSEL_VISUAL_SHARE)
    has_life_left = ~pl.col("is_pipe") & (pl.col("life_ends") > _SEEN)
    by_life = pl.when(has_life_left).then(_share_of_life(facts, share))
    return rows.with_columns(
        life_ends=pl.when(has_life_left).then("life_ends"),
        life_share=share,
        day=pl.min_horizontal("day", by_life),
    )


def tank_floors(facts: Facts) -> pl.DataFrame:
    """Return the internal inspection of each tank floor within API 653's longest interval."""
    is_floor = facts.plant.components["is_tank_bottom"]
    if not is_floor.any():
        return _NO_DEADLINES
    floors = facts.code[[KEY, "mechanism", "longest_years"]].filter(is_floor)
    rows = repeating(floors, pl.col("longest_years"), facts)
    return as_deadlines(rows.with_columns(wants_best=True), Basis.INTERVAL, Cause.TANK_FLOOR)


def legal_dates(facts: Facts) -> pl.DataFrame:
    """Return the statutory examinations. An A or B thinning inspection is one; a spot check is not.

    One in the year before `legal_due_date`, or later, meets that date; the interval then runs.
    """
    rows = facts.plant.components[
        [KEY, "service_start_date", "legal_due_date", "legal_interval_years"]
    ]
    if not rows["legal_due_date"].count() and not rows["legal_interval_years"].count():
        return _NO_DEADLINES
    rows = rows.filter(given("legal_due_date") | given("legal_interval_years"))
    inspected = (
        facts.plant.inspections.filter(
            pl.col("effectiveness").is_in(["A", "B"]), mechanism="thinning"
        )
        .group_by(KEY)
        .agg(last_day=day_number(pl.col("date").max()))
    )
    stated = day_number(pl.col("legal_due_date"))
    last = pl.coalesce("last_day", day_number(pl.col("service_start_date")))
    is_open = pl.col("last_day").fill_null(-NEVER) < stated - LEGAL_WINDOW_DAYS
    every = (pl.col("legal_interval_years") * DAYS_PER_YEAR).floor()
    rows = rows.join(inspected, on=KEY, how="left", maintain_order="left").select(
        KEY,
        mechanism=pl.lit("thinning"),
        day=pl.when(is_open).then(stated).otherwise(last + every),
        met_from=pl.when(is_open).then(stated - LEGAL_WINDOW_DAYS),
        every_days=every,
        wants_best=True,
    )
    return as_deadlines(rows, Basis.LEGAL, Cause.LEGAL_DATE)


def monitoring(facts: Facts) -> pl.DataFrame:
    """Return the inspections that an assessment of fitness for service asks for, while it holds.

    One that names no mechanism is for the damage that it accepted, or else for the wall.
    """
    rows = assessments_in_force(facts.plant.decisions, facts.period.as_of)
    if not rows["monitor_years"].count():
        return _NO_DEADLINES
    rows = rows.drop_nulls("monitor_years").select(
        KEY, "date", "until", "monitor_years", named="mechanism"
    )
    known = pl.when(pl.col("named").is_in(list(MECHANISMS))).then("named")
    rows = (
        rows.join(facts.plant.answered[WALL].unique(), on=KEY, how="left")
        .with_columns(mechanism=pl.coalesce(known, "mechanism", pl.lit("thinning")))
        .unique()
        .sort(KEY, "date", "until", "monitor_years", "mechanism")
    )
    rows = repeating(rows, pl.col("monitor_years"), facts).with_columns(
        day=pl.max_horizontal(_SEEN, day_number(pl.col("date"))) + pl.col("every_days"),
        lapses=day_number(pl.col("until")),
        wants_best=True,
    )
    # With no `met_from`, the first visit would join any package, and the second be due at once.
    rows = rows.with_columns(met_from=pl.col("day") - pl.col("every_days") // _MONITORING_PARTS)
    return as_deadlines(rows, Basis.DECISION, Cause.MONITORING)


def accepted_walls(facts: Facts) -> pl.DataFrame:
    """Return a yearly survey of each thin wall accepted with no minimum and no monitoring."""
    rows = assessments_in_force(facts.plant.decisions, facts.period.as_of)
    if rows.is_empty():
        return _NO_DEADLINES
    rows = rows.filter(blank("t_min_mm"), blank("monitor_years"))
    ends = rows.group_by(KEY).agg(lapses=day_number(pl.col("until").max()))
    walls = facts.plant.answered.filter("is_wall")[WALL].unique().join(ends, on=KEY).sort(WALL)
    return as_deadlines(repeating(walls, pl.lit(1), facts), Basis.THICKNESS, Cause.NO_LOSS_ALLOWED)


def leaks_in_the_loop(facts: Facts) -> pl.DataFrame:
    """Return a look at each part that has the mechanism by which another of its loop has leaked."""
    is_leak = facts.plant.repairs["kind"] == "leak"
    if not is_leak.any():
        return _NO_DEADLINES
    leaks = facts.plant.repairs.filter(is_leak).select(
        "loop_id", "mechanism", leaked=KEY, leak_day=day_number(pl.col("date"))
    )
    active = pl.concat([facts.code[WALL], facts.steps[WALL]]).unique(maintain_order=True)
    active = active.with_columns(facts.plant.components["loop_id"].gather(active[KEY]))
    rows = (
        facts.last_seen(active)
        .join(leaks, on=["loop_id", "mechanism"], maintain_order="left")
        .filter(pl.col(KEY).ne_missing(pl.col("leaked")), pl.col("leak_day") > _SEEN)
        .group_by(WALL, maintain_order=True)
        .agg(day=pl.col("leak_day").min())
    )
    return as_deadlines(rows.with_columns(wants_best=True), Basis.UNSEEN_DAMAGE, Cause.LEAK_IN_LOOP)


# Of deadlines on one day, the first named gives the task its basis.
SOURCES: tuple[Callable[[Facts], pl.DataFrame], ...] = (
    legal_dates,
    monitoring,
    accepted_walls,
    leaks_in_the_loop,
    thickness_surveys,
    first_surveys,
    thickness_margins,
    tank_floors,
    external_visuals,
    longest_intervals,
)


def deadlines(facts: Facts) -> pl.DataFrame:
    """Return the `DEADLINES` of every source, in order of component."""
    return pl.concat(source(facts) for source in SOURCES).sort(KEY, maintain_order=True)


def falls_due(rows: pl.DataFrame, facts: Facts) -> pl.Series:
    """Return the keys of the components that have one of these deadlines in the period."""
    return rows[KEY].filter(rows["day"] <= day_of(facts.period.last_day))
