"""The remaining life and the retirement date of each location (API 510, 7.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, day_number, given, surely
from rbi_calc.ranks import Rank
from rbi_calc.wall.tolerances import NO_RATE_MM_Y, WALL_DECIMALS
from rbi_calc.wall.trend import SURELY_FASTER

_NEVER_YEARS = 1000  # a life this long gives no retirement date
_ACCELERATING = 2  # short-term over long-term rate; rbi's own limit
_ROUNDING_DAYS = 1e-6  # so that a whole number of days is not rounded down to the day before
_SPARE_MM = pl.col("spare_mm")


@dataclass(frozen=True)
class Rate:
    """One rate at which a location may go on thinning. It does not apply where it is null."""

    basis: str
    mm_y: pl.Expr
    rank: pl.Expr = field(default_factory=lambda: Rank.MEASURED.literal)
    # Wall that is not there to be lost at this rate: it has gone unmeasured, or goes under cover
    ahead_mm: pl.Expr = field(default_factory=lambda: pl.lit(0.0))
    # A coating, liner or cladding holds this rate off for so long after the last date.
    covered_years: pl.Expr = field(default_factory=lambda: pl.lit(0.0))

    def life_years(self) -> pl.Expr:
        """Return covered years + (spare wall - ahead_mm) / rate; infinite if nothing is lost."""
        bare_years = (_SPARE_MM - self.ahead_mm) / self.mm_y
        return (
            pl.when(self.mm_y > NO_RATE_MM_Y)
            .then((self.covered_years + bare_years).clip(0))
            .when(self.mm_y.is_not_null())
            .then(float("inf"))
        )


OWN_RATES = (
    Rate("long_term", pl.col("long_term_rate_mm_y")),
    Rate("short_term", pl.col("short_term_rate_mm_y")),
)


def with_life(locations: pl.DataFrame, rates: Sequence[Rate] = OWN_RATES) -> pl.DataFrame:
    """Add each location's life in years from `last_date`, by the rate that makes it shortest.

    Takes the columns of `trend.trends`, and `t_required_mm`. Adds `remaining_life_years` and
    `retirement_date` (null where the wall lasts for ever), `life_rate_mm_y`, `life_rate_basis`,
    `life_rank`, `at_minimum`, `surely_faster` and `accelerating`. `measured_retirement_date` is by
    the measured rates alone, since only those can condemn a part.
    """
    spare_mm = (pl.col("last_thickness_mm") - pl.col("t_required_mm")).round(WALL_DECIMALS)
    of_each_rate = {}
    for place, rate in enumerate(rates):
        of_each_rate[f"rate_{place}"] = rate.mm_y
        of_each_rate[f"rank_{place}"] = rate.rank
        of_each_rate[f"life_{place}"] = rate.life_years()
    rows = locations.with_columns(spare_mm=spare_mm).with_columns(**of_each_rate)
    for step in _choice(len(rates)):
        rows = rows.with_columns(**step)
    return locations.hstack(rows.select(**_results(tuple(rate.basis for rate in rates))))


@cache
def _choice(count: int) -> list[dict[str, pl.Expr]]:
    """Return the steps that find the place of the `governing` rate, and the shortest lives."""
    places = range(count)
    # With no wall to spare, or no required thickness, the lives tie and the fastest rate is named.
    order = [
        pl.when(_SPARE_MM > 0).then(f"life_{n}").otherwise(-pl.col(f"rate_{n}")) for n in places
    ]
    governing = pl.coalesce(pl.when(order[n] == pl.col("first_in_order")).then(n) for n in places)
    lives = [pl.col(f"life_{n}") for n in places]
    is_measured = [pl.col(f"rank_{n}") == Rank.MEASURED for n in places]
    measured_lives = [pl.when(is_measured[n]).then(lives[n]) for n in places]
    return [
        {
            "first_in_order": pl.min_horizontal(order),
            "shortest_years": pl.min_horizontal(lives),
            "shortest_measured_years": pl.min_horizontal(measured_lives),
        },
        {
            "governing": governing,
            "life": _life(pl.col("shortest_years")),
            "measured_life": _life(pl.col("shortest_measured_years")),
        },
    ]


@cache
def _results(bases: tuple[str, ...]) -> dict[str, pl.Expr]:
    """Return the columns that `with_life` adds, from those of `_choice`."""
    places = range(len(bases))

    def of_governing(values: list[pl.Expr]) -> pl.Expr:
        return pl.coalesce(pl.when(governing=n).then(values[n]) for n in places)

    at_minimum = _SPARE_MM <= 0
    long_term = pl.col("long_term_rate_mm_y").clip(0)
    has_doubled = pl.col("short_term_rate_mm_y") > _ACCELERATING * long_term + NO_RATE_MM_Y
    return {
        "remaining_life_years": pl.col("life"),
        "measured_retirement_date": _date_after(pl.col("measured_life")),
        "life_rate_mm_y": of_governing([pl.col(f"rate_{n}") for n in places]).clip(0),
        "life_rate_basis": of_governing([pl.lit(basis) for basis in bases]),
        "life_rank": pl.when(at_minimum)
        .then("thickness_rank")
        .when(given("t_required_mm"))
        .then(of_governing([pl.col(f"rank_{n}") for n in places])),
        "at_minimum": at_minimum,
        "surely_faster": surely(SURELY_FASTER),
        "accelerating": surely(has_doubled & SURELY_FASTER),
        "retirement_date": _date_after(pl.col("life")),
    }


def _life(years: pl.Expr) -> pl.Expr:
    """Return the years as a remaining life: 0 at the minimum, and null if they are infinite."""
    return pl.when(_SPARE_MM <= 0).then(0.0).when(years.is_finite()).then(years)


def _date_after(years: pl.Expr) -> pl.Expr:
    day = day_number(pl.col("last_date")) + years * DAYS_PER_YEAR
    return (
        pl.when(years < _NEVER_YEARS)
        .then((day + _ROUNDING_DAYS).floor())
        .cast(pl.Int32)
        .cast(pl.Date)
    )
