"""What a person should know about the choice of a thinning rate."""

from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given, positive
from rbi_calc.findings import flag, guess, warning
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS

_FAR_ABOVE = 2
_GENERAL_WITHIN_MM = 1.27


def cladding_findings(rate: pl.Expr, *, is_limited: pl.Expr) -> list[pl.Expr]:
    """Return the flags for the cladding's `rate`, which is null where no cladding is left."""
    return [
        guess(
            positive("cladding_left_mm") & rate.is_null(),
            "cladding_rate_mm_y is blank; assumed that the cladding gives no protection. Fill it "
            "in, or give cladding_material.",
            "cladding_rate_mm_y",
        ),
        warning(
            "wall_limits_rate",
            is_limited,
            "The cladding is taken to thin at the highest rate that its readings allow. Give "
            "cladding_rate_mm_y, or read it again.",
            "cladding_rate_mm_y",
            "cladding_limit_mm_y",
        ),
        warning(
            "higher_rate",
            pl.col("calculated_cladding_rate_mm_y") > _FAR_ABOVE * rate,
            "The cladding's calculated rate is over twice the one in use. Review it.",
            "cladding_rate_mm_y",
            "calculated_cladding_rate_mm_y",
        ),
    ]


@cache
def rate_findings() -> list[pl.Expr]:
    """Return the flags for components whose rate and starting thickness are chosen."""
    source = pl.col("rate_source")
    in_use = pl.col("rate_mm_y")
    is_limited = (source == "calculated") & (in_use < pl.col("calculated_rate_mm_y"))
    at_surface = pl.coalesce("cladding_rate_mm_y", in_use)
    rivals = [
        ("measured_rate_mm_y", at_surface, "The measured rate", "Check rate_basis."),
        (
            "corrosion_rate_mm_y",
            in_use,
            "The assigned rate",
            'To use it, set rate_basis to "assigned".',
        ),
        (
            "calculated_rate_mm_y",
            pl.when(~is_limited).then(in_use),
            "The calculated rate",
            "The process may have changed; review the rate.",
        ),
        (
            "replaced_part_rate_mm_y",
            in_use,
            "The rate of the part that this one replaced",
            "Unless the material or service has changed, assign that rate.",
        ),
        ("lifetime_rate_mm_y", in_use, "The loss since new", "Check rate_basis and thickness_mm."),
    ]
    return [
        flag(
            "error",
            "no_rate",
            blank("rate_mm_y"),
            "There is no corrosion rate. Give corrosion_rate_mm_y, thickness readings, or process "
            "data from which Annex 2.B yields one.",
            "corrosion_rate_mm_y",
        ),
        guess(
            source == "furnished",
            "There is no measured, assigned or calculated rate; assumed the loss from the "
            "furnished thickness over the time in service. Assign a rate to replace the guess.",
            "corrosion_rate_mm_y",
        ),
        guess(
            (source != pl.col("rate_basis")) & ~positive("cladding_thickness_mm"),
            "The source that rate_basis names gives no rate; assumed the next source. Supply the "
            "data, or clear rate_basis.",
            "rate_basis",
        ),
        warning(
            "lifetime_rate",
            (source == "lifetime") & (in_use > _FAR_ABOVE * pl.col("basis_rate_mm_y")),
            "The loss since new gives over twice the measured, assigned or calculated rate, and is "
            "used in its place. Check thickness_mm; if the service has changed, give "
            "service_change_date.",
            "corrosion_rate_mm_y",
            "lifetime_rate_mm_y",
        ),
        warning(
            "wall_limits_rate",
            is_limited,
            "The calculated rate would have taken more metal than the readings allow, so the "
            "highest rate that they do allow is used. Review the process data, or assign a rate.",
            "corrosion_rate_mm_y",
            "rate_mm_y",
        ),
        flag(
            "info",
            "short_trend",
            given("measured_rate_mm_y")
            & blank("rate_basis")
            & ~positive("cladding_thickness_mm")
            & source.is_in(["assigned", "furnished"]),
            "The readings span under two years, so gauge error may hide their loss. The expected "
            "rate stands, up to what it could hide, until a later survey.",
            "corrosion_rate_mm_y",
            "rate_mm_y",
        ),
        warning(
            "earlier_service",
            given("service_change_date")
            & source.is_in(["measured", "lifetime"])
            & ~pl.col("since_service_change"),
            "The readings since the service changed do not yet span 180 days, so the rate is that "
            "of the earlier service. If the new one is harsher, assign a rate and set rate_basis.",
            "service_change_date",
        ),
        warning(
            "stale_cml",
            (pl.col("last_survey") - pl.col("start_date")).dt.total_days() > CAMPAIGN_DAYS,
            "The starting thickness is from a CML that the latest survey left out. Read it again, "
            "or mark its readings inactive.",
            "cml_id",
            "start_cml",
        ),
        warning(
            "looks_local",
            ~pl.col("thinning_is_local") & (pl.col("spread_mm") > _GENERAL_WITHIN_MM + 1e-9),
            "Thinning is taken as general, but the CMLs' losses differ by over 1.27 mm (Table "
            "4.4). Spot readings may miss the thinnest wall; consider setting it to local.",
            "thinning_type",
            "spread_mm",
        ),
        warning(
            "higher_rate",
            pl.col("sure_rate_mm_y") > _FAR_ABOVE * at_surface + 1e-12,
            "The short-term rate is over twice the rate in use. Corrosion may be speeding up.",
            "short_term_rate_mm_y",
        ),
        *(
            warning(
                "higher_rate",
                pl.col(name) > _FAR_ABOVE * used + 1e-12,
                f"{label} is over twice the rate in use. {advice}",
                name,
            )
            for name, used, label, advice in rivals
        ),
    ]
