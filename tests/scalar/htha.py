"""High-temperature hydrogen attack: section 19 of the 3rd edition (other-damage.md)."""

from scalar.lookup import HIGH, LEVEL_NAMES, LOW, MEDIUM, NONE, interpolate

SCREEN_TEMPERATURE_C = 177
SCREEN_PRESSURE_MPA = 0.345
DF = {HIGH: 5000, MEDIUM: 2000, LOW: 100, NONE: 0}

# Approximate Nelson curves, in C by hydrogen partial pressure in MPa
_SHARED_BY_THE_1CR_STEELS = {
    8.618: 451, 8.791: 429, 8.963: 415, 9.308: 397, 9.653: 385, 10.342: 369, 11.032: 358,
    12.411: 344, 15.168: 342, 17.237: 340, 17.926: 329,
}  # fmt: skip
_CURVE_3CR = {0.345: 672, 12.066: 515, 12.411: 510}
_CURVE_6CR = {0.345: 701, 7.239: 631, 7.584: 604}
CURVES = {
    "cr1_mo05": {0.345: 585, 4.826: 477, 8.274: 477} | _SHARED_BY_THE_1CR_STEELS,
    "cr125_mo05": {0.345: 616, 8.274: 510} | _SHARED_BY_THE_1CR_STEELS,
    "cr225_mo1": {0.345: 644, 13.445: 465, 13.79: 457},
    "cr3_mo1": _CURVE_3CR,
    "cr5": _CURVE_3CR,
    "cr6_mo05": _CURVE_6CR,
    "cr7": _CURVE_6CR,
    "cr9": _CURVE_6CR,
}


def susceptibility(item):
    """Return the level by the margin under the steel's curve, or None outside the screen."""
    if "htha_damage" in item:
        return HIGH
    if "htha_susceptibility" in item:
        return LEVEL_NAMES.index(item["htha_susceptibility"])
    pressure_mpa = item.get("h2_partial_pressure_mpa", 0)
    is_hot = item.max_temperature_c > SCREEN_TEMPERATURE_C
    if not (item.is_ferritic and is_hot and pressure_mpa > SCREEN_PRESSURE_MPA):
        return None
    if item["material"] in ("carbon_steel", "c_mo05"):
        return HIGH
    if "htha_curve_temperature_c" in item:
        curve_c = item["htha_curve_temperature_c"]
    elif item["material"] in CURVES:
        curve_c = interpolate(CURVES[item["material"]], pressure_mpa)
    else:
        return HIGH

    margin_c = curve_c - item.max_temperature_c
    if margin_c <= 0:
        return HIGH
    if margin_c <= 27.8:
        return MEDIUM
    return LOW if margin_c <= 55.6 else NONE


def damage_factor(item):
    """Return the susceptibility and its DF."""
    level = susceptibility(item)
    if level is None:
        return None
    return {"susceptibility": LEVEL_NAMES[level], "df": DF[level]}
