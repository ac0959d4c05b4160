"""The five costs of a failure (Part 3, 4.12), and its injuries (4.13)."""

from functools import cache

import polars as pl

from rbi_calc.expressions import factor, surely
from rbi_calc.inputs.vocabulary import MATERIALS
from rbi_calc.lookup.tables import mapping

COSTS = tuple(
    f"cost_{name}" for name in ("component", "surroundings", "production", "injury", "environment")
)
# Each price, and the result that is not computed without it
PRICES = {
    "equipment_cost_per_m2": "damage_area_m2",
    "production_cost_per_day": "outage_days",
    "population_per_m2": "injury_area_m2",
    "injury_cost": "cof_injuries",
    "cleanup_cost_per_m3": "spilt_m3",
}


@cache
def _priced(price: str) -> pl.Expr:
    """A blank price matters only where there is something to pay for."""
    amount = pl.col(PRICES[price])
    is_free = surely(amount == 0) | surely(pl.col(price) == 0)
    return pl.when(is_free).then(0.0).otherwise(amount * pl.col(price))


def with_costs(rows: pl.DataFrame, currency_per_usd: float) -> pl.DataFrame:
    """`rows` has the weighted areas, `repair_usd`, `repair_days`, and what was spilt."""
    factors = mapping("part3/material_cost", "material_cost_factor")
    metal = factor("material", {name: factors[name] for name in MATERIALS})
    on_the_ground = pl.col("is_bottom")
    millions = pl.col("cost_surroundings") * (1e-6 / currency_per_usd)
    return (
        rows.with_columns(
            cof_injuries=pl.when(~on_the_ground).then(_priced("population_per_m2")),
            cost_component=pl.col("repair_usd")
            * pl.coalesce("material_cost_factor", metal)
            * pl.col("cost_factor").fill_null(1)
            * currency_per_usd,
            cost_surroundings=pl.when(on_the_ground)
            .then(0.0)
            .otherwise(_priced("equipment_cost_per_m2")),
            cost_environment=pl.when("is_tank")
            .then(pl.col("tank_cleanup_usd") * currency_per_usd)
            .otherwise(_priced("cleanup_cost_per_m3")),
        )
        .with_columns(
            outage_days=pl.col("repair_days") * pl.col("outage_factor").fill_null(1)
            + 10**1.242 * millions**0.585,
            cost_injury=pl.when(on_the_ground).then(0.0).otherwise(_priced("injury_cost")),
        )
        .with_columns(cost_production=_priced("production_cost_per_day"))
        .with_columns(cof_financial=pl.sum_horizontal(COSTS, ignore_nulls=False))
    )
