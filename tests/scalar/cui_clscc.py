"""Chloride cracking of austenitic steel under insulation: 2.D.5."""

from scalar import cracking
from scalar.external_clscc import worst_level
from scalar.lookup import HIGH, LOW, MEDIUM, NONE, Band, clamp_level

# Table 2.D.5.2, by temperature in C
LEVEL = {
    Band(49, 93): {"severe": HIGH, "moderate": HIGH, "mild": MEDIUM, "dry": LOW},
    Band(93, 149): {"severe": HIGH, "moderate": MEDIUM, "mild": LOW, "dry": NONE},
}
COMPLEXITY_STEP = {"below_average": -1, "average": 0, "above_average": 1}
CONDITION_STEP = {"below_average": 1, "average": 0, "above_average": -1}


def susceptibility(item):
    """Return the level of step 1, or None outside the screen of 2.D.5.3."""
    level = worst_level(item, LEVEL)
    if level is None or not item.is_insulated:
        return None
    level += COMPLEXITY_STEP[item.get("complexity", "average")]
    level += CONDITION_STEP[item.get("insulation_condition", "average")]
    if item.get("chloride_free_insulation"):
        level -= 1
    return clamp_level(level)


def damage_factor(item):
    """Return the steps of Eq. 2.D.37."""
    return cracking.damage_factor(item, "cui_clscc", susceptibility(item), coated=True)
