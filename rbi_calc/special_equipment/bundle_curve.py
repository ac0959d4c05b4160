"""A bundle's probability of a tube leak, as time passes (Part 5, 5.5 and 5.8)."""

import math
from dataclasses import dataclass
from datetime import date

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.special_equipment.ageing import age_ratio_at, day_after, years
from rbi_calc.special_equipment.bundle_history import History
from rbi_calc.special_equipment.bundle_lives import WEAR_OUT_BETA
from rbi_calc.special_equipment.inputs import BundleRow

_LONGEST_YEARS = 2000  # keeps a date within the calendar


@dataclass(frozen=True)
class Bundle:
    """A bundle's POF: the higher of the standard's curve, and one that ends with its wall.

    The second is rbi's own. It has the bundle's wear-out as its characteristic life, so that
    tubes at their failure wall have a POF of 0.63, whatever their data sheet says.

    The `credit` that the methods take multiplies the characteristic life of both curves.
    """

    row: BundleRow
    history: History
    beta: float
    eta: float  # years, as modified by its inspections
    uncertainties: dict[str, float]  # by grade (Table 5.5)
    has_own_lives: bool  # its curve rests on the bundles that have failed in its place

    def credit(self, grade: str) -> float:
        """Return the factor by which a planned inspection stretches its life (Eq. 5.76).

        credit = (1 - uncertainty after that grade) / (1 - uncertainty now)
        """
        return (1 - self.uncertainties[grade]) / (1 - self.uncertainties[self.history.grade])

    def pof(self, day: date, credit: float = 1.0) -> float:
        """Return the chance of a leak by this day; it is not per year."""
        return -math.expm1(-self._cumulative_hazard(day, credit))

    def chance_between(self, first: date, last: date, credit: float = 1.0) -> float:
        """Return the chance of a leak between two days, if there is none by the first."""
        at_first = self._cumulative_hazard(first, credit)
        at_last = self._cumulative_hazard(last, credit)
        return -math.expm1(at_first - at_last)

    def target_age(self, allowed: float) -> float:
        """Return the age in years at which the standard's curve reaches the POF `allowed`."""
        return self.eta * age_ratio_at(allowed, self.beta)

    def reaches(self, allowed: float, credit: float = 1.0) -> date | None:
        """Return the first day on which the POF is `allowed` or more; None for a POF of 1."""
        if allowed >= 1:
            return None
        service_years = self.target_age(allowed) * credit + self.history.years_removed
        by_age = day_after(self.row.service_start_date, min(service_years, _LONGEST_YEARS))
        by_wear = self.wears_to(allowed, credit)
        return min(by_age, by_wear) if by_wear else by_age

    def wears_to(self, allowed: float, credit: float = 1.0) -> date | None:
        """Return that day by its wear alone; None too if wear was never measured or judged."""
        wear_life_years = self._wear_life_years()
        if allowed >= 1 or wear_life_years is None:
            return None
        service_years = wear_life_years * credit * age_ratio_at(allowed, WEAR_OUT_BETA)
        return day_after(self.history.new_on, min(service_years, _LONGEST_YEARS))

    def _wear_life_years(self) -> float | None:
        """Return the time from new tubes to worn-out ones, which is at least a day."""
        if self.history.worn_out is None:
            return None
        return max(years(self.history.new_on, self.history.worn_out), 1 / DAYS_PER_YEAR)

    def _cumulative_hazard(self, day: date, credit: float) -> float:
        """Return (t / eta)^beta of the higher curve."""
        age_ratio = max(self.history.age_years(day), 0) / (self.eta * credit)
        hazard = age_ratio**self.beta
        wear_life_years = self._wear_life_years()
        if wear_life_years is not None:
            wear_ratio = max(years(self.history.new_on, day), 0) / (wear_life_years * credit)
            hazard = max(hazard, wear_ratio**WEAR_OUT_BETA)
        return float(hazard)
