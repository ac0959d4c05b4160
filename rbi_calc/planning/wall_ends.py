"""What the planner needs to know of each wall: when it is to be read, and when it runs out."""

from functools import cache

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, day_number, given, surely
from rbi_calc.options.plan import Plan
from rbi_calc.planning.keys import is_among, keys_of
from rbi_calc.planning.period import whole_days
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.ranks import Rank
from rbi_calc.wall.trend import HAS_NO_OWN_TREND

CLOSEST_SURVEYS_DAYS = 90  # or halving the life that is left would never end
MOOT_DAYS = 90  # a look this close to a repair would tell nobody anything
WALL = [KEY, "mechanism"]  # the inside, or the outside, of a component
_READ_TO_MM = 0.05  # half of a gauge's last digit
_SURELY_LOST_MM = 1.0  # a loss from new that gauge error cannot explain
_MINOR_YEARS = 100  # an outside loss that would take this long to retire the wall is minor
_IS_INSIDE = pl.col("mechanism") == "thinning"
_READ = day_number(pl.col("last_date"))
_SPARE_MM = pl.col("last_thickness_mm") - pl.col("t_required_mm")
_RETIRES_BY_LONG_TERM = _READ + _SPARE_MM / pl.col("long_term_rate_mm_y").clip(0) * DAYS_PER_YEAR
# Only a short-term rate that may be gauge error retires the wall so soon.
_MAY_BE_NOISE = surely(
    (pl.col("life_rate_basis") == "short_term")
    & ~pl.col("surely_faster")
    & (pl.col("retires") + DAYS_PER_YEAR < _RETIRES_BY_LONG_TERM)
)
_HAS_ASSUMED_MINIMUM = (pl.col("t_required_rank") == Rank.ASSUMED) | (
    pl.col("t_required_basis") == "api574"
)
_NO_PREDICTED_WALLS = pl.DataFrame(
    schema={
        KEY: pl.UInt32,
        "mechanism": pl.String,
        "life_ends": pl.Float64,
        "is_measured": pl.Boolean,
    }
)


def closest_surveys_days(plan: Plan) -> int:
    """Return the fewest days between two surveys of one wall."""
    return max(plan.gap_days, CLOSEST_SURVEYS_DAYS)


def measured_walls(
    plant: Plant, cmls: pl.DataFrame, wall_rates: dict[str, pl.DataFrame]
) -> pl.DataFrame:
    """Return a row for each `WALL` that has been measured. Days are day numbers.

    Takes the columns of `cmls.parquet`, and gives:
    - `survey_day`: `life_fraction` of the shortest life from its reading; the gap at least
    - `margin_day`: when a location comes within `thickness_margin_mm` of its required thickness
    - `life_ends`: when the first location retires, at the rate of its life
    - `retires`: the same by measured rates, or by an engineer's rate once metal is gone; with
      `has_one_reading` and `has_assumed_minimum`
    - `read_day`, `code_day` and `cmls`, which lists every location, the shortest life first

    A location that is known to be at its minimum sets no date but the code's.
    """
    plan = plant.options.plan
    awaited = plant.at_its_limit
    is_unfit = pl.lit(False)
    for mechanism in set(awaited["mechanism"]) - {None}:
        is_unfit |= (pl.col("mechanism") == mechanism) & is_among(keys_of(awaited, mechanism))
    rows = cmls.with_columns(
        furnished_mm=plant.components["thickness_mm"][cmls[KEY]], is_unfit=is_unfit
    )
    rows = rows.with_columns(_ends_of_life(plant.options.rate_estimator))
    rows = rows.select(_days_of_a_cml(plan, day_of(plant.as_of)))
    walls = (
        rows.sort(KEY, "retires", "life_ends", nulls_last=True, maintain_order=True)
        .group_by(WALL, maintain_order=True)
        .agg(
            pl.col(
                "survey_day", "margin_day", "life_ends", "retires", "read_day", "code_day"
            ).min(),
            pl.col("has_one_reading", "has_assumed_minimum").first(),
            cmls="cml_id",
        )
        .with_columns(pl.col("cmls").list.join(", ").replace("", None))
    )
    return _with_minor_outsides_merged(walls, _minor_outsides(plant, cmls, wall_rates))


@cache
def _ends_of_life(rate_estimator: str) -> list[pl.Expr]:
    """Return each CML's `life_ends` and `retires`, and whether that is `by_a_given_rate`."""
    has_lost_metal = pl.col("furnished_mm") - pl.col("last_thickness_mm") > _SURELY_LOST_MM
    by_a_given_rate = surely(
        has_lost_metal & (pl.col("life_rank") == Rank.GIVEN) & ~pl.col("at_minimum")
    )
    life_ends = day_number(pl.col("retirement_date"))
    by_measured_rates = day_number(pl.col("measured_retirement_date"))
    retires = pl.when(by_a_given_rate).then(life_ends).otherwise(by_measured_rates)
    if rate_estimator == "statistical":
        life_ends = _by_the_statistics(life_ends)
        retires = _by_the_statistics(retires)
    counts = ~surely(pl.col("at_minimum") & pl.col("is_unfit"))
    return [
        by_a_given_rate.alias("by_a_given_rate"),
        pl.when(counts).then(life_ends).alias("life_ends"),
        pl.when(counts).then(retires).alias("retires"),
    ]


def _days_of_a_cml(plan: Plan, today: float) -> list[pl.Expr]:
    """Return the columns of `measured_walls` for each CML, from its `_ends_of_life`.

    A repair that may rest on gauge error is provisional. While its survey is overdue, it waits for
    that survey.
    """
    life_days = pl.col("life_ends") - _READ
    survey_days = whole_days(plan.life_fraction * life_days).clip(closest_surveys_days(plan))
    survey_day = _READ + survey_days
    above_margin_mm = _SPARE_MM - pl.lit(plan.thickness_margin_mm, pl.Float64)
    margin_day = pl.when(above_margin_mm > _READ_TO_MM).then(
        _READ + (above_margin_mm / _SPARE_MM * life_days).ceil()
    )
    after_the_survey = pl.min_horizontal(_RETIRES_BY_LONG_TERM.floor(), today + 2 * MOOT_DAYS)
    waits = _MAY_BE_NOISE & (survey_day <= today)
    has_one_reading = (pl.col("measurements") <= 1) | pl.col("by_a_given_rate") | _MAY_BE_NOISE
    return [
        pl.col(*WALL, "cml_id", "life_ends"),
        pl.max_horizontal("retires", pl.when(waits).then(after_the_survey)).alias("retires"),
        survey_day.alias("survey_day"),
        margin_day.alias("margin_day"),
        _READ.alias("read_day"),
        day_number(pl.col("interval_due_date")).alias("code_day"),
        has_one_reading.alias("has_one_reading"),
        _HAS_ASSUMED_MINIMUM.alias("has_assumed_minimum"),
    ]


def _is_minor(outer_mm_y: pl.Expr) -> pl.Expr:
    """Return whether an outside rate would take `_MINOR_YEARS` to use up `spare_mm`."""
    return surely(outer_mm_y * _MINOR_YEARS <= pl.col("spare_mm"))


def _minor_outsides(
    plant: Plant, cmls: pl.DataFrame, wall_rates: dict[str, pl.DataFrame]
) -> pl.Series:
    """Return the keys of the components whose outside was measured, and loses next to nothing."""
    columns = [*WALL, "t_required_mm", "long_term_rate_mm_y", "short_term_rate_mm_y"]
    rows = cmls[columns].filter(~_IS_INSIDE)
    if rows.is_empty():
        return rows[KEY]
    furnished_mm = plant.components["thickness_mm"][rows[KEY]]
    rows = rows.with_columns(spare_mm=furnished_mm - pl.col("t_required_mm"))
    rates = [
        rows.select(
            KEY, rate_mm_y=pl.max_horizontal("long_term_rate_mm_y", "short_term_rate_mm_y")
        ),
        *(own[[KEY, "rate_mm_y"]] for name, own in wall_rates.items() if name != "thinning"),
    ]
    fastest = pl.concat(rates).group_by(KEY).agg(pl.col("rate_mm_y").max())
    return attach(rows, fastest).filter(_is_minor(pl.col("rate_mm_y").fill_null(0)))[KEY]


def _with_minor_outsides_merged(walls: pl.DataFrame, keys: pl.Series) -> pl.DataFrame:
    """Return the walls, with the repair of these components' outsides moved to their insides.

    The outside's life counts the inside's loss, and here that is nearly all of it. So the inside
    takes the sooner repair, and the outside sets no date of its own.
    """
    if keys.is_empty():
        return walls
    is_minor = ~_IS_INSIDE & is_among(keys) & _IS_INSIDE.any().over(KEY)
    minor_retires = pl.when("is_minor").then("retires").min().over(KEY)
    return (
        walls.with_columns(is_minor=is_minor)
        .with_columns(
            pl.when(~pl.col("is_minor")).then(pl.col("survey_day", "margin_day", "life_ends")),
            retires=pl.when(_IS_INSIDE)
            .then(pl.min_horizontal("retires", minor_retires))
            .when(~pl.col("is_minor"))
            .then("retires"),
        )
        .drop("is_minor")
    )


def _by_the_statistics(by_the_code: pl.Expr) -> pl.Expr:
    """Return the median day of retirement where a CML has a trend, and else `by_the_code`."""
    median = day_number(pl.col("retirement_date_p50")).clip(_READ)
    # What looks like a slip may be a hot spot that has just begun.
    doubted = pl.min_horizontal(median, pl.when("trend_in_doubt").then(by_the_code))
    has_trend = given("long_term_rate_mm_y") & given("rate_p50_mm_y") & ~HAS_NO_OWN_TREND
    return pl.when(has_trend).then(doubted).otherwise(by_the_code)


def predicted_walls(
    plant: Plant, wall_rates: dict[str, pl.DataFrame], measured: pl.DataFrame
) -> pl.DataFrame:
    """Return each `WALL` whose life rests on a side that was never measured, and when it ends.

    `life_ends` is from new, at the rates in use. The outside has a row with what the inside loses
    too, unless its own part in that is minor; and one without, while neither is measured.
    """
    if not wall_rates:
        return _NO_PREDICTED_WALLS
    own = plant.components.select(
        KEY,
        "thickness_mm",
        "thinnest_reading_mm",
        start=day_number(pl.col("service_start_date")),
        outside_day=day_number(pl.coalesce("loss_date", "service_start_date")),
        outside_mm=pl.col("external_loss_mm").fill_null(0),
        read_day=day_number(pl.col("thinnest_date")),
        spare_mm=(pl.col("thickness_mm") - plant.limits["t_required_mm"]).clip(0),
        inner_mm_y=pl.lit(wall_rates["thinning"]["rate_mm_y"]).fill_null(0),
    )
    parts = []
    for mechanism, rates in wall_rates.items():
        walls = attach(rates, own).with_columns(
            mechanism=pl.lit(mechanism), is_measured=is_among(keys_of(measured, mechanism))
        )
        for life_ends in _predicted_ends(is_inside=mechanism == "thinning"):
            parts.append(walls.select(*WALL, life_ends, "is_measured"))
    return pl.concat(parts).filter(pl.col("life_ends").is_finite())


@cache
def _predicted_ends(*, is_inside: bool) -> list[pl.Expr]:
    """Return the `life_ends` of each row that a side has in `predicted_walls`; null for no row."""
    is_unread = blank("read_day")
    is_unmeasured = ~pl.col("is_measured")
    outer_mm_y = pl.col("rate_mm_y")
    if is_inside:
        lives = [pl.when(is_unmeasured).then(_inside_days())]
    else:
        with_the_inside = _outside_days(pl.col("inner_mm_y"), outer_mm_y)
        by_itself = _outside_days(pl.lit(0.0), outer_mm_y)
        lives = [
            pl.when(is_unread | is_unmeasured, ~_is_minor(outer_mm_y)).then(with_the_inside),
            pl.when(is_unread, is_unmeasured).then(by_itself),
        ]
    return [whole_days(pl.col("start") + days).alias("life_ends") for days in lives]


def _protected_days(since: str = "start") -> pl.Expr:
    """Return the days for which a coating or a liner protects the wall, after the day `since`."""
    days = pl.col("protected_until") - pl.max_horizontal("protected_from", since)
    return days.clip(0).fill_null(0)


def _inside_days() -> pl.Expr:
    """Return the days from new that the inside takes to lose `spare_mm`, or the soil if sooner."""
    covered_days = _protected_days() + pl.col("cladding_life_years").fill_null(0) * DAYS_PER_YEAR
    bare_days = pl.col("spare_mm") / pl.col("rate_mm_y") * DAYS_PER_YEAR
    by_soil = pl.col("spare_mm") / pl.col("soil_rate_mm_y") * DAYS_PER_YEAR
    return pl.min_horizontal(bare_days + covered_days, by_soil)


def _outside_days(inner_mm_y: pl.Expr, outer_mm_y: pl.Expr) -> pl.Expr:
    """Return the days from new that both sides together take to lose `spare_mm`."""
    inner_mm_day = inner_mm_y / DAYS_PER_YEAR
    outer_mm_day = outer_mm_y / DAYS_PER_YEAR
    lost_mm = (pl.col("thickness_mm") - pl.col("thinnest_reading_mm")).clip(0)
    # What the inside has lost beyond its rate's share of the years up to its last reading
    beyond_mm = (lost_mm - inner_mm_day * (pl.col("read_day") - pl.col("start"))).fill_null(0)
    # Up to its last measurement or repair, the outside has lost just what was found.
    spared_days = pl.col("outside_day") - pl.col("start") + _protected_days("outside_day")
    spare_mm = pl.col("spare_mm") - beyond_mm - pl.col("outside_mm") + outer_mm_day * spared_days
    return spare_mm / (outer_mm_day + inner_mm_day)
