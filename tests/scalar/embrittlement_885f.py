"""885 F embrittlement: section 22 of the 3rd edition (other-damage.md)."""

from scalar import brittle
from scalar.lookup import interpolate

DEFAULT_REFERENCE_C = 28

# By T - T_ref in C. Past the last row the DF is 0.
DF = {
    -56: 1381,
    -44: 1216,
    -33: 1022,
    -22: 806,
    -11: 581,
    0: 371,
    11: 200,
    22: 87,
    33: 30,
    44: 8,
    56: 2,
}


def damage_factor(item):
    """Return the DF of a ferritic stainless steel that runs at 371 to 566 C."""
    if item["material"] not in ("cr12", "cr17") or not item.runs_in(371, 566):
        return None
    reference_c = item.get("reference_temperature_c", DEFAULT_REFERENCE_C)
    margin_c = brittle.embrittled_temperature_c(item) - reference_c
    return {"df": 0 if margin_c > max(DF) else interpolate(DF, margin_c)}
