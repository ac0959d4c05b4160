"""What is measured about a load, and the bounds that each measure must keep."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.inputs.linking import REJECTED
from rbi_calc.inputs.record_tables import RECORD_TABLES
from rbi_calc.inputs.tables import TABLES
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM
from rbi_schemas.settings import Checks
from rbi_tasks.loading.validation import Load

Profile = dict[str, dict[str, Any]]  # for each table: its rows, newest date and column medians
DEFAULTS = {
    "row_count": ("block", 0.25),
    "freshness": ("warn", 1095.0),
    "orphans": ("warn", 0.05),
    "set_aside": ("block", 0.5),
    "distribution": ("block", 1.5),
    "scale": ("block", 0.2),
    "growth": ("warn", 0.3),
}
FEWEST_ROWS = 10  # a share or a median of fewer says little
_CONVERTIBLE = ("mm", "mm/y", "MPa", "kPa", "C", "m/s")
_SAMPLED = 200_000
_USUAL_WALL_MM = 7.5
_NOISE_SHARE = 0.6


@dataclass(frozen=True)
class Measure:
    check: str
    table: str
    observed: float
    fact: str
    cure: str
    low: float = -float("inf")
    high: float = float("inf")
    column: str | None = None
    action: str = "warn"


def _sample(rows: pl.DataFrame) -> pl.DataFrame:
    """Whole components, evenly spread, so that a huge table costs no more than a large one."""
    step = rows.height // _SAMPLED + 1
    return (
        rows
        if step == 1 or KEY not in rows
        else rows.filter((pl.col(KEY) % step == 0).fill_null(True))
    )


def profile(load: Load) -> Profile:
    profiles = {}
    for name, rows in load.inputs.everything().items():
        sound = _sample(
            rows.filter(~pl.col(REJECTED))
            if name == "components" and load.set_aside[name]
            else rows
        )
        columns = [
            n
            for n, column in TABLES[name].columns.items()
            if n in rows and column.unit in _CONVERTIBLE and name not in RECORD_TABLES
        ]
        profiles[name] = {
            "rows": sum(source["rows"] for source in load.sources[name]),
            "medians": {n: sound[n].median() for n in columns if sound[n].count() >= FEWEST_ROWS},
        }
    return profiles


def measure(
    load: Load, now: Profile, before: Profile | None, as_of: date, checks: Checks
) -> list[Measure]:
    settings = {name: getattr(checks, name) for name in DEFAULTS}
    limit = {
        name: default if settings[name].limit is None else settings[name].limit
        for name, (_, default) in DEFAULTS.items()
    }
    measures = [
        *_shares(load, limit),
        *_freshness(load, as_of, limit),
        *_walls(load, now, limit),
    ]
    if before:
        measures += _against_last_run(now, before, limit)
    with_action = (
        replace(m, action=settings[m.check].action or DEFAULTS[m.check][0]) for m in measures
    )
    return [m for m in with_action if m.action != "off"]


def _against_last_run(now: Profile, before: Profile, limit: dict[str, float]) -> Iterator[Measure]:
    for table, then in before.items():
        own = now.get(table, {"rows": 0, "medians": {}})
        rows, had = own["rows"], then["rows"]
        if had:
            fewest = min(had * (1 - limit["row_count"]), had - FEWEST_ROWS + 1)
            fact = f"{table} has {rows:,} rows, and had {had:,} in the last run."
            yield Measure(
                "row_count",
                table,
                rows,
                fact,
                "The export may be cut short; export it again.",
                low=fewest,
            )
        for name, was in then["medians"].items():
            if (median := own["medians"].get(name)) is None:
                continue
            low, high = (
                sorted((was / limit["distribution"], was * limit["distribution"]))
                if limit["distribution"]
                else (was, was)
            )
            if TABLES[table].columns[name].unit == "C":  # near 0 C a ratio means nothing
                low, high = min(low, was - 20), max(high, was + 20)
            elif was == 0:
                continue
            fact = (
                f"The median {name} of {table} is {median:.4g}, and was {was:.4g} in the last run."
            )
            yield Measure(
                "distribution",
                table,
                median,
                fact,
                "Check that its unit has not changed.",
                low,
                high,
                name,
            )


def _shares(load: Load, limit: dict[str, float]) -> Iterator[Measure]:
    for table, orphans in load.orphans.items():
        if not (rows := sum(source["rows"] for source in load.sources[table])):
            continue
        fact = f"{orphans:,} of {rows:,} rows of {table} belong to nothing in the register."
        yield Measure(
            "orphans",
            table,
            orphans / rows,
            fact,
            "Check that its ids are those of the register.",
            high=limit["orphans"],
        )
        lost = orphans + load.set_aside[table]
        fact = f"{lost:,} of {rows:,} rows of {table} are set aside."
        most = max(limit["set_aside"], (FEWEST_ROWS - 1) / rows)
        yield Measure(
            "set_aside",
            table,
            lost / rows,
            fact,
            "Run `rbi check` to see why, and correct them.",
            high=most,
        )


def _freshness(load: Load, as_of: date, limit: dict[str, float]) -> Iterator[Measure]:
    for table in ("process", "inspections", "readings"):
        day = pl.col("date").cast(pl.Date)
        newest = getattr(load.inputs, table).select(day.filter(day <= as_of).max()).item()
        if newest:
            fact = f"The newest row of {table} is of {newest}."
            yield Measure(
                "freshness",
                table,
                (as_of - newest).days,
                fact,
                "Check that the export is current.",
                high=limit["freshness"],
                column="date",
            )


def _walls(load: Load, now: Profile, limit: dict[str, float]) -> Iterator[Measure]:
    """Wrong units that show without an earlier run to compare with."""
    components = load.inputs.components
    if wall := now["components"]["medians"].get("thickness_mm"):
        fact = f"The median furnished wall is {wall:.3g} mm."
        yield Measure(
            "scale",
            "components",
            wall,
            fact,
            "These look like inches; correct the header.",
            low=limit["scale"] * _USUAL_WALL_MM,
            column="thickness_mm",
        )
    readings = _sample(load.inputs.readings)
    shares = (
        (readings["thickness_mm"] / components["thickness_mm"].gather(readings[KEY]))
        .drop_nans()
        .drop_nulls()
    )
    if len(shares) < FEWEST_ROWS:
        return
    share = float(shares.median())  # type: ignore[arg-type]
    fact = f"The median reading is {share:.0%} of its furnished wall."
    yield Measure(
        "scale",
        "readings",
        share,
        fact,
        "One of the two tables has the wrong unit; correct its header.",
        limit["scale"],
        2,
        "thickness_mm",
    )
    cml = [KEY, *(["cml_id"] if "cml_id" in readings else [])]
    daily = readings.group_by(*cml, "date").agg(pl.col("thickness_mm").min()).sort(*cml, "date")
    same_cml = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in cml)
    steps = daily.select(pl.col("thickness_mm").diff().filter(same_cml)).to_series()
    if len(steps) >= FEWEST_ROWS:
        # Noise makes up to half of the readings of a sound wall grow, though few by much.
        mostly_grows = int((steps > 1e-9).sum()) > _NOISE_SHARE * len(steps)
        least_mm = 1e-9 if mostly_grows else GAUGE_ERROR_MM
        grew = int((steps > least_mm).sum()) / len(steps)
        beyond = "" if mostly_grows else ", by more than gauge error"
        fact = f"{grew:.0%} of repeat readings are thicker than the one before{beyond}."
        yield Measure(
            "growth",
            "readings",
            grew,
            fact,
            "Check the dates, the CML ids and the gauge.",
            high=limit["growth"],
            column="thickness_mm",
        )
