"""The five costs of a failure (Part 3, 4.12), and its injuries (4.13)."""

from functools import cache

import polars as pl

from rbi_calc.expressions import factor, surely
from rbi_calc.inputs.vocabulary import MATERIALS
from rbi_calc.lookup.tables import mapping

COSTS = (
    "cost_component",
    "cost_surroundings",
    "cost_production",
    "cost_injury",
    "cost_environment",
)
# Each price, and the amount that it multiplies
PRICES = {
    "equipment_cost_per_m2": "damage_area_m2",
    "production_cost_per_day": "outage_days",
    "population_per_m2": "injury_area_m2",
    "injury_cost": "cof_injuries",
    "cleanup_cost_per_m3": "spilt_m3",
}
# Damage to the surroundings adds an outage (4.12) of 10^a x (its cost in million USD)^b days.
_OUTAGE_A = 1.242
_OUTAGE_B = 0.585


def _priced(price: str) -> pl.Expr:
    """Return the amount times its price. A blank matters only if the other is not 0."""
    amount = pl.col(PRICES[price])
    is_free = surely(amount == 0) | surely(pl.col(price) == 0)
    return pl.when(is_free).then(0.0).otherwise(amount * pl.col(price))


@cache
def _cost_steps(currency_per_usd: float) -> list[dict[str, pl.Expr]]:
    """Return the columns of `with_costs`, in steps that each need the one before."""
    listed = mapping("part3/material_cost", "material_cost_factor")
    by_material = factor("material", {name: listed[name] for name in MATERIALS})
    repair = (
        pl.col("repair_usd")
        * pl.coalesce("material_cost_factor", by_material)
        * pl.col("cost_factor").fill_null(1)
        * currency_per_usd
    )
    # A tank bottom leaks into the ground, so it harms neither equipment nor people.
    is_bottom = pl.col("is_bottom")
    surroundings = pl.when(is_bottom).then(0.0).otherwise(_priced("equipment_cost_per_m2"))
    injury = pl.when(is_bottom).then(0.0).otherwise(_priced("injury_cost"))
    cleanup = (
        pl.when("is_tank")
        .then(pl.col("tank_cleanup_usd") * currency_per_usd)
        .otherwise(_priced("cleanup_cost_per_m3"))
    )
    own_days = pl.col("repair_days") * pl.col("outage_factor").fill_null(1)
    damage_million_usd = pl.col("cost_surroundings") * (1e-6 / currency_per_usd)
    surroundings_days = 10**_OUTAGE_A * damage_million_usd**_OUTAGE_B
    return [
        {
            "cof_injuries": pl.when(~is_bottom).then(_priced("population_per_m2")),
            "cost_component": repair,
            "cost_surroundings": surroundings,
            "cost_environment": cleanup,
        },
        {"outage_days": own_days + surroundings_days, "cost_injury": injury},
        {"cost_production": _priced("production_cost_per_day")},
        {"cof_financial": pl.sum_horizontal(COSTS, ignore_nulls=False)},
    ]


def with_costs(rows: pl.DataFrame, currency_per_usd: float) -> pl.DataFrame:
    """Add `COSTS` and their sum `cof_financial`, with `outage_days` and `cof_injuries`.

    Needs the weighted areas, `repair_usd`, `repair_days`, `spilt_m3` and `tank_cleanup_usd`.
    """
    for step in _cost_steps(currency_per_usd):
        rows = rows.with_columns(**step)
    return rows
