"""Ages in years, and the Weibull curve that both devices and bundles follow."""

import math
from datetime import date, timedelta

from rbi_calc.expressions import DAYS_PER_YEAR

ROUNDING = 1e-9  # allowed in a comparison, so that a value on its limit stays there
_LARGEST_AGE_RATIO = 1e3  # keeps the power from overflowing; the probability is 1 long before


def weibull(age_years: float, beta: float, eta_years: float) -> float:
    """Return the probability of failure by that age: F(t) = 1 - exp(-(t / eta)^beta)."""
    age_ratio = min(max(age_years, 0) / eta_years, _LARGEST_AGE_RATIO)
    return -math.expm1(-(age_ratio**beta))


def age_ratio_at(probability: float, beta: float) -> float:
    """Return the t / eta at which a Weibull curve reaches F: (-ln(1 - F))^(1 / beta)."""
    return float((-math.log1p(-probability)) ** (1 / beta))


def years(start: date, end: date) -> float:
    """Return the time from `start` to `end`, in years."""
    return (end - start).days / DAYS_PER_YEAR


def day_after(start: date, life_years: float) -> date:
    """Return the first day on which `life_years` have passed since `start`."""
    return start + timedelta(math.ceil(life_years * DAYS_PER_YEAR - ROUNDING))
