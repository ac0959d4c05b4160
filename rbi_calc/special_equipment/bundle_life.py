"""A bundle's Weibull curve, from earlier lives and its inspections (Part 5, 5.5 and Annex 5.A)."""

import math
import statistics
from dataclasses import dataclass
from datetime import date

from rbi_calc.lookup.tables import mapping
from rbi_calc.special_equipment.records import Notes, Row, years

Life = tuple[float, bool]  # its years, and whether it ended in failure
_USUAL_BETA, _FAILURES_FOR_A_FIT, _DEGRADED = 3.0, 5, 1.25
# The rate multiples 1, 2 and 4 of Part 2, weighted by the priors of its Table 4.5
_RATE_MARGINS = {"low": 1.9, "medium": 1.5, "high": 1.3}
_SHORTEST_YEARS = 1e-3


@dataclass(frozen=True)
class Prior:
    beta: float
    total: float  # the sum of life ** beta
    failures: int
    source: str | None

    @property
    def eta(self) -> float | None:
        return (self.total / max(self.failures, 1)) ** (1 / self.beta) if self.source else None


@dataclass
class History:
    years_removed: float = 0.0  # by life extensions
    grade: str = "E"
    life: float | None = None
    worn_out: float = math.inf
    inspections: int = 0


def life_of(row: Row) -> Life:
    if row["degraded"] and not row["failed"]:
        return row["life_years"] * _DEGRADED, True
    return row["life_years"], row["failed"]


def _failures(lives: list[Life]) -> int:
    return sum(failed for _, failed in lives)


def median_rank_fit(lives: list[Life]) -> tuple[float, float]:
    """Beta and eta."""
    count, rank, x, y = len(lives), 0.0, [], []
    for place, (life, failed) in enumerate(
        sorted(lives, key=lambda life: (life[0], not life[1])), start=1
    ):
        if failed:
            rank += (count + 1 - rank) / (count + 2 - place)
            x.append(math.log(-math.log1p(-(rank - 0.3) / (count + 0.4))))
            y.append(math.log(life))
    beta = 1 / min(max(statistics.linear_regression(x, y).slope, 1 / 6), 1)
    return beta, math.exp(statistics.fmean(y) - statistics.fmean(x) / beta)


def prior_of(bundle: Row, own: list[Life], group: list[Life], notes: Notes) -> Prior:
    """`group` includes the bundle's own lives."""
    beta, eta, mttf = (bundle[n] for n in ("weibull_beta", "weibull_eta_years", "mttf_years"))
    enough = [lives for lives in (own, group) if _failures(lives) >= _FAILURES_FOR_A_FIT]
    fitted = enough[0] if enough and not (beta or eta or mttf) else None
    beta, fitted_eta = median_rank_fit(fitted) if fitted else (beta or _USUAL_BETA, 0)

    def of_lives(lives: list[Life], source: str) -> Prior:
        return Prior(beta, math.fsum(life**beta for life, _ in lives), _failures(lives), source)

    if eta or mttf:
        return Prior(beta, (eta or mttf / math.gamma(1 + 1 / beta)) ** beta, 1, "given")
    if len(own) >= 2 and _failures(own) and fitted is not own:
        return of_lives(own, "own_lives")
    if fitted:
        return Prior(beta, _failures(fitted) * fitted_eta**beta, _failures(fitted), "fit")
    if not group:
        return Prior(beta, 0, 0, None)
    if len(group) < 2 or not _failures(group):
        notes.assume(
            bundle, "mttf_years", "a life from only one earlier bundle, or from none that failed"
        )
    return of_lives(group, "group_lives")


def history_of(bundle: Row, inspections: list[Row], notes: Notes) -> History:
    history = History()
    for row in inspections:
        age = age_on(row["date"], bundle, history)
        if (row["effectiveness"] or "E") != "E":
            history.grade = row["effectiveness"]
            history.inspections += 1
            if predictions := _predictions(bundle, row, age, notes):
                history.life, history.worn_out = (
                    max(min(side), _SHORTEST_YEARS) for side in zip(*predictions, strict=True)
                )
        elif row["thickness_mm"] or row["remaining_life_years"] is not None:
            message = "With no grade from A to D, this inspection predicts no life. Give its grade."
            notes.add(row, "warning", "unused_value", "effectiveness", message)
        if row["life_extension"]:
            shares = mapping("part5/bundle_life_extension", "age_removed_fraction")
            history.years_removed += shares[row["life_extension"]] * age
    return history


def age_on(day: date, bundle: Row, history: History) -> float:
    return years(bundle["service_start_date"], day) - history.years_removed


def _predictions(bundle: Row, row: Row, age: float, notes: Notes) -> list[tuple[float, float]]:
    """Each as the life with its margin, and the age at which the bundle is worn out."""
    found = (
        [] if row["remaining_life_years"] is None else [(age + row["remaining_life_years"],) * 2]
    )
    new, measured = bundle["thickness_mm"], row["thickness_mm"]
    if measured and not new:
        notes.not_computed(bundle, "thickness_mm", "a life from the measured wall")
    elif measured and measured < new and age > 0:
        if bundle["t_min_mm"] is None:
            notes.assume(bundle, "t_min_mm", "half the new wall")
        spare = new / 2 if bundle["t_min_mm"] is None else new - bundle["t_min_mm"]
        worn_out = age * spare / (new - measured)
        found.append((worn_out / _RATE_MARGINS[notes.or_default(row, "rate_confidence")], worn_out))
    return found


def modified_eta(prior: Prior, life: float | None) -> float | None:
    """Eq. 5.63: the predicted life counts as one more failure."""
    if life is None:
        return prior.eta
    capped = min(life, 2 * (prior.eta or math.inf))
    return float(((prior.total + capped**prior.beta) / (prior.failures + 1)) ** (1 / prior.beta))
