"""What a person should know about the choice of a thinning rate."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, blank, given, positive, step
from rbi_calc.findings import Finding
from rbi_calc.findings.catalogue import thinning as catalogue
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS

_FAR_ABOVE = 2  # times the rate in use (ours)
_GENERAL_WITHIN_MM = 1.27  # Table 4.4
_ROUNDING_MM = 1e-9
_ROUNDING_MM_Y = 1e-12


def cladding_findings(rate: pl.Expr, *, is_limited: pl.Expr) -> Step:
    """Return the flags for the cladding's `rate`, which is null where no cladding is left."""
    has_no_rate = positive("cladding_left_mm") & rate.is_null()
    calculated_is_higher = pl.col("calculated_cladding_rate_mm_y") > _FAR_ABOVE * rate
    return step(
        catalogue.NO_CLADDING_RATE.where(has_no_rate, "cladding_rate_mm_y"),
        catalogue.WALL_LIMITS_CLADDING_RATE.where(
            is_limited, "cladding_rate_mm_y", quote="cladding_limit_mm_y"
        ),
        catalogue.HIGHER_CALCULATED_CLADDING_RATE.where(
            calculated_is_higher, "cladding_rate_mm_y", quote="calculated_cladding_rate_mm_y"
        ),
    )


@cache
def rate_findings() -> Step:
    """Return the flags for components whose rate and starting thickness are chosen."""
    source = pl.col("rate_source")
    in_use = pl.col("rate_mm_y")
    at_surface = pl.coalesce("cladding_rate_mm_y", in_use)  # what readings see
    is_unclad = ~positive("cladding_thickness_mm")

    basis_is_unmet = (source != pl.col("rate_basis")) & is_unclad
    lifetime_is_far_above = (source == "lifetime") & (
        in_use > _FAR_ABOVE * pl.col("basis_rate_mm_y")
    )
    is_limited = (source == "calculated") & (in_use < pl.col("calculated_rate_mm_y"))
    trend_is_short = (
        given("measured_rate_mm_y")
        & blank("rate_basis")
        & is_unclad
        & source.is_in(["assigned", "furnished"])
    )
    is_of_earlier_service = (
        given("service_change_date")
        & source.is_in(["measured", "lifetime"])
        & ~pl.col("since_service_change")
    )
    start_is_stale = (pl.col("last_survey") - pl.col("start_date")).dt.total_days() > CAMPAIGN_DAYS
    looks_local = ~pl.col("thinning_is_local") & (
        pl.col("spread_mm") > _GENERAL_WITHIN_MM + _ROUNDING_MM
    )
    return step(
        catalogue.NO_RATE.where(blank("rate_mm_y"), "corrosion_rate_mm_y"),
        catalogue.RATE_FROM_FURNISHED_WALL.where(source == "furnished", "corrosion_rate_mm_y"),
        catalogue.RATE_BASIS_GIVES_NO_RATE.where(basis_is_unmet, "rate_basis"),
        catalogue.LIFETIME_RATE_IS_USED.where(
            lifetime_is_far_above, "corrosion_rate_mm_y", quote="lifetime_rate_mm_y"
        ),
        catalogue.WALL_LIMITS_RATE.where(is_limited, "corrosion_rate_mm_y", quote="rate_mm_y"),
        catalogue.SHORT_TREND.where(trend_is_short, "corrosion_rate_mm_y", quote="rate_mm_y"),
        catalogue.RATE_OF_EARLIER_SERVICE.where(is_of_earlier_service, "service_change_date"),
        catalogue.STALE_CML.where(start_is_stale, "cml_id", quote="start_cml"),
        catalogue.LOOKS_LOCAL.where(looks_local, "thinning_type", quote="spread_mm"),
        catalogue.HIGHER_SHORT_TERM_RATE.where(
            _is_far_above("sure_rate_mm_y", at_surface), "short_term_rate_mm_y"
        ),
        _if_far_above(catalogue.HIGHER_MEASURED_RATE, "measured_rate_mm_y", at_surface),
        _if_far_above(catalogue.HIGHER_ASSIGNED_RATE, "corrosion_rate_mm_y", in_use),
        _if_far_above(
            catalogue.HIGHER_CALCULATED_RATE,
            "calculated_rate_mm_y",
            pl.when(~is_limited).then(in_use),  # a limited one has its own finding
        ),
        _if_far_above(catalogue.HIGHER_RATE_OF_REPLACED_PART, "replaced_part_rate_mm_y", in_use),
        _if_far_above(catalogue.HIGHER_LIFETIME_RATE, "lifetime_rate_mm_y", in_use),
    )


def _is_far_above(column: str, in_use: pl.Expr) -> pl.Expr:
    return pl.col(column) > _FAR_ABOVE * in_use + _ROUNDING_MM_Y


def _if_far_above(finding: Finding, column: str, in_use: pl.Expr) -> pl.Expr:
    return finding.where(_is_far_above(column, in_use), column)
