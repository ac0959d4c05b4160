"""Which thickness readings count, and the findings on them."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, surely
from rbi_calc.findings.catalogue import thickness_readings as reading_findings
from rbi_calc.inputs.tables import READINGS, complete
from rbi_calc.plant.inspections import in_service
from rbi_calc.plant.joins import of_owner
from rbi_calc.plant.repairs.history import STATED
from rbi_calc.wall.series import MEASUREMENT, in_order, last_of_each, settle_jumps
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
_ALWAYS = pl.lit(True)


@dataclass(frozen=True)
class Measured:
    """The readings as a series for each CML."""

    daily: pl.DataFrame  # the readings in use, in order of CML and date
    slips: pl.DataFrame  # the CMLs of which a reading was dropped as a slip
    findings: list[pl.DataFrame]


def admit(
    readings: pl.DataFrame, components: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the readings that measure today's metal, as measurements; and why others do not."""
    rows, found = in_service(complete(READINGS, readings), components, as_of, "readings")
    share = pl.col("thickness_mm") / of_owner(components, rows, "thickness_mm")
    is_unused = ~IS_IN_USE
    too_thick = ~is_unused & (share > _THICKEST_BELIEVABLE * (1 + _ROUNDING_SHARE))
    flagged = rows.with_columns(
        reading_findings.NOT_A_MEASUREMENT.where(is_unused),
        reading_findings.TOO_THICK.where(too_thick, "thickness_mm"),
        reading_findings.VERY_THIN.where(~is_unused & (share < _THINNEST_USUAL), "thickness_mm"),
    )
    used = as_measurements(rows.filter(~too_thick & ~is_unused))
    return used, found + findings.collect(flagged, "readings")


def as_measurements(readings: pl.DataFrame) -> pl.DataFrame:
    """Return readings with the columns of `series.MEASUREMENT`."""
    is_stated = pl.col(STATED) if STATED in readings else pl.lit(False)
    is_baseline = surely(pl.col("reading_kind") == "baseline")
    return readings.with_columns(baseline=is_baseline, nominal=is_stated).select(MEASUREMENT)


def as_series(measurements: pl.DataFrame, components: pl.DataFrame) -> Measured:
    """Return each CML's series, with a finding for each slip, jump and apparent growth."""
    jumps = settle_jumps(in_order(measurements), components["thickness_mm"])
    slips = jumps.slips.with_columns(reading_findings.LOW_SLIP.where(_ALWAYS, "thickness_mm"))
    renewals = jumps.renewals.with_columns(
        reading_findings.UNMARKED_JUMP.where(_ALWAYS, "thickness_mm"),
        reading_findings.NEW_METAL_ASSUMED.where(_ALWAYS, "thickness_mm"),
    )
    thickness = pl.col("thickness_mm")
    grown = jumps.series.filter(
        ~pl.col("starts_stretch") & (thickness > thickness.shift() + ROUNDING_MM)
    )
    growth = last_of_each(grown, "cml").with_columns(
        reading_findings.GROWTH.where(_ALWAYS, "thickness_mm")
    )
    found = [
        rows
        for flagged in (slips, renewals, growth)
        for rows in findings.collect(flagged, "readings")
    ]
    return Measured(jumps.series, jumps.slips[[KEY, "cml_id"]].unique(), found)


def sudden_losses(cmls: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a warning for each CML that lost much in too short a time to give a rate."""
    share_lost = 1 - pl.col("last_thickness_mm") / pl.col("first_thickness_mm")
    flagged = cmls.with_columns(
        reading_findings.SUDDEN_LOSS.where(
            blank("long_term_rate_mm_y") & (share_lost > _SUDDEN_LOSS),
            "thickness_mm",
            quote="last_thickness_mm",
        )
    )
    return findings.collect(flagged, "readings")


def by_component(cmls: pl.DataFrame) -> pl.DataFrame:
    """Return each component's thinnest latest reading, `thinnest_reading_mm`, and its date."""
    thinnest = pl.col("last_thickness_mm")
    return (
        cmls.select(KEY, "last_date", thinnest)
        .filter(thinnest == thinnest.min().over(KEY))
        .group_by(KEY)
        .agg(thinnest_reading_mm=thinnest.first(), thinnest_date=pl.col("last_date").min())
    )


def of_replaced_parts(readings: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Return the rate in mm/y that the readings from before each service start give."""
    earlier = readings.filter(pl.col("date") < of_owner(components, readings, "service_start_date"))
    if earlier.is_empty():
        return earlier.select(KEY, replaced_part_rate_mm_y="thickness_mm")
    measured = complete(READINGS, earlier).filter(pl.col("reading_kind").ne_missing("nominal"))
    cmls = trends(as_series(as_measurements(measured), components).daily, components)
    return cmls.group_by(KEY).agg(replaced_part_rate_mm_y=pl.col("long_term_rate_mm_y").max())
