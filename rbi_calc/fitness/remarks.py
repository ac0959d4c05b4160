"""The findings of a Level 1 assessment."""

from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given, years_between
from rbi_calc.findings import Severity, flag, warning
from rbi_calc.fitness import applicability
from rbi_calc.fitness.wording import verdict_in_words

_CURES = {
    "design_pressure_mpa": "Give it.",
    "allowable_stress_mpa": "Give it.",
    "inside_diameter_mm": "Give a diameter.",
    "future_loss_mm": "Give it, or a corrosion rate.",
}
_DID_NOT_PASS = pl.col("verdict").is_in(["rerate", "fails"])
_TO_MAP = (
    " That takes the whole wall as its thinnest CML. Map that place, and enter it as a thin area."
)


def findings_of(rows: pl.DataFrame, as_of: date) -> list[pl.DataFrame]:
    """Return the findings on the rows that count.

    What an assessment lacks is a warning if somebody asked for it, by an area or a future loss.
    """
    was_asked = given("area_id") | pl.col("is_loss_given")
    severities: dict[Severity, pl.Expr] = {"warning": was_asked, "info": ~was_asked}
    lost_since_mm = pl.col("rate_mm_y") * years_between(pl.col("date"), pl.lit(as_of))
    served_years = years_between(pl.col("service_start_date"), pl.col("date")).clip(1)
    from_new_mm_y = (pl.col("thickness_mm") - pl.col("min_thickness_mm")) / served_years
    # An engineer's own rate stands against the loss from new, but not against the area's surveys.
    shown_mm_y = pl.coalesce(
        "own_rate_mm_y", pl.when(blank("corrosion_rate_mm_y")).then(from_new_mm_y)
    )
    flagged = rows.with_columns(
        *(one for severity, where in severities.items() for one in _lacks(severity, where)),
        warning(
            "ffs_loss_spent",
            pl.col("is_loss_given") & given("verdict") & (lost_since_mm > pl.col("future_loss_mm")),
            "At its rate, the wall has already lost more than future_loss_mm since its date, "
            "so its fitness for service is overstated. Measure it again, or raise future_loss_mm.",
            "future_loss_mm",
        ),
        warning(
            "ffs_low_rate",
            given("area_id") & blank("against") & (2 * pl.col("rate_mm_y") < shown_mm_y),
            "This area has thinned over twice as fast as the rate that it is assessed at, so its "
            "life may be far too long. Give it a corrosion_rate_mm_y that allows for that.",
            "corrosion_rate_mm_y",
            "rate_mm_y",
        ),
    )
    of_cmls = flagged.filter(blank("area_id"))
    advice = pl.when(method="thinnest").then(pl.lit(_TO_MAP)).otherwise(pl.lit(""))
    verdicts = findings.shape(
        of_cmls.filter(_DID_NOT_PASS),
        severity="warning",
        code="ffs_not_acceptable",
        table="components",
        column="thickness_mm",
        value=pl.col("min_thickness_mm").round_sig_figs(6),
        message=verdict_in_words() + advice,
    )
    of_areas = findings.collect(flagged.filter(given("area_id")), "thin_areas")
    return [verdicts, *findings.collect(of_cmls), *of_areas]


def _lacks(severity: Severity, where: pl.Expr) -> list[pl.Expr]:
    no_result = [
        flag(
            severity,
            "ffs_not_assessed",
            where & blank("against") & (pl.col("lacking") == name),
            f"Its fitness for service cannot be assessed without {name}. {cure}",
            name,
            "area_id",
        )
        for name, cure in _CURES.items()
    ]
    provisional = [
        flag(
            severity,
            "ffs_provisional",
            where & pl.col("provisional") & holds,
            f"Its verdict on fitness for service is provisional: {why}.",
            name,
            "area_id",
        )
        for name, (holds, why) in applicability.doubts().items()
    ]
    return no_result + provisional
