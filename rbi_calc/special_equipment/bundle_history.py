"""What a bundle's inspections and life extensions have shown and done (Part 5, 5.5.3.3)."""

from dataclasses import dataclass, field
from datetime import date

from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.lookup.tables import mapping
from rbi_calc.ranks import Rank
from rbi_calc.special_equipment.ageing import day_after, years
from rbi_calc.special_equipment.bundle_lives import SHORTEST_LIFE_YEARS
from rbi_calc.special_equipment.checks import given_or_default
from rbi_calc.special_equipment.inputs import BundleInspectionRow, BundleRow
from rbi_calc.special_equipment.tube_walls import TubeWall

# The rate multiples 1, 2 and 4 of Part 2, weighted by the priors of its Table 4.5
_RATE_MARGINS = {"low": 1.9, "medium": 1.5, "high": 1.3}
_LONGEST_LIFE_YEARS = 1000.0  # of tubes that have lost nothing
_PUTS_NO_METAL_BACK = ("plug_tubes", "rotate")


@dataclass
class History:
    """A bundle's state after its records. Grades compare as letters, so the better is the less."""

    service_start_date: date
    new_on: date  # when its tubes were last all new
    years_removed: float = 0.0  # from its age, by life extensions
    worked_on: list[date] = field(default_factory=list)  # the days of those
    inspections: int = 0  # how many days have a graded one
    last_inspected: date | None = None
    grade: str = "E"  # of that inspection
    predicted_life_years: float | None = None  # with its margin
    predicted_rank: Rank | None = None
    predicted_grade: str = "E"  # of the last inspection that predicted a life
    judged_worn_out: date | None = None  # as an inspector judged it
    judged_grade: str = "E"  # of that inspection
    worn_out: date | None = None  # by that judgement or by its wall, whichever is first
    leak_age_years: float | None = None  # at its latest leak

    def age_years(self, day: date) -> float:
        """Return the bundle's age on that day, less what life extensions have taken off."""
        return years(self.service_start_date, day) - self.years_removed


def history_of(
    bundle: BundleRow,
    inspections: list[BundleInspectionRow],
    wall: TubeWall | None,
    found: list[Record],
) -> History:
    """Return the bundle's state after its inspections, which are in order of date."""
    history = History(bundle.service_start_date, new_on=bundle.service_start_date)
    for row in inspections:
        age_years = history.age_years(row.date)
        if row.is_graded:
            _note_inspection(history, row, _predictions(row, age_years, wall, found))
        elif row.thickness_mm or row.remaining_life_years is not None:
            found.append(catalogue.UNGRADED_INSPECTION.record(**row.cell("effectiveness")))
        if row.is_leak:
            history.leak_age_years = max(age_years, SHORTEST_LIFE_YEARS)
        if row.life_extension:
            _note_life_extension(history, row, age_years)
    by_wall = wall.today.retirement_date if wall else None
    history.worn_out = min((day for day in (history.judged_worn_out, by_wall) if day), default=None)
    return history


def _predictions(
    row: BundleInspectionRow, age_years: float, wall: TubeWall | None, found: list[Record]
) -> list[tuple[float, Rank]]:
    """Return the whole lives in years that one graded inspection predicts, each with its rank.

    As judged: age + remaining life
    By the wall: (age + remaining life) / the margin for its `rate_confidence`
    """
    predictions = []
    if row.remaining_life_years is not None:
        predictions.append((age_years + row.remaining_life_years, Rank.GIVEN))
    measured = wall.as_found if wall else None
    if not row.thickness_mm or measured is None or measured.last_date != row.date:
        return predictions
    if measured.at_minimum or measured.long_term_rate_mm_y is not None:
        margin = _RATE_MARGINS[given_or_default(row, "rate_confidence", found)]
        life_years = _LONGEST_LIFE_YEARS
        if measured.remaining_life_years is not None:
            life_years = min((age_years + measured.remaining_life_years) / margin, life_years)
        predictions.append((life_years, Rank.MEASURED))
    return predictions


def _note_inspection(
    history: History, row: BundleInspectionRow, predictions: list[tuple[float, Rank]]
) -> None:
    """Take the grade of a graded inspection, and the shortest life that it predicts."""
    history.grade = row.grade
    if row.date != history.last_inspected:
        history.inspections += 1
    history.last_inspected = row.date
    if not predictions:
        return
    life_years, history.predicted_rank = min(predictions)
    history.predicted_life_years = max(life_years, SHORTEST_LIFE_YEARS)
    history.predicted_grade = row.grade

    judged = None
    if row.remaining_life_years is not None:
        judged = day_after(row.date, row.remaining_life_years)
    if history.judged_worn_out is None or row.grade <= history.judged_grade:
        history.judged_worn_out = judged
        history.judged_grade = row.grade
    elif judged:  # a poorer grade can bring the end nearer, but cannot put it off
        history.judged_worn_out = min(history.judged_worn_out, judged)


def _note_life_extension(history: History, row: BundleInspectionRow, age_years: float) -> None:
    """Take the extension's share off the bundle's age (Eq. 5.66, with 1 - LEF)."""
    if row.is_new_bundle:  # the old one's life stands, but not its grade
        share = 1.0
        history.grade = "E"
        history.predicted_grade = "E"
        history.leak_age_years = None
    else:
        shares = mapping("part5/bundle_life_extension", "age_removed_fraction")
        share = shares[row.life_extension]
    removed_years = age_years * share
    history.years_removed += removed_years
    history.worked_on.append(row.date)
    if row.renews_tubes:
        history.new_on = row.date
        history.judged_grade = "E"
    if history.judged_worn_out and row.life_extension not in _PUTS_NO_METAL_BACK:
        history.judged_worn_out = day_after(history.judged_worn_out, removed_years)
