"""Credit for on-line monitoring, Part 2, Table 4.9."""

import polars as pl

from rbi_calc.expressions import M_S_PER_FT_S, blank, either, factor, given, possibly
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, includes
from rbi_calc.inputs.vocabulary import AUSTENITIC, FERRITIC, FERRITIC_STAINLESS
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.study import MONITORING_METHODS, Factors

NEEDS = (
    "monitoring",
    "thinning_mechanism",
    "calculated_mechanism",
    "velocity_m_s",
    "material",
    "amine_solution",
)
_FAMILY = {
    name: name
    for name in ("hcl", "sulfidic", "h2s_h2", "sulfuric_acid", "hf", "sour_water", "amine")
} | {
    "alkaline_sour_water": "sour_water",
    "acid_sour_water": "sour_water",
}


def monitoring_factor(components: pl.DataFrame, factors: Factors) -> pl.DataFrame:
    """Add `f_om`, the largest factor that applies."""
    if not components["monitoring"].count():
        return components.with_columns(f_om=1.0, monitoring_row=pl.lit(None, pl.String))
    family = pl.col("family")
    material = pl.col("material")
    monitored = given("monitoring")
    acid_limit_ft_s = (
        pl.when(material.is_in(FERRITIC))
        .then(3)
        .when(material.is_in(AUSTENITIC + FERRITIC_STAINLESS))
        .then(5)
        .otherwise(7)
    )
    limit_m_s = (
        pl.when(family == "sulfuric_acid")
        .then(acid_limit_ft_s * M_S_PER_FT_S)
        .when(family == "sour_water")
        .then(20 * M_S_PER_FT_S)
        .when(family == "amine")
        .then(either(pl.col("amine_solution") == "rich", 1.5, 6.0))
    )
    speed = either(
        possibly(pl.col("velocity_m_s") > pl.col("limit_m_s") + 1e-9),
        "_high_velocity",
        "_low_velocity",
    )
    used = {method: includes("monitoring", method) for method in MONITORING_METHODS[:3]}
    used["variables_with_probes"] = used["process_variables"] & used["probes"]
    credits = []
    for method, in_use in used.items():
        owners = {
            row: given_[method] for row, given_ in factors.monitoring.items() if method in given_
        }
        credits.append(
            pl.when(in_use).then(
                factor("monitoring_row", mapping("part2/table_4_9", method) | owners)
            )
        )
    return (
        components.with_columns(
            assumed(
                "thinning_mechanism",
                "other, which earns no monitoring credit",
                monitored & blank("calculated_mechanism"),
            ),
            family=pl.coalesce(
                pl.col("thinning_mechanism").cast(pl.String),
                "calculated_mechanism",
                pl.lit("other"),
            ).replace_strict(_FAMILY, default="other"),
        )
        .with_columns(
            *defaults("amine_solution", when=monitored & (family == "amine")), limit_m_s=limit_m_s
        )
        .with_columns(
            assumed("velocity_m_s", "the most severe reading", monitored & given("limit_m_s")),
            monitoring_row=pl.when(given("limit_m_s")).then(family + speed).otherwise(family),
        )
        .with_columns(f_om=pl.max_horizontal(1.0, *credits))
    )
