"""The measured walls of the bundles' tubes, through the calculation that every wall takes.

These rules are rbi's own: see "Measured tubes" in docs/method/relief-devices-and-bundles.md.
"""

import datetime
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.findings import ROW, SOURCE, Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.findings.catalogue.general import BLANK
from rbi_calc.special_equipment.ageing import ROUNDING
from rbi_calc.special_equipment.inputs import BundleInspectionRow, BundleRow
from rbi_calc.special_equipment.rows import typed_rows
from rbi_calc.wall.life import with_life
from rbi_calc.wall.series import in_order
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM
from rbi_calc.wall.trend import trends

_MEASUREMENTS = {
    KEY: pl.UInt32,
    "cml_id": pl.String,
    "date": pl.Date,
    "thickness_mm": pl.Float64,
    "baseline": pl.Boolean,
    "nominal": pl.Boolean,
}


class _Measurement(NamedTuple):
    """A row of `_MEASUREMENTS`, without its bundle's key."""

    series: str  # takes the place of a CML
    date: datetime.date
    thickness_mm: float | None
    baseline: bool = False  # the tubes were renewed on that day
    nominal: bool = False  # it was stated, and not measured


@dataclass(frozen=True)
class WallLife:
    """The part of a row of `wall.life.with_life` that a bundle needs."""

    last_date: datetime.date
    last_thickness_mm: float
    thickness_rank: str
    long_term_rate_mm_y: float | None
    short_term_rate_mm_y: float | None
    t_required_mm: float
    at_minimum: bool
    remaining_life_years: float | None
    retirement_date: datetime.date | None


@dataclass(frozen=True)
class TubeWall:
    """The wall of one bundle's tubes."""

    today: WallLife  # of the tubes in service; an ungraded measurement can only shorten their life
    as_found: WallLife | None  # at the latest graded measurement, before any retubing


def tube_walls(
    bundles: list[BundleRow],
    inspections: dict[str, list[BundleInspectionRow]],
    found: list[Record],
) -> dict[str, TubeWall]:
    """Return the wall of each bundle whose tubes were measured. `inspections` are by date."""
    measured = []
    for bundle in bundles:
        if not any(row.thickness_mm for row in inspections[bundle.tag]):
            continue
        if not bundle.thickness_mm:
            found.append(catalogue.NO_NEW_TUBE_WALL.record(**bundle.cell("thickness_mm")))
        if bundle.thickness_mm or bundle.t_min_mm is not None:
            measured.append(bundle)
    rows = [
        (key, *measurement)
        for key, bundle in enumerate(measured)
        for measurement in _measurements(bundle, _believed(inspections[bundle.tag], found))
    ]
    if not rows:
        return {}

    measurements = pl.DataFrame(rows, schema=_MEASUREMENTS, orient="row").with_columns(
        pl.lit(None).alias(name) for name in (SOURCE, ROW)
    )
    owners = pl.DataFrame(
        {
            "service_start_date": [bundle.service_start_date for bundle in measured],
            "t_required_mm": [_failure_wall_mm(bundle, found) for bundle in measured],
        }
    ).with_columns(service_change_date=pl.lit(None, pl.Date))
    series = trends(in_order(measurements), owners)
    lives = with_life(series.with_columns(owners["t_required_mm"].gather(series[KEY])))

    as_found = _by_key(lives.filter(cml_id="as_found"))
    first_to_retire = (
        lives.filter(pl.col("cml_id") != "as_found")
        .sort("retirement_date", nulls_last=True, maintain_order=True)
        .unique(KEY, keep="first")
    )
    return {
        measured[key].tag: TubeWall(today, as_found.get(key))
        for key, today in _by_key(first_to_retire).items()
    }


def _by_key(lives: pl.DataFrame) -> dict[int, WallLife]:
    return dict(zip(lives[KEY], typed_rows(lives, WallLife), strict=True))


def _failure_wall_mm(bundle: BundleRow, found: list[Record]) -> float:
    """Return the wall at which the tubes fail: `t_min_mm`, or else half the new wall."""
    if bundle.t_min_mm is not None:
        return bundle.t_min_mm
    found.append(BLANK.record(**bundle.cell("t_min_mm"), taken="half the new wall"))
    return (bundle.thickness_mm or 0) / 2


def _believed(
    inspections: list[BundleInspectionRow], found: list[Record]
) -> list[BundleInspectionRow]:
    """Return the inspections, with no wall thicker than one that a better grade found before.

    Tubes do not grow, so a wall that is thicker than the one before also gets a warning.
    """
    believed = []
    # The walls that still stand, by grade and in order of date. A grade as good overrules one.
    standing_mm: dict[str, float] = {}
    for row in inspections:
        if row.thickness_mm:
            if standing_mm:
                previous_mm = list(standing_mm.values())[-1]
                if row.thickness_mm > previous_mm + GAUGE_ERROR_MM + ROUNDING:
                    found.append(catalogue.TUBES_GREW.record(**row.cell("thickness_mm")))
            standing_mm = {grade: mm for grade, mm in standing_mm.items() if grade < row.grade}
            wall_mm = min([row.thickness_mm, *standing_mm.values()])
            standing_mm[row.grade] = wall_mm
            row = replace(row, thickness_mm=wall_mm)
        if row.renews_tubes:
            standing_mm = {}
        believed.append(row)
    return believed


def _measurements(bundle: BundleRow, inspections: list[BundleInspectionRow]) -> list[_Measurement]:
    """Return up to three series: all the walls, the graded ones, and those as they were found."""
    measured = [row for row in inspections if row.thickness_mm]
    graded = [row for row in measured if row.is_graded]
    stated_mm = {row.date: row.new_mm for row in inspections if row.new_mm}
    retubed_on = [row.date for row in inspections if row.renews_tubes]

    def series(
        name: str, walls: list[BundleInspectionRow], renewals: list[datetime.date]
    ) -> list[_Measurement]:
        new_mm = bundle.thickness_mm
        rows = []
        if new_mm:
            rows.append(_Measurement(name, bundle.service_start_date, new_mm, nominal=True))
            for day in renewals:
                renewed_mm = stated_mm.get(day, new_mm)
                rows.append(_Measurement(name, day, renewed_mm, baseline=True, nominal=True))
        elif renewals:  # with no new wall to start from, only the present tubes count
            walls = [row for row in walls if row.date > max(renewals)]
        return rows + [_Measurement(name, row.date, row.thickness_mm) for row in walls]

    rows = series("all", measured, retubed_on)
    if graded:
        rows += series("graded", graded, retubed_on)
        rows += series("as_found", graded, [day for day in retubed_on if day < graded[-1].date])
    return rows
