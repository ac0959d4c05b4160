"""Which thickness readings count, and the findings on them."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, surely
from rbi_calc.findings import flag, warning
from rbi_calc.inputs.tables import READINGS, complete
from rbi_calc.plant.inspections import in_service
from rbi_calc.plant.joins import of_owner
from rbi_calc.wall.series import MEASUREMENT, in_order, last_of_each, settle_jumps
from rbi_calc.wall.trend import trends

STATED = "_stated"  # an optional mark: a repair gave this wall, and nobody measured it
IS_IN_USE = ~surely(
    (pl.col("reading_status") == "inactive") | (pl.col("reading_kind") == "nominal")
)
_SUDDEN_LOSS = 0.1
# As shares of the furnished wall
_THICKEST_BELIEVABLE = 2.0
_THINNEST_USUAL = 0.5
_ALWAYS = pl.lit(True)


@dataclass(frozen=True)
class Measured:
    daily: pl.DataFrame  # the readings in use, in order of CML and date
    slips: pl.DataFrame  # the CMLs that lost one
    findings: list[pl.DataFrame]


def admit(
    readings: pl.DataFrame, components: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the readings that measure today's metal, as measurements; and why others do not."""
    rows, found = in_service(complete(READINGS, readings), components, as_of, "readings")
    share = pl.col("thickness_mm") / of_owner(components, rows, "thickness_mm")
    retired = ~IS_IN_USE
    too_thick = ~retired & (share > _THICKEST_BELIEVABLE * (1 + 1e-9))
    flagged = rows.with_columns(
        flag(
            "info", "not_a_measurement", retired, "Marked inactive or nominal, so it is not used."
        ),
        flag(
            "error",
            "implausible_reading",
            too_thick,
            "Over twice the furnished thickness, so the reading is set aside. Check its decimal "
            "point and unit, and the component's thickness_mm.",
            "thickness_mm",
        ),
        warning(
            "thin_reading",
            ~retired & (share < _THINNEST_USUAL),
            "Under half the furnished thickness. The reading is used; confirm it and its unit.",
            "thickness_mm",
        ),
    )
    used = as_measurements(rows.filter(~too_thick & ~retired))
    return used, found + findings.collect(flagged, "readings")


def as_measurements(readings: pl.DataFrame) -> pl.DataFrame:
    """Return readings with the columns of `series.MEASUREMENT`."""
    is_stated = pl.col(STATED) if STATED in readings else pl.lit(False)
    is_baseline = surely(pl.col("reading_kind") == "baseline")
    return readings.with_columns(baseline=is_baseline, nominal=is_stated).select(MEASUREMENT)


def as_series(measurements: pl.DataFrame, components: pl.DataFrame) -> Measured:
    """Return each CML's series, with a finding for each slip, jump and apparent growth."""
    jumps = settle_jumps(in_order(measurements), components["thickness_mm"])
    slips = jumps.slips.with_columns(
        warning(
            "low_slip",
            _ALWAYS,
            "Far thinner than the readings before and after it, so it is taken for a slip and "
            "not used. If it found a pit that the next survey missed, give it a CML of its own.",
            "thickness_mm",
        )
    )
    renewals = jumps.renewals.with_columns(
        warning(
            "unmarked_jump",
            _ALWAYS,
            "Far thicker than the reading before it; assumed that the metal was replaced, so the "
            "earlier readings give only a rate. Set reading_kind to baseline, or correct it.",
            "thickness_mm",
        ),
        findings.guess(_ALWAYS, "Assumed to be the first reading of new metal.", "thickness_mm"),
    )
    thickness = pl.col("thickness_mm")
    grown = jumps.series.filter(~pl.col("starts_stretch") & (thickness > thickness.shift() + 1e-9))
    growth = last_of_each(grown, "cml").with_columns(
        flag(
            "info",
            "growth",
            _ALWAYS,
            "Thicker than the reading before it at this CML. Both are used; if the metal was "
            "replaced, set this reading's reading_kind to baseline.",
            "thickness_mm",
        )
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
        warning(
            "sudden_loss",
            blank("long_term_rate_mm_y") & (share_lost > _SUDDEN_LOSS),
            "This CML lost over a tenth of its wall in under 180 days, which is too short a time "
            "to give a rate. Confirm the readings, or assign a rate.",
            "thickness_mm",
            "last_thickness_mm",
        )
    )
    return findings.collect(flagged, "readings")


def by_component(cmls: pl.DataFrame) -> pl.DataFrame:
    """Return each component's thinnest latest reading in mm, with its date."""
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
