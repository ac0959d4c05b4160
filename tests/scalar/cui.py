"""Corrosion of ferritic steel under insulation: 2.D.3."""

from scalar import external_loss
from scalar.lookup import column_of, interpolate

# Table 2.D.3.2M, in mm/y by temperature in C
BASE_RATE = {
    # severe, moderate, mild, dry
    -12: (0, 0, 0, 0),
    -8: (0.076, 0.025, 0, 0),
    6: (0.254, 0.127, 0.076, 0.025),
    32: (0.254, 0.127, 0.076, 0.025),
    71: (0.508, 0.254, 0.127, 0.051),
    107: (0.254, 0.127, 0.025, 0.025),
    135: (0.254, 0.051, 0.025, 0),
    162: (0.127, 0.025, 0, 0),
    176: (0, 0, 0, 0),
}
# F_INS, Table 2.D.3.3
INSULATION_FACTOR = {
    "unknown": 1.25,
    "asbestos": 1.5,
    "cellular_glass": 0.75,
    "expanded_perlite": 1.0,
    "fiberglass": 1.25,
    "type_e_fiberglass": 1.25,
    "mineral_wool": 1.25,
    "mineral_wool_water_resistant": 1.25,
    "calcium_silicate": 1.25,
    "flexible_aerogel": 1.25,
    "microporous_blanket": 1.0,
    "intumescent_coating": 0.75,
    "cementitious_coating": 1.0,
}
# Note 2 of that table, and the types that it marks
ASTM_C1617_FACTOR = 0.75
ASTM_C1617_TYPES = ("calcium_silicate", "flexible_aerogel")
COMPLEXITY_FACTOR = {"below_average": 0.75, "average": 1.0, "above_average": 1.25}  # F_CM
CONDITION_FACTOR = {"below_average": 1.25, "average": 1.0, "above_average": 0.75}  # F_IC


def insulation_factor(item):
    """Return F_INS."""
    insulation_type = item.get("insulation_type", "unknown")
    if insulation_type in ASTM_C1617_TYPES and item.get("insulation_astm_c1617"):
        return ASTM_C1617_FACTOR
    return INSULATION_FACTOR[insulation_type]


def table_rate(item, temperature_c):
    """Return C_r of Eq. 2.D.14, in mm/y."""
    rates = column_of(BASE_RATE, external_loss.DRIVERS, item.driver)
    return (
        interpolate(rates, temperature_c)
        * insulation_factor(item)
        * COMPLEXITY_FACTOR[item.get("complexity", "average")]
        * CONDITION_FACTOR[item.get("insulation_condition", "average")]
        * external_loss.wetting_factor(item)
    )


def damage_factor(item):
    """Return the steps of the CUI DF (2.D.3.6.3)."""
    if not item.is_insulated:
        return None
    return external_loss.damage_factor(item, "cui", table_rate)
