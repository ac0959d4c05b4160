"""A bundle's probability of a tube leak, as time passes (Part 5, 5.5 and 5.8)."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.special_equipment.bundle_life import History, age_on
from rbi_calc.special_equipment.records import Row, years

_WEAR_OUT_BETA = 6  # the steepest shape that a fit may have
_LONGEST_YEARS = 2000


@dataclass(frozen=True)
class Bundle:
    """Its POF is the higher of the standard's curve, and one that ends with its measured wall.

    The second is ours. It has the bundle's wear-out as its characteristic life, so that tubes at
    their failure wall have a POF of 0.63, whatever their data sheet says.
    """

    row: Row
    history: History
    beta: float
    eta: float
    uncertainties: dict[str, float]  # by grade (Table 5.5)
    has_own_lives: bool  # its curve rests on the bundles that have failed in its place

    def age(self, day: date) -> float:
        return age_on(day, self.row, self.history)

    def credit(self, grade: str | None) -> float:
        """Return the factor by which a planned inspection stretches its life (Eq. 5.76)."""
        now = self.uncertainties[self.history.grade]
        return (1 - self.uncertainties[grade or self.history.grade]) / (1 - now)

    def pof(self, day: date, credit: float = 1.0) -> float:
        """Return the chance of a leak by this day; it is not per year."""
        return -math.expm1(-self._hazard(day, credit))

    def chance_between(self, first: date, last: date, credit: float = 1.0) -> float:
        """Return the chance of a leak between two days, if there is none by the first."""
        return -math.expm1(self._hazard(first, credit) - self._hazard(last, credit))

    def target_age(self, allowed: float) -> float:
        """Return the age in years at which the standard's curve reaches the POF `allowed`."""
        return float(self.eta * (-math.log1p(-allowed)) ** (1 / self.beta))

    def reaches(self, allowed: float, credit: float = 1.0) -> date | None:
        """Return the first day on which the POF is `allowed` or more; None for a POF of 1."""
        if allowed >= 1:
            return None
        by_age = self.target_age(allowed) * credit + self.history.years_removed
        day = _after(self.row["service_start_date"], by_age)
        return min(day, self.wears_to(allowed, credit) or day)

    def wears_to(self, allowed: float, credit: float = 1.0) -> date | None:
        """Return the same by its own wear alone; None too if that was never measured or judged."""
        if allowed >= 1 or not (wear_years := self._wear_years()):
            return None
        share = (-math.log1p(-allowed)) ** (1 / _WEAR_OUT_BETA)
        return _after(self.history.new_on, wear_years * credit * share)

    def _wear_years(self) -> float | None:
        if (worn_out := self.history.worn_out) is None:
            return None
        return max(years(self.history.new_on, worn_out), 1 / DAYS_PER_YEAR)

    def _hazard(self, day: date, credit: float) -> float:
        hazard = float(max(self.age(day), 0) / (self.eta * credit)) ** self.beta
        if wear_years := self._wear_years():
            worn = max(years(self.history.new_on, day), 0) / (wear_years * credit)
            hazard = max(hazard, worn**_WEAR_OUT_BETA)
        return float(hazard)


def _after(day: date, life_years: float) -> date:
    return day + timedelta(math.ceil(min(life_years, _LONGEST_YEARS) * DAYS_PER_YEAR - 1e-9))
