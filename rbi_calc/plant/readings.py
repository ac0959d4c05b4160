"""Which thickness readings count, and the findings on them."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, rows_where, surely
from rbi_calc.findings import Finding
from rbi_calc.findings.catalogue import thickness_readings as reading_findings
from rbi_calc.inputs.tables import READINGS, complete
from rbi_calc.plant.inspections import in_service
from rbi_calc.plant.joins import of_owner
from rbi_calc.plant.repairs.history import STATED
from rbi_calc.wall.rows import first_of_each, last_of_each
from rbi_calc.wall.series import MEASUREMENT, in_order, settle_jumps
from rbi_calc.wall.tolerances import ROUNDING_MM
from rbi_calc.wall.trend import trends

IS_IN_USE = ~surely(
    (pl.col("reading_status") == "inactive") | (pl.col("reading_kind") == "nominal")
)
_SUDDEN_LOSS = 0.1  # of the first reading
_ROUNDING_SHARE = 1e-9
# As shares of the furnished wall. The limits are rbi's own.
_THICKEST_BELIEVABLE = 2.0
_THINNEST_USUAL = 0.5
_NO_REPLACED_PARTS = pl.DataFrame(schema={KEY: pl.UInt32, "replaced_part_rate_mm_y": pl.Float64})


@dataclass(frozen=True)
class Measured:
    """The readings as a series for each CML."""

    daily: pl.DataFrame  # the readings in use, in order of CML and date
    slips: pl.DataFrame  # the CML of each reading that was dropped as a slip
    findings: list[pl.DataFrame]


def admit(
    readings: pl.DataFrame, components: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the readings that measure today's metal, as measurements; and why others do not."""
    rows, found = in_service(complete(READINGS, readings), components, as_of, "readings")
    share = rows["thickness_mm"] / of_owner(components, rows, "thickness_mm")
    is_too_thick = share > _THICKEST_BELIEVABLE * (1 + _ROUNDING_SHARE)
    is_very_thin = share < _THINNEST_USUAL
    is_marked = rows["reading_status"].count() or rows["reading_kind"].count()
    if is_marked or is_too_thick.any() or is_very_thin.any():
        flagged = rows.with_columns(
            reading_findings.NOT_A_MEASUREMENT.where(~IS_IN_USE),
            reading_findings.TOO_THICK.where(IS_IN_USE & is_too_thick, "thickness_mm"),
            reading_findings.VERY_THIN.where(IS_IN_USE & is_very_thin, "thickness_mm"),
        )
        found += findings.collect(flagged, "readings")
        rows = rows.filter(IS_IN_USE & ~is_too_thick)
    return as_measurements(rows), found


def as_measurements(readings: pl.DataFrame) -> pl.DataFrame:
    """Return readings with the columns of `series.MEASUREMENT`."""
    is_stated = pl.col(STATED) if STATED in readings else pl.lit(False)
    is_baseline = surely(pl.col("reading_kind") == "baseline")
    return readings.with_columns(baseline=is_baseline, nominal=is_stated)[list(MEASUREMENT)]


def as_series(measurements: pl.DataFrame, components: pl.DataFrame) -> Measured:
    """Return each CML's series, with a finding for each slip, jump and apparent growth."""
    jumps = settle_jumps(in_order(measurements), components["thickness_mm"])
    found = _on_each(jumps.slips, reading_findings.LOW_SLIP)
    found += _on_each(jumps.renewals, reading_findings.UNMARKED_JUMP)
    found += _on_each(jumps.renewals, reading_findings.NEW_METAL_ASSUMED)
    found += _on_each(_latest_growth(jumps.series), reading_findings.GROWTH)
    return Measured(jumps.series, jumps.slips[[KEY, "cml_id"]], found)


def _latest_growth(series: pl.DataFrame) -> pl.DataFrame:
    """Return each CML's latest reading that is thicker than the one before it on the same metal."""
    wall_mm = series["thickness_mm"].to_numpy()
    has_grown = wall_mm > np.roll(wall_mm, 1) + ROUNDING_MM
    places = np.flatnonzero(has_grown & ~series["starts_stretch"].to_numpy())
    return last_of_each(series[places], "cml")


def _on_each(readings: pl.DataFrame, finding: Finding) -> list[pl.DataFrame]:
    if readings.is_empty():
        return []
    flag = finding.where(pl.lit(True), "thickness_mm")
    return findings.collect(readings.with_columns(flag), "readings")


def sudden_losses(cmls: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a warning for each CML that lost much in too short a time to give a rate."""
    if not cmls["long_term_rate_mm_y"].has_nulls():
        return []
    share_lost = 1 - pl.col("last_thickness_mm") / pl.col("first_thickness_mm")
    is_sudden = blank("long_term_rate_mm_y") & (share_lost > _SUDDEN_LOSS)
    flag = reading_findings.SUDDEN_LOSS.where(is_sudden, "thickness_mm", quote="last_thickness_mm")
    return findings.collect(cmls.with_columns(flag), "readings")


def by_component(cmls: pl.DataFrame) -> pl.DataFrame:
    """Return each component's thinnest latest reading, `thinnest_reading_mm`, and its date.

    Of readings that tie, the oldest is taken.
    """
    latest = pl.DataFrame(
        {
            KEY: cmls[KEY],
            "thinnest_reading_mm": cmls["last_thickness_mm"],
            "thinnest_date": cmls["last_date"],
        }
    )
    return first_of_each(latest.sort(latest.columns, nulls_last=True), KEY)


def of_replaced_parts(readings: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Return the rate in mm/y that the readings from before each service start give."""
    started = of_owner(components, readings, "service_start_date")
    earlier = rows_where(readings, readings["date"] < started)
    if earlier.is_empty():
        return _NO_REPLACED_PARTS
    measured = complete(READINGS, earlier).filter(pl.col("reading_kind").ne_missing("nominal"))
    cmls = trends(as_series(as_measurements(measured), components).daily, components)
    return cmls.group_by(KEY).agg(replaced_part_rate_mm_y=pl.col("long_term_rate_mm_y").max())
