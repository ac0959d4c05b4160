"""A bundle's Weibull curve, from earlier lives and its inspections (Part 5, 5.5 and Annex 5.A)."""

import math
import statistics
from dataclasses import dataclass, field
from datetime import date, timedelta

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.tables import mapping
from rbi_calc.ranks import Rank
from rbi_calc.special_equipment.records import Notes, Row, years
from rbi_calc.special_equipment.tube_walls import NEW_TUBES, TubeWall, is_graded

Life = tuple[float, bool]  # its years, and whether it ended in failure
_USUAL_BETA = 3.0
_FAILURES_FOR_A_FIT = 5
_SAME_LIFE_YEARS = 0.5
_DEGRADED = 1.25
# The rate multiples 1, 2 and 4 of Part 2, weighted by the priors of its Table 4.5
_RATE_MARGINS = {"low": 1.9, "medium": 1.5, "high": 1.3}
_SHORTEST_YEARS = 1e-3
_LONGEST_YEARS = 1000.0  # of tubes that have lost nothing
_PUTS_NO_METAL_BACK = ("plug_tubes", "rotate")


@dataclass(frozen=True)
class Prior:
    beta: float
    total: float  # the sum of life ** beta
    failures: int
    source: str | None
    rank: Rank | None = None

    @property
    def eta(self) -> float | None:
        return (self.total / max(self.failures, 1)) ** (1 / self.beta) if self.source else None


@dataclass
class History:
    new_on: date  # when its tubes were last all new
    years_removed: float = 0.0  # by life extensions
    grade: str = "E"
    life: float | None = None  # predicted, with its margin
    life_rank: Rank | None = None
    worn_out: date | None = None  # by its wall, or as an inspector judged it
    inspections: int = 0
    last_inspected: date | None = None
    predicted_grade: str = "E"  # of the last inspection that predicted a life
    leak_age: float | None = None  # in years, at its latest leak
    worked_on: list[date] = field(default_factory=list)  # the days of its life extensions


def life_of(row: Row) -> Life:
    if row["degraded"] and not row["failed"]:
        return row["life_years"] * _DEGRADED, True
    return row["life_years"], row["failed"]


def lives_between_replacements(bundle: Row, records: list[Row], listed: list[Life]) -> list[Life]:
    """Return the lives that ended in a leak, by `repairs`; but for those that are `listed` too."""
    lives = []
    began = bundle["service_start_date"]
    leaked = None
    for row in records:
        leaked = leaked or (row["date"] if row.get("is_leak") else None)
        if row.get("is_new_bundle"):
            lives += [max(years(began, leaked), _SHORTEST_YEARS)] if leaked else []
            began = row["date"]
            leaked = None
    known = [life for life, failed in listed if failed]
    return [
        (life, True)
        for life in lives
        if all(abs(life - other) > _SAME_LIFE_YEARS for other in known)
    ]


def _failures(lives: list[Life]) -> int:
    return sum(failed for _, failed in lives)


def median_rank_fit(lives: list[Life]) -> tuple[float, float]:
    """Beta and eta."""
    count = len(lives)
    rank = 0.0
    x = []
    y = []
    for place, (life, failed) in enumerate(
        sorted(lives, key=lambda life: (life[0], not life[1])), start=1
    ):
        if failed:
            rank += (count + 1 - rank) / (count + 2 - place)
            x.append(math.log(-math.log1p(-(rank - 0.3) / (count + 0.4))))
            y.append(math.log(life))
    beta = 1 / min(max(statistics.linear_regression(x, y).slope, 1 / 6), 1)
    return beta, math.exp(statistics.fmean(y) - statistics.fmean(x) / beta)


def _of_lives(lives: list[Life], beta: float, source: str, rank: Rank) -> Prior:
    return Prior(beta, math.fsum(life**beta for life, _ in lives), _failures(lives), source, rank)


def priors_of(bundle: Row, own: list[Life], group: list[Life], notes: Notes) -> list[Prior]:
    """Return the curves that its earlier lives and its data sheet give. The shortest governs.

    There are two where a life is given and earlier bundles have failed in its place. `group`
    includes the bundle's own lives.
    """
    beta = bundle["weibull_beta"]
    eta = bundle["weibull_eta_years"]
    mttf = bundle["mttf_years"]
    enough = [lives for lives in (own, group) if _failures(lives) >= _FAILURES_FOR_A_FIT]
    fitted = enough[0] if enough and not (beta or eta or mttf) else None
    beta, fitted_eta = median_rank_fit(fitted) if fitted else (beta or _USUAL_BETA, 0)
    by_own = _of_lives(own, beta, "own_lives", Rank.MEASURED)
    if eta or mttf:
        stated = eta or mttf / math.gamma(1 + 1 / beta)
        given = Prior(beta, stated**beta, 1, "given", Rank.GIVEN)
        return [given, by_own] if _failures(own) else [given]
    if len(own) >= 2 and _failures(own) and fitted is not own:
        return [by_own]
    if fitted:
        failures = _failures(fitted)
        rank = Rank.MEASURED if fitted is own else Rank.MODELLED
        return [Prior(beta, failures * fitted_eta**beta, failures, "fit", rank)]
    if not group:
        return [Prior(beta, 0, 0, None)]
    if len(group) < 2 or not _failures(group):
        taken = "a life from only one earlier bundle, or from none that failed"
        notes.assume(bundle, "mttf_years", taken)
        return [_of_lives(group, beta, "group_lives", Rank.ASSUMED)]
    return [_of_lives(group, beta, "group_lives", Rank.MODELLED)]


def history_of(bundle: Row, inspections: list[Row], wall: TubeWall | None, notes: Notes) -> History:
    """Return what the inspections, in order of date, have shown and done (5.5.3.3)."""
    history = History(bundle["service_start_date"])
    judged_worn_out = None
    judged_grade = "E"
    for row in inspections:
        age = age_on(row["date"], bundle, history)
        if is_graded(row):
            history.grade = row["effectiveness"]
            history.inspections += row["date"] != history.last_inspected
            history.last_inspected = row["date"]
            if predictions := _predictions(row, age, wall, notes):
                life, history.life_rank = min(predictions)
                history.life = max(life, _SHORTEST_YEARS)
                history.predicted_grade = history.grade
                judged = _after(row["date"], row["remaining_life_years"])
                # A poorer grade can bring the end nearer, but cannot put it off.
                if judged_worn_out is None or history.grade <= judged_grade:
                    judged_worn_out = judged
                    judged_grade = history.grade
                else:
                    judged_worn_out = min(judged_worn_out, judged or date.max)
        elif row["thickness_mm"] or row["remaining_life_years"] is not None:
            message = (
                "With no grade from A to D, this inspection can shorten the life of the tubes by "
                "their wall, and no more. Give its grade."
            )
            notes.add(row, "warning", "unused_value", "effectiveness", message)
        if row.get("is_leak"):
            history.leak_age = max(age, _SHORTEST_YEARS)
        if extension := row["life_extension"]:
            share = mapping("part5/bundle_life_extension", "age_removed_fraction")[extension]
            if row.get("is_new_bundle"):  # the old one's life stands, but not its grade
                share = 1.0
                history.grade = "E"
                history.predicted_grade = "E"
                history.leak_age = None
            removed = age * share
            history.worked_on.append(row["date"])
            judged_grade = "E" if extension in NEW_TUBES else judged_grade
            history.years_removed += removed
            history.new_on = row["date"] if extension in NEW_TUBES else history.new_on
            if judged_worn_out and extension not in _PUTS_NO_METAL_BACK:
                judged_worn_out = _after(judged_worn_out, removed)
    by_wall = wall.today["retirement_date"] if wall else None
    history.worn_out = min(filter(None, (judged_worn_out, by_wall)), default=None)
    return history


def _after(day: date, life_years: float | None) -> date | None:
    if life_years is None:
        return None
    return day + timedelta(math.ceil(life_years * DAYS_PER_YEAR - 1e-9))


def age_on(day: date, bundle: Row, history: History) -> float:
    """Return the bundle's age in years, less what life extensions have taken off."""
    return years(bundle["service_start_date"], day) - history.years_removed


def _predictions(
    row: Row, age: float, wall: TubeWall | None, notes: Notes
) -> list[tuple[float, Rank]]:
    """The whole lives in years that one graded inspection predicts."""
    found = []
    if row["remaining_life_years"] is not None:
        found.append((age + row["remaining_life_years"], Rank.GIVEN))
    measured = wall.as_found if wall else None
    if not row["thickness_mm"] or not measured or measured["last_date"] != row["date"]:
        return found
    if measured["at_minimum"] or measured["long_term_rate_mm_y"] is not None:
        left = measured["remaining_life_years"]
        margin = _RATE_MARGINS[notes.or_default(row, "rate_confidence")]
        life = math.inf if left is None else (age + left) / margin
        found.append((min(life, _LONGEST_YEARS), Rank.MEASURED))
    return found


def modified_eta(prior: Prior, life: float | None) -> float | None:
    """Return eta in years, with the predicted life counted as one more failure (Eq. 5.63)."""
    if life is None:
        return prior.eta
    capped = min(life, 2 * (prior.eta or math.inf))
    return float(((prior.total + capped**prior.beta) / (prior.failures + 1)) ** (1 / prior.beta))
