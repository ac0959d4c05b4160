"""What the planner needs to know of each wall: when it is to be read, and when it runs out."""

from functools import cache

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, day_number, given, surely
from rbi_calc.options.plan import Plan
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
    life_ends = day_number(pl.col("retirement_date"))
    retires = day_number(pl.col("measured_retirement_date"))
    furnished_mm = plant.components["thickness_mm"].gather(cmls[KEY])
    has_lost_metal = furnished_mm - pl.col("last_thickness_mm") > _SURELY_LOST_MM
    by_a_given_rate = surely(
        has_lost_metal & (pl.col("life_rank") == Rank.GIVEN) & ~pl.col("at_minimum")
    )
    retires = pl.when("by_a_given_rate").then(life_ends).otherwise(retires)
    if plant.options.rate_estimator == "statistical":
        life_ends = _by_the_statistics(life_ends)
        retires = _by_the_statistics(retires)
    awaited = plant.at_its_limit[WALL].unique().with_columns(is_unfit=True)
    counts = ~surely(pl.col("at_minimum") & pl.col("is_unfit"))
    life_days = pl.col("life_ends") - _READ
    spare_mm = pl.col("last_thickness_mm") - pl.col("t_required_mm")
    above_margin_mm = spare_mm - pl.lit(plan.thickness_margin_mm, pl.Float64)
    is_assumed = (pl.col("t_required_rank") == Rank.ASSUMED) | (
        pl.col("t_required_basis") == "api574"
    )
    survey_day = _READ + whole_days(plan.life_fraction * life_days).clip(closest_surveys_days(plan))
    walls = (
        cmls.with_columns(by_a_given_rate=by_a_given_rate)
        .join(awaited, on=WALL, how="left", maintain_order="left")
        .with_columns(
            life_ends=pl.when(counts).then(life_ends), retires=pl.when(counts).then(retires)
        )
        .with_columns(survey_day=survey_day)
        .pipe(_doubting_noise, day_of(plant.as_of))
        .select(
            *WALL,
            "cml_id",
            "life_ends",
            "retires",
            "survey_day",
            read_day=_READ,
            code_day=day_number(pl.col("interval_due_date")),
            margin_day=pl.when(above_margin_mm > _READ_TO_MM).then(
                _READ + (above_margin_mm / spare_mm * life_days).ceil()
            ),
            has_one_reading=(pl.col("measurements") <= 1)
            | pl.col("by_a_given_rate")
            | pl.col("by_noise"),
            has_assumed_minimum=is_assumed,
        )
        .sort(KEY, "retires", "life_ends", nulls_last=True, maintain_order=True)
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


def _doubting_noise(cmls: pl.DataFrame, today: float) -> pl.DataFrame:
    """Add `by_noise`: only a short-term rate that may be gauge error retires the wall so soon.

    That repair is provisional. While its survey is overdue, it waits for that survey.
    """
    spare_mm = pl.col("last_thickness_mm") - pl.col("t_required_mm")
    by_long_term = _READ + spare_mm / pl.col("long_term_rate_mm_y").clip(0) * DAYS_PER_YEAR
    by_noise = (pl.col("life_rate_basis") == "short_term") & ~pl.col("surely_faster")
    by_noise &= by_long_term > pl.col("retires") + DAYS_PER_YEAR
    after_the_survey = pl.min_horizontal(by_long_term.floor(), today + 2 * MOOT_DAYS)
    waits = pl.col("by_noise") & (pl.col("survey_day") <= today)
    return cmls.with_columns(by_noise=surely(by_noise)).with_columns(
        retires=pl.max_horizontal("retires", pl.when(waits).then(after_the_survey))
    )


def _is_minor(outer_mm_y: pl.Expr) -> pl.Expr:
    """Return whether an outside rate would take `_MINOR_YEARS` to use up `spare_mm`."""
    return surely(outer_mm_y * _MINOR_YEARS <= pl.col("spare_mm"))


def _minor_outsides(
    plant: Plant, cmls: pl.DataFrame, wall_rates: dict[str, pl.DataFrame]
) -> pl.Series:
    """Return the keys of the components whose outside was measured, and loses next to nothing."""
    rows = cmls.filter(~_IS_INSIDE)
    furnished_mm = plant.components["thickness_mm"].gather(rows[KEY])
    rows = rows.with_columns(spare_mm=furnished_mm - pl.col("t_required_mm"))
    rates = [
        rows.select(
            KEY, rate_mm_y=pl.max_horizontal("long_term_rate_mm_y", "short_term_rate_mm_y")
        ),
        *(own[[KEY, "rate_mm_y"]] for name, own in wall_rates.items() if name != "thinning"),
    ]
    fastest = pl.concat(rates).group_by(KEY).agg(pl.col("rate_mm_y").max())
    return rows.join(fastest, on=KEY).filter(_is_minor(pl.col("rate_mm_y").fill_null(0)))[KEY]


def _with_minor_outsides_merged(walls: pl.DataFrame, keys: pl.Series) -> pl.DataFrame:
    """Return the walls, with the repair of these components' outsides moved to their insides.

    The outside's life counts the inside's loss, and here that is nearly all of it. So the inside
    takes the sooner repair, and the outside sets no date of its own.
    """
    is_minor = ~_IS_INSIDE & pl.col(KEY).is_in(keys.implode()) & _IS_INSIDE.any().over(KEY)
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
    rows = pl.DataFrame(schema={KEY: pl.UInt32, "mechanism": pl.String, "life_ends": pl.Float64})
    if not wall_rates:
        return rows.with_columns(is_measured=False)
    inside = wall_rates["thinning"]
    own = plant.components.select(
        KEY,
        "thickness_mm",
        "thinnest_reading_mm",
        start=day_number(pl.col("service_start_date")),
        outside_day=day_number(pl.coalesce("loss_date", "service_start_date")),
        outside_mm=pl.col("external_loss_mm").fill_null(0),
        read_day=day_number(pl.col("thinnest_date")),
        spare_mm=(pl.col("thickness_mm") - plant.limits["t_required_mm"]).clip(0),
        inner_mm_y=inside["rate_mm_y"].fill_null(0),
    )
    is_unread = blank("read_day")
    is_unmeasured = ~pl.col("is_measured")
    both = _outside_days(pl.col("inner_mm_y"), pl.col("rate_mm_y"))
    is_material = ~_is_minor(pl.col("rate_mm_y"))
    lives_outside = [
        pl.when(is_unread | is_unmeasured, is_material).then(both),
        pl.when(is_unread, is_unmeasured).then(_outside_days(pl.lit(0.0), pl.col("rate_mm_y"))),
    ]
    parts = [rows.with_columns(is_measured=False)]
    for mechanism, rates in wall_rates.items():
        known = measured.filter(mechanism=mechanism)[KEY].implode()
        walls = attach(rates, own).with_columns(
            mechanism=pl.lit(mechanism), is_measured=pl.col(KEY).is_in(known)
        )
        lives = [pl.when(is_unmeasured).then(_inside_days())] if rates is inside else lives_outside
        for life_days in lives:
            ends = whole_days(pl.col("start") + life_days)
            parts.append(walls.select(*WALL, ends.alias("life_ends"), "is_measured"))
    return pl.concat(parts).filter(pl.col("life_ends").is_finite())


def _protected_days(since: str = "start") -> pl.Expr:
    """Return the days for which a coating or a liner protects the wall, after the day `since`."""
    days = pl.col("protected_until") - pl.max_horizontal("protected_from", since)
    return days.clip(0).fill_null(0)


@cache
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
