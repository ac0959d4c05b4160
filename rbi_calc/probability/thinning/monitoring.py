"""Credit for on-line monitoring, Part 2, Table 4.9."""

from functools import cache

import polars as pl

from rbi_calc.expressions import M_S_PER_FT_S, Step, blank, either, factor, given, possibly, step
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
# The mechanism's name in Table 4.9. Any that is not listed is "other".
_FAMILY = {
    "hcl": "hcl",
    "sulfidic": "sulfidic",
    "h2s_h2": "h2s_h2",
    "sulfuric_acid": "sulfuric_acid",
    "hf": "hf",
    "amine": "amine",
    "sour_water": "sour_water",
    "alkaline_sour_water": "sour_water",
    "acid_sour_water": "sour_water",
}
# Above these, the table's row for high velocity applies
_ACID_ON_STEEL_FT_S = 3
_ACID_ON_STAINLESS_FT_S = 5
_ACID_ON_ALLOY_FT_S = 7
_SOUR_WATER_FT_S = 20
_RICH_AMINE_M_S = 1.5  # for amine, see docs/method/thinning.md
_LEAN_AMINE_M_S = 6.0
_ROUNDING_M_S = 1e-9
_TOGETHER = "variables_with_probes"  # a factor for two methods that are used together
_UNMONITORED = step(f_om=pl.lit(1.0))


def factor_steps(components: pl.DataFrame, factors: Factors) -> list[Step]:
    """Return the steps that add `f_om`: the largest factor of the methods in use, and at least 1.

    The study's own `factors` replace those of the table.
    """
    if not components["monitoring"].count():
        return [_UNMONITORED]
    is_used = {
        method: includes("monitoring", method)
        for method in MONITORING_METHODS
        if method != _TOGETHER
    }
    is_used[_TOGETHER] = is_used["process_variables"] & is_used["probes"]
    credits = []
    for method, in_use in is_used.items():
        by_row = mapping("part2/table_4_9", method)
        by_row |= {row: own[method] for row, own in factors.monitoring.items() if method in own}
        credits.append(pl.when(in_use).then(factor("monitoring_row", by_row)))
    return [*_table_row_steps(), step(f_om=pl.max_horizontal(1.0, *credits))]


@cache
def _table_row_steps() -> list[Step]:
    """Return the steps to `monitoring_row`, the row of Table 4.9 for the mechanism and velocity."""
    is_monitored = given("monitoring")
    mechanism = pl.coalesce(
        pl.col("thinning_mechanism").cast(pl.String), "calculated_mechanism", pl.lit("other")
    )
    family = pl.col("family")
    is_fast = possibly(pl.col("velocity_m_s") > pl.col("limit_m_s") + _ROUNDING_M_S)
    with_velocity = family + either(is_fast, "_high_velocity", "_low_velocity")
    return [
        step(
            assumed(
                "thinning_mechanism",
                "other, which earns no monitoring credit",
                is_monitored & blank("calculated_mechanism"),
            ),
            family=mechanism.replace_strict(_FAMILY, default="other"),
        ),
        step(
            *defaults("amine_solution", when=is_monitored & (family == "amine")),
            limit_m_s=_velocity_limit_m_s(family),
        ),
        step(
            assumed("velocity_m_s", "the most severe reading", is_monitored & given("limit_m_s")),
            monitoring_row=pl.when(given("limit_m_s")).then(with_velocity).otherwise(family),
        ),
    ]


def _velocity_limit_m_s(family: pl.Expr) -> pl.Expr:
    """Return the highest velocity that is low; null where the table does not ask for it."""
    material = pl.col("material")
    in_acid_ft_s = (
        pl.when(material.is_in(FERRITIC))
        .then(_ACID_ON_STEEL_FT_S)
        .when(material.is_in(AUSTENITIC + FERRITIC_STAINLESS))
        .then(_ACID_ON_STAINLESS_FT_S)
        .otherwise(_ACID_ON_ALLOY_FT_S)
    )
    return (
        pl.when(family == "sulfuric_acid")
        .then(in_acid_ft_s * M_S_PER_FT_S)
        .when(family == "sour_water")
        .then(_SOUR_WATER_FT_S * M_S_PER_FT_S)
        .when(family == "amine")
        .then(either(pl.col("amine_solution") == "rich", _RICH_AMINE_M_S, _LEAN_AMINE_M_S))
    )
