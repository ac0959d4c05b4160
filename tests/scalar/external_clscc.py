"""Chloride cracking of bare austenitic steel from the outside: 2.D.4."""

from scalar import cracking
from scalar.lookup import HIGH, LOW, MEDIUM, NONE, Band

# Table 2.D.4.2, by temperature in C
LEVEL = {
    Band(49, 93): {"severe": HIGH, "moderate": MEDIUM, "mild": LOW, "dry": NONE},
    Band(93, 149): {"severe": MEDIUM, "moderate": LOW, "mild": LOW, "dry": NONE},
}


def worst_level(item, table):
    """Return the worst level in a table of this form, or None outside the screen of 2.D.4.3."""
    if not item.is_austenitic or item.driver == "none" or item.is_tank_bottom:
        return None
    levels = []
    for temperature_c in item.external_temperatures_c:
        levels += [row[item.driver] for band, row in table.items() if temperature_c in band]
    return max(levels, default=None)


def damage_factor(item):
    """Return the steps of Eq. 2.D.32."""
    level = None if item.is_insulated else worst_level(item, LEVEL)
    return cracking.damage_factor(item, "external_clscc", level, coated=True)
