"""Sigma phase embrittlement: section 23 of the 3rd edition (other-damage.md)."""

from scalar import brittle
from scalar.lookup import column_of, interpolate

# By the cold temperature in C
AMOUNTS = ("low", "medium", "high")
DF = {
    -46: (1.1, 34, 4196),
    -18: (1, 20, 4196),
    10: (0.9, 11, 4196),
    38: (0.6, 7, 4196),
    66: (0.3, 5, 3871),
    93: (0.1, 3, 3202),
    204: (0, 1.3, 1333),
    316: (0, 0.9, 481),
    427: (0, 0.2, 160),
    538: (0, 0, 53),
    649: (0, 0, 18),
}


def amount(item):
    """Return the column for the share of sigma phase. An unknown share is high."""
    if "sigma_pct" not in item or item["sigma_pct"] >= 10:
        return "high"
    return "medium" if item["sigma_pct"] >= 5 else "low"


def damage_factor(item):
    """Return the DF of an austenitic steel that runs at 593 to 927 C."""
    if not item.is_austenitic or not item.runs_in(593, 927):
        return None
    by_temperature = column_of(DF, AMOUNTS, amount(item))
    return {"df": interpolate(by_temperature, brittle.embrittled_temperature_c(item))}
