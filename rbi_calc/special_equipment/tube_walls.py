"""The measured walls of the bundles' tubes, through the calculation that every wall takes."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.special_equipment.records import Notes, Row
from rbi_calc.wall.life import with_life
from rbi_calc.wall.series import in_order
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM
from rbi_calc.wall.trend import trends

NEW_TUBES = ("total_retube", "used_spare")  # the life extensions that put the whole wall back
_GREW = (
    "These tubes are thicker than at the inspection before. If that one had the better grade, its "
    "wall stands. If they are new, record the retubing under life_extension."
)
_MEASUREMENTS = {
    KEY: pl.UInt32,
    "cml_id": pl.String,
    "date": pl.Date,
    "thickness_mm": pl.Float64,
    "baseline": pl.Boolean,
    "nominal": pl.Boolean,
}


@dataclass(frozen=True)
class TubeWall:
    """Rows of `wall.life.with_life`."""

    today: Row  # of the tubes now in service; an ungraded measurement can only shorten their life
    as_found: Row | None  # at the latest graded measurement, before any retubing


def is_graded(inspection: Row) -> bool:
    return (inspection["effectiveness"] or "E") != "E"


def _failure_wall_mm(bundle: Row, notes: Notes) -> float:
    if bundle["t_min_mm"] is None:
        notes.assume(bundle, "t_min_mm", "half the new wall")
        return float(bundle["thickness_mm"] / 2)
    return float(bundle["t_min_mm"])


def _believed(inspections: list[Row], notes: Notes) -> list[Row]:
    """Tubes do not grow. Only a grade as good can overrule a thinner wall, and that is named."""
    rows = []
    earlier: list[Row] = []
    for row in inspections:
        if wall_mm := row["thickness_mm"]:
            grade = row["effectiveness"] or "E"
            better = [one["thickness_mm"] for one in earlier if one["grade"] < grade]
            if earlier and wall_mm > earlier[-1]["thickness_mm"] + GAUGE_ERROR_MM + 1e-9:
                notes.add(row, "warning", "wall_grew", "thickness_mm", _GREW)
            row = row | {"thickness_mm": min([wall_mm, *better]), "grade": grade}
            earlier = [one for one in earlier if one["grade"] < grade] + [row]
        if row["life_extension"] in NEW_TUBES:
            earlier = []
        rows.append(row)
    return rows


def _measurements(bundle: Row, inspections: list[Row]) -> list[tuple[Any, ...]]:
    """Three series that each begin with the new wall: all, graded, and graded as found."""
    new_mm = bundle["thickness_mm"]
    measured = [row for row in inspections if row["thickness_mm"]]
    graded = list(filter(is_graded, measured))
    retubed = [row["date"] for row in inspections if row["life_extension"] in NEW_TUBES]
    stated_mm = {row["date"]: row["new_mm"] for row in inspections if row.get("new_mm")}
    series = {"all": (measured, retubed)}
    if graded:
        series["graded"] = (graded, retubed)
        series["as_found"] = (graded, [day for day in retubed if day < graded[-1]["date"]])
    rows: list[tuple[Any, ...]] = []
    for name, (walls, renewals) in series.items():
        if new_mm:
            rows.append((name, bundle["service_start_date"], new_mm, False, True))
            rows += [(name, day, stated_mm.get(day, new_mm), True, True) for day in renewals]
        since = max(renewals, default=None) if not new_mm else None
        rows += [
            (name, row["date"], row["thickness_mm"], False, False)
            for row in walls
            if since is None or row["date"] > since
        ]
    return rows


def tube_walls(
    bundles: list[Row], inspections: dict[str, list[Row]], notes: Notes
) -> dict[str, TubeWall]:
    """Return the wall of each bundle whose tubes were measured. `inspections` are by date."""
    measured = []
    for bundle in bundles:
        if not any(row["thickness_mm"] for row in inspections[bundle["bundle_id"]]):
            continue
        if not bundle["thickness_mm"]:
            notes.not_computed(bundle, "thickness_mm", "the loss of the tubes since new")
        if bundle["thickness_mm"] or bundle["t_min_mm"] is not None:
            measured.append(bundle)
    rows = [
        (key, *row)
        for key, bundle in enumerate(measured)
        for row in _measurements(bundle, _believed(inspections[bundle["bundle_id"]], notes))
    ]
    if not rows:
        return {}
    measurements = pl.DataFrame(rows, schema=_MEASUREMENTS, orient="row").with_columns(
        pl.lit(None).alias(name) for name in (SOURCE, ROW)
    )
    owners = pl.DataFrame(
        {
            "service_start_date": [bundle["service_start_date"] for bundle in measured],
            "t_required_mm": [_failure_wall_mm(bundle, notes) for bundle in measured],
        }
    ).with_columns(service_change_date=pl.lit(None, pl.Date))
    locations = trends(in_order(measurements), owners)
    lives = with_life(locations.with_columns(owners["t_required_mm"].gather(locations[KEY])))
    as_found = lives.filter(cml_id="as_found").rows_by_key(KEY, named=True, unique=True)
    today = (
        lives.filter(pl.col("cml_id") != "as_found")
        .sort("retirement_date", nulls_last=True, maintain_order=True)
        .unique(KEY, keep="first")
    )
    return {
        measured[row[KEY]]["bundle_id"]: TubeWall(row, as_found.get(row[KEY]))
        for row in today.iter_rows(named=True)
    }
