"""The plan period, and the years over which risk is summed and money is spent."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from rbi_calc.dates import anniversaries, as_dates, day_of
from rbi_calc.expressions import DAYS_PER_YEAR, day_number
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan

DAY_ROUNDING = 1e-6  # added before rounding down, so that a whole number of days stays whole


@dataclass(frozen=True)
class Period:
    """The dates that a plan covers."""

    anniversaries: list[date]  # from the assessment date to the plan date
    # The first day of each year, and of the one after the last. Under a budget these are budget
    # years, which stay put as the nights pass; otherwise they are the anniversaries.
    years: list[date]
    last_day: date  # of the work that is planned: a budget year is funded whole

    @staticmethod
    def of(as_of: date, plan: Plan) -> "Period":
        """Return the period of `plan.years` that begins on the assessment date."""
        dates = anniversaries(as_of, plan.years)
        if plan.budget_per_year is None:
            return Period(dates, dates, dates[-1])
        years = anniversaries(plan.budget_year_began(as_of), plan.years + 1)
        return Period(dates, years, years[-1] - timedelta(days=1))

    @property
    def as_of(self) -> date:
        """The assessment date."""
        return self.anniversaries[0]

    @property
    def plan_date(self) -> date:
        """The last anniversary of the assessment date."""
        return self.anniversaries[-1]

    @property
    def today(self) -> float:
        """The assessment date, as a day number."""
        return day_of(self.as_of)

    @property
    def year_days(self) -> Floats:
        """The `years`, as day numbers."""
        return np.array([day_of(when) for when in self.years])

    def years_within(self, begins: Floats, ends: Floats) -> Floats:
        """Return how much of each year lies between two day numbers, in years, as [row, year]."""
        days = self.year_days
        inside = np.minimum(days[1:], ends[:, None]) - np.maximum(days[:-1], begins[:, None])
        return np.asarray(np.maximum(inside, 0) / DAYS_PER_YEAR)


def year_of(day: pl.Expr, starts: list[date]) -> pl.Expr:
    """Return the year of a day, from 0. The last of `starts` belongs to the year before it."""
    return pl.sum_horizontal(pl.lit(0), *(day >= start for start in starts[1:-1])).cast(pl.Int64)


def days_in(rows: pl.DataFrame, name: str, if_blank: float = np.inf) -> Floats:
    """Return a column of dates as day numbers."""
    return rows.select(day_number(pl.col(name)).fill_null(if_blank)).to_series().to_numpy().copy()


def whole_days(days: pl.Expr) -> pl.Expr:
    """Return a number of days, rounded down."""
    return (days + DAY_ROUNDING).floor()


def date_of(day: pl.Expr) -> pl.Expr:
    """Return a day number as a date."""
    return day.cast(pl.Int32).cast(pl.Date)


def finite_dates(days: Floats) -> pl.Series:
    """Return day numbers as dates, with null for an infinite one."""
    return as_dates(np.where(np.isfinite(days), days, np.nan))
