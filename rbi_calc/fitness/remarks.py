"""The findings of a Level 1 assessment."""

from datetime import date
from functools import lru_cache

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, years_between
from rbi_calc.findings import ROW, SOURCE, Finding
from rbi_calc.findings.catalogue import fitness_for_service as catalogue
from rbi_calc.fitness.applicability import DOUBT
from rbi_calc.fitness.wording import result_in_words

# By the column that they are about. Somebody asks for an assessment by an area or a future loss.
_LACKING_IF_ASKED = {
    "design_pressure_mpa": catalogue.NO_DESIGN_VALUE,
    "allowable_stress_mpa": catalogue.NO_DESIGN_VALUE,
    "inside_diameter_mm": catalogue.NO_DIAMETER,
    "future_loss_mm": catalogue.NO_FUTURE_LOSS,
}
_LACKING_IF_NOT_ASKED = {
    "design_pressure_mpa": catalogue.NO_DESIGN_VALUE_INFO,
    "allowable_stress_mpa": catalogue.NO_DESIGN_VALUE_INFO,
    "inside_diameter_mm": catalogue.NO_DIAMETER_INFO,
    "future_loss_mm": catalogue.NO_FUTURE_LOSS_INFO,
}
_DOUBTS_IF_ASKED = {
    "ffs_conditions_met": catalogue.CONDITIONS_UNCONFIRMED,
    "design_temperature_c": catalogue.PIPE_MAY_CARRY_LOADS,
    "allowable_stress_mpa": catalogue.STRESS_ESTIMATED,
    "discontinuity_distance_mm": catalogue.DISTANCE_UNKNOWN,
    "t_min_mm": catalogue.MINIMUM_NOT_BY_PRESSURE,
    "thickness_mm": catalogue.GRID_HAS_GAPS,
    "external_loss_mm": catalogue.EXTERNAL_LOSS_LEFT_OUT,
}
_DOUBTS_IF_NOT_ASKED = {  # the other two arise only for an area
    "ffs_conditions_met": catalogue.CONDITIONS_UNCONFIRMED_INFO,
    "design_temperature_c": catalogue.PIPE_MAY_CARRY_LOADS_INFO,
    "allowable_stress_mpa": catalogue.STRESS_ESTIMATED_INFO,
    "t_min_mm": catalogue.MINIMUM_NOT_BY_PRESSURE_INFO,
    "external_loss_mm": catalogue.EXTERNAL_LOSS_LEFT_OUT_INFO,
}
_NOT_ACCEPTABLE_BY_METHOD = {
    "points": catalogue.CMLS_NOT_ACCEPTABLE,
    "thinnest": catalogue.THINNEST_CML_NOT_ACCEPTABLE,
}
_QUOTED_FIGURES = 6


def findings_of(rows: pl.DataFrame, as_of: date) -> list[pl.DataFrame]:
    """Return the findings on the rows that count, which are in the order of their keys."""
    flagged = rows.hstack(rows.select(_flags(as_of)))
    is_area = rows["area_id"].is_not_null().to_numpy()
    of_cmls = flagged[np.flatnonzero(~is_area)]
    of_areas = flagged[np.flatnonzero(is_area)]
    return [
        _not_acceptable(of_cmls),
        *findings.collect(of_cmls),
        *findings.collect(of_areas, "thin_areas"),
    ]


@lru_cache(maxsize=8)
def _flags(as_of: date) -> list[pl.Expr]:
    was_asked = given("area_id") | pl.col("is_loss_given")

    lost_since_mm = pl.col("rate_mm_y") * years_between(pl.col("date"), pl.lit(as_of))
    has_own_loss = pl.col("is_loss_given") & given("verdict")
    is_loss_spent = has_own_loss & (lost_since_mm > pl.col("future_loss_mm"))

    served_years = years_between(pl.col("service_start_date"), pl.col("date")).clip(1)
    from_new_mm_y = (pl.col("thickness_mm") - pl.col("min_thickness_mm")) / served_years
    # An engineer's own rate stands against the loss from new, but not against the area's surveys.
    shown_mm_y = pl.coalesce(
        "own_rate_mm_y", pl.when(blank("corrosion_rate_mm_y")).then(from_new_mm_y)
    )
    is_rate_low = given("area_id") & blank("against") & (2 * pl.col("rate_mm_y") < shown_mm_y)
    return [
        *_shortcomings(was_asked, _LACKING_IF_ASKED, _DOUBTS_IF_ASKED),
        *_shortcomings(~was_asked, _LACKING_IF_NOT_ASKED, _DOUBTS_IF_NOT_ASKED),
        catalogue.FUTURE_LOSS_SPENT.where(is_loss_spent, "future_loss_mm"),
        catalogue.RATE_TOO_LOW.where(is_rate_low, "corrosion_rate_mm_y", quote="rate_mm_y"),
    ]


def _shortcomings(
    where: pl.Expr, lacking: dict[str, Finding], doubts: dict[str, Finding]
) -> list[pl.Expr]:
    """Return the flags for what leaves these rows with no verdict, or with a provisional one."""
    flags = []
    for column, finding in lacking.items():
        lacks_it = blank("against") & (pl.col("lacking") == column)
        flags.append(finding.where(where & lacks_it, column, quote="area_id"))
    for column, finding in doubts.items():
        is_in_doubt = pl.col("provisional") & pl.col(DOUBT.format(column))
        flags.append(finding.where(where & is_in_doubt, column, quote="area_id"))
    return flags


def _not_acceptable(of_cmls: pl.DataFrame) -> pl.DataFrame:
    """Return a warning for each component whose CMLs, as one wall, do not pass."""
    not_passed = of_cmls.filter(pl.col("verdict").is_in(["rerate", "fails"]))
    if not_passed.is_empty():
        return findings.of_records([])
    not_passed = not_passed.select(
        KEY, SOURCE, ROW, "method", "min_thickness_mm", result=result_in_words()
    )
    found = [
        finding.on_rows(
            not_passed.filter(method=method),
            table="components",
            column="thickness_mm",
            value=pl.col("min_thickness_mm").round_sig_figs(_QUOTED_FIGURES),
            verdict=pl.col("result"),
        )
        for method, finding in _NOT_ACCEPTABLE_BY_METHOD.items()
    ]
    return findings.gather(found).sort(KEY)
