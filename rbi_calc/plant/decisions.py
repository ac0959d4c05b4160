"""Whether each decision bears on anything, and whether later evidence has overtaken it.

The rules are rbi's own: see "Decisions" in docs/method/records.md.
"""

from collections import defaultdict
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

import polars as pl

from rbi_calc.design.limits import limits
from rbi_calc.expressions import KEY, surely
from rbi_calc.findings import SOURCE
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.wall.life import with_life
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM, ROUNDING_MM

# `overtaken` says by what, and `is_matched` that an assessment bears on something.
JUDGED = {"overtaken": pl.String(), "is_matched": pl.Boolean()}


@dataclass(frozen=True)
class Evidence:
    """The records against which decisions are judged. Each table has a `KEY`."""

    components: pl.DataFrame
    inspections: pl.DataFrame
    series: pl.DataFrame  # the readings in use
    repairs: pl.DataFrame
    unfit: pl.DataFrame
    inside: pl.DataFrame  # the trend of each location
    outside: pl.DataFrame


# Each of the next classes is one row of a table. Its fields are named after the columns.
@dataclass(frozen=True)
class _Decision:
    kind: str
    mechanism: str | None  # None: it holds for all of them
    until: date
    date: date
    t_min_mm: float | None
    monitor_years: float | None

    def is_about(self, *mechanisms: str | None) -> bool:
        """Return whether the decision holds for any of these mechanisms."""
        return self.mechanism is None or self.mechanism in mechanisms


@dataclass(frozen=True)
class _Component:
    service_start_date: date
    thickness_mm: float
    thinnest_reading_mm: float | None
    outside_wall_mm: float | None

    @property
    def thinnest_mm(self) -> float:
        """The least of the furnished wall, the thinnest reading and `outside_wall_mm`."""
        walls = (self.thickness_mm, self.thinnest_reading_mm, self.outside_wall_mm)
        return min(wall for wall in walls if wall is not None)


@dataclass(frozen=True)
class _Inspection:
    date: date
    mechanism: str
    cracks: str
    external_loss_mm: float | None


@dataclass(frozen=True)
class _Reading:
    date: date
    thickness_mm: float | None


@dataclass(frozen=True)
class _Leak:
    date: date


@dataclass(frozen=True)
class _Unfit:
    mechanism: str | None
    since: date
    is_wall: bool
    is_leak: bool


@dataclass(frozen=True)
class _Life:
    mechanisms: list[str]  # those that thin its side of the wall
    last_date: date
    retirement_date: date | None


@dataclass(frozen=True)
class _Records:
    """All the evidence on one component."""

    component: _Component
    inspections: list[_Inspection]
    readings: list[_Reading]
    leaks: list[_Leak]
    unfit: list[_Unfit]
    lives: list[_Life]


def judged(decisions: pl.DataFrame, evidence: Evidence) -> pl.DataFrame:
    """Return the decisions with the columns of `JUDGED`."""
    verdicts: list[tuple[str | None, bool]] = []
    if decisions.height:
        records = _records_by_key(evidence, decisions[KEY])
        for key, decision in zip(decisions[KEY], _as_objects(decisions, _Decision), strict=True):
            own = records[key]
            if decision.date < own.component.service_start_date:  # it was of an earlier part
                verdicts.append((None, False))
            else:
                verdicts.append((_overtaken_by(decision, own), _is_matched(decision, own)))
    return decisions.hstack(pl.DataFrame(verdicts, schema=JUDGED, orient="row"))


def _is_matched(decision: _Decision, records: _Records) -> bool:
    """Return False for an assessment that sets no terms and covers no known damage."""
    if decision.kind != "fit_for_service":
        return True
    has_terms = decision.t_min_mm is not None or decision.monitor_years is not None
    return has_terms or any(row.since <= decision.date for row in _its_damage(decision, records))


def _its_damage(decision: _Decision, records: _Records) -> list[_Unfit]:
    return [row for row in records.unfit if decision.is_about(row.mechanism) and not row.is_leak]


def _overtaken_by(decision: _Decision, records: _Records) -> str | None:
    """Return, in words, the later evidence that is worse than the decision allowed for."""
    if decision.kind == "accepted_finding":
        return None
    leaked = [leak.date for leak in records.leaks if leak.date >= decision.date]
    if leaked:
        return f"It leaked on {min(leaked)}."
    cracked = [
        row.date
        for row in records.inspections
        if row.cracks != "none" and row.date > decision.date and decision.is_about(row.mechanism)
    ]
    if cracked:
        return f"Cracks were found on {min(cracked)}."
    return _thinner_wall(decision, records) or _too_short_a_life(decision, records)


def _thinner_wall(decision: _Decision, records: _Records) -> str | None:
    if decision.t_min_mm is not None:
        is_under = records.component.thinnest_mm <= decision.t_min_mm + ROUNDING_MM
        return "Its wall is at or under t_min_mm." if is_under else None
    thin_since = [row.since for row in _its_damage(decision, records) if row.is_wall]
    found_later = [day for day in thin_since if day > decision.date]
    if found_later:
        return f"Its wall was found at its minimum on {min(found_later)}."
    if thin_since and _lost_since_mm(decision.date, records) > GAUGE_ERROR_MM + ROUNDING_MM:
        return "Its wall has lost more since, and no t_min_mm says how much it may lose."
    return None


def _too_short_a_life(decision: _Decision, records: _Records) -> str | None:
    if decision.kind == "fit_for_service":  # a repair is planned for the day it reaches t_min_mm
        return None
    measured = [
        life.last_date
        for life in records.lives
        if decision.is_about(*life.mechanisms)
        and life.last_date > decision.date
        and life.retirement_date is not None
        and life.retirement_date < decision.until
    ]
    if not measured:
        return None
    return f"By the measurement of {min(measured)}, its wall does not last until it ends."


def _lost_since_mm(day: date, records: _Records) -> float:
    """Return the loss after that day at the thinnest place inside, plus that at the deepest."""
    # A thinner wall is a deeper loss, so a reading counts with its sign turned.
    inside = [(r.date, -r.thickness_mm) for r in records.readings if r.thickness_mm is not None]
    outside = [
        (row.date, row.external_loss_mm)
        for row in records.inspections
        if row.external_loss_mm is not None
    ]
    return _deepened_mm(day, inside) + _deepened_mm(day, outside)


def _deepened_mm(day: date, depths: list[tuple[date, float]]) -> float:
    before = [depth for measured, depth in depths if measured <= day]
    after = [depth for measured, depth in depths if measured > day]
    if not before or not after:
        return 0.0
    return max(max(after) - max(before), 0.0)


def _records_by_key(evidence: Evidence, keys: pl.Series) -> dict[int, _Records]:
    is_wanted = pl.col(KEY).is_in(keys.implode())

    def by_key(rows: pl.DataFrame, kind: type) -> dict[int, list[Any]]:
        wanted = rows.filter(is_wanted)
        grouped = defaultdict(list)
        for key, row in zip(wanted[KEY], _as_objects(wanted, kind), strict=True):
            grouped[key].append(row)
        return grouped

    is_from_a_repair = pl.col(SOURCE).cast(pl.String).is_in(evidence.repairs[SOURCE].implode())
    components = by_key(evidence.components, _Component)
    inspections = by_key(evidence.inspections.filter(~surely(is_from_a_repair)), _Inspection)
    readings = by_key(evidence.series, _Reading)
    leaks = by_key(evidence.repairs.filter(kind="leak"), _Leak)
    unfit = by_key(evidence.unfit, _Unfit)
    lives = by_key(_lives(evidence, is_wanted), _Life)
    return {
        key: _Records(
            component, inspections[key], readings[key], leaks[key], unfit[key], lives[key]
        )
        for key, (component,) in components.items()
    }


def _as_objects(rows: pl.DataFrame, kind: type) -> list[Any]:
    """Return each row as an instance of the dataclass `kind`."""
    columns = [field.name for field in fields(kind)]
    return [kind(*values) for values in rows[columns].rows()]


def _lives(evidence: Evidence, is_wanted: pl.Expr) -> pl.DataFrame:
    """Return each location's `retirement_date` by its own rates, and its side's `mechanisms`."""
    inside = evidence.inside.with_columns(mechanisms=pl.lit(["thinning"]))
    outside = evidence.outside.with_columns(mechanisms=pl.lit(list(OUTSIDE)))
    rows = pl.concat([inside, outside], how="diagonal_relaxed").filter(is_wanted)
    required_mm = limits(evidence.components[rows[KEY]])["t_required_mm"]
    return with_life(rows.with_columns(required_mm))
