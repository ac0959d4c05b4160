"""The built-in load checks. Each is an expectation on a table, with words for the user."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import polars as pl

from rbi_calc.findings import Finding
from rbi_calc.findings.catalogue import load_checks
from rbi_calc.inputs.tables import TABLES
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM
from rbi_schemas.settings import Checks
from rbi_tasks.validate.frames import (
    FEWEST_ROWS,
    GROWTH,
    ROW_STATUS,
    SHARE_OF_WALL,
    Profile,
    rows_read,
)
from rbi_tasks.validate.rows import Load


@dataclass(frozen=True)
class Kind:
    """A kind of check: the expectation behind it, and its defaults."""

    expectation: str
    frame: str  # "rows" for `frames.every_row`, "values" for `frames.sound_values`
    action: str  # the default, as is the limit
    limit: float


KINDS = {
    "row_count": Kind("expect_table_row_count_to_be_between", "rows", "block", 0.25),
    "freshness": Kind("expect_column_max_to_be_between", "rows", "warn", 1095.0),
    "orphans": Kind("expect_column_values_to_not_be_in_set", "rows", "warn", 0.05),
    "set_aside": Kind("expect_column_values_to_be_in_set", "rows", "block", 0.5),
    "distribution": Kind("expect_column_median_to_be_between", "values", "block", 1.5),
    "scale": Kind("expect_column_median_to_be_between", "values", "block", 0.2),
    "growth": Kind("expect_column_values_to_be_between", "values", "warn", 0.3),
}
_USUAL_WALL_MM = 7.5  # the same wall in inches is 0.3, far under any limit's share of this
_MOST_SHARE_OF_WALL = 2
_NOISE_SHARE = 0.6
_ROUNDING_MM = 1e-9
_LEAST_BAND_C = 20
_EARLIEST_TIMESTAMP = date(1700, 1, 1)  # pandas cannot hold a much earlier one


@dataclass(frozen=True)
class BuiltIn:
    """One check of one table. Only the expectation judges; the rest describes its outcome."""

    check: str
    table: str
    kwargs: dict[str, Any]
    observed: float
    finding: Finding  # raised if the expectation is not met
    words: dict[str, Any]  # for the finding's message
    column: str | None = None


def action_of(check: str, checks: Checks) -> str:
    """Return off, warn or block."""
    return getattr(checks, check).action or KINDS[check].action


def built_in_checks(
    load: Load,
    frames: dict[str, dict[str, pl.DataFrame]],
    now: Profile,
    before: Profile | None,
    as_of: date,
    checks: Checks,
) -> list[BuiltIn]:
    """Return the checks that apply and are not off. `frames` is by `Kind.frame`, then table."""
    limits = {name: getattr(checks, name).limit for name in KINDS}
    limits = {name: KINDS[name].limit if own is None else own for name, own in limits.items()}
    readings = frames["values"]["readings"]
    found = [
        *_lost_rows(load, limits["orphans"], limits["set_aside"]),
        *_freshness(frames["rows"], as_of, limits["freshness"]),
        *_scale(now, readings, limits["scale"]),
        *_growth(readings, limits["growth"]),
    ]
    for table, then in (before or {}).items():
        own = now.get(table, {"rows": 0, "medians": {}})
        found += _row_count(table, own["rows"], then["rows"], limits["row_count"])
        found += _distribution(table, own["medians"], then["medians"], limits["distribution"])
    return [one for one in found if action_of(one.check, checks) != "off"]


def _mostly(most_unexpected: float) -> float:
    """Return the share that must be as expected, rounded down so that the limit itself passes."""
    return max(0.0, math.floor((1 - most_unexpected) * 1e9 + 1e-3) / 1e9)


def _row_count(table: str, rows: int, had: int, limit: float) -> Iterator[BuiltIn]:
    if not had:
        return
    fewest = min(had * (1 - limit), had - FEWEST_ROWS + 1)
    yield BuiltIn(
        "row_count",
        table,
        {"min_value": max(0, math.ceil(fewest))},
        rows,
        load_checks.ROW_COUNT,
        {"rows": rows, "earlier_rows": had},
    )


def _distribution(
    table: str, medians: dict[str, float], earlier: dict[str, float], limit: float
) -> Iterator[BuiltIn]:
    for name, was in earlier.items():
        if (median := medians.get(name)) is None:
            continue
        low, high = sorted((was / limit, was * limit)) if limit else (was, was)
        if TABLES[table].columns[name].unit == "C":  # near 0 C a ratio means nothing
            low = min(low, was - _LEAST_BAND_C)
            high = max(high, was + _LEAST_BAND_C)
        elif was == 0:
            continue
        yield BuiltIn(
            "distribution",
            table,
            {"column": name, "min_value": low, "max_value": high},
            median,
            load_checks.DISTRIBUTION,
            {"median": median, "earlier_median": was},
            name,
        )


def _lost_rows(load: Load, most_orphans: float, most_lost: float) -> Iterator[BuiltIn]:
    for table, orphans in load.orphans.items():
        if not (rows := rows_read(load, table)):
            continue
        yield BuiltIn(
            "orphans",
            table,
            {"column": ROW_STATUS, "value_set": ["orphan"], "mostly": _mostly(most_orphans)},
            orphans / rows,
            load_checks.ORPHANS,
            {"orphans": orphans, "rows": rows},
        )
        lost = orphans + load.set_aside[table]
        mostly = _mostly(max(most_lost, (FEWEST_ROWS - 1) / rows))
        yield BuiltIn(
            "set_aside",
            table,
            {"column": ROW_STATUS, "value_set": ["used"], "mostly": mostly},
            lost / rows,
            load_checks.SET_ASIDE,
            {"set_aside": lost, "rows": rows},
        )


def _freshness(tables: dict[str, pl.DataFrame], as_of: date, days: float) -> Iterator[BuiltIn]:
    oldest = as_of - timedelta(min(math.floor(days), (as_of - _EARLIEST_TIMESTAMP).days))
    for table, rows in tables.items():
        if "date" not in rows or not rows["date"].count():
            continue
        newest = rows.select(pl.col("date").max().dt.date()).item()
        yield BuiltIn(
            "freshness",
            table,
            {"column": "date", "min_value": datetime.combine(oldest, time())},
            (as_of - newest).days,
            load_checks.FRESHNESS,
            {"date": newest},
            "date",
        )


def _scale(now: Profile, readings: pl.DataFrame, limit: float) -> Iterator[BuiltIn]:
    """Yield the checks for wrong units that need no earlier run to compare with."""
    if wall := now["components"]["medians"].get("thickness_mm"):
        yield BuiltIn(
            "scale",
            "components",
            {"column": "thickness_mm", "min_value": limit * _USUAL_WALL_MM},
            wall,
            load_checks.SCALE_OF_WALLS,
            {"wall": wall},
            "thickness_mm",
        )
    if SHARE_OF_WALL in readings:
        share = readings.select(pl.col(SHARE_OF_WALL).median()).item()
        least = min(limit, _MOST_SHARE_OF_WALL)
        yield BuiltIn(
            "scale",
            "readings",
            {"column": SHARE_OF_WALL, "min_value": least, "max_value": _MOST_SHARE_OF_WALL},
            share,
            load_checks.SCALE_OF_READINGS,
            {"share": share},
            "thickness_mm",
        )


def _growth(readings: pl.DataFrame, limit: float) -> Iterator[BuiltIn]:
    if GROWTH not in readings:
        return
    steps = readings[GROWTH].drop_nulls()
    # Noise makes up to half of the readings of a sound wall grow, though few by much.
    mostly_grows = int((steps > _ROUNDING_MM).sum()) > _NOISE_SHARE * len(steps)
    most_mm = _ROUNDING_MM if mostly_grows else GAUGE_ERROR_MM
    grew = int((steps > most_mm).sum()) / len(steps)
    yield BuiltIn(
        "growth",
        "readings",
        {"column": GROWTH, "max_value": most_mm, "mostly": _mostly(limit)},
        grew,
        load_checks.GROWTH_OF_MOST if mostly_grows else load_checks.GROWTH_BEYOND_GAUGE_ERROR,
        {"share": grew},
        "thickness_mm",
    )
