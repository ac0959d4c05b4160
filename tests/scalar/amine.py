"""Amine cracking: 2.C.3. The draft lacks Figure 2.C.3.1; cracking.md says where this is from."""

from scalar import cracking
from scalar.lookup import HIGH, LOW, MEDIUM, NONE


def susceptibility(item):
    """Return the level of step 1, or None outside the screen of 2.C.3.3."""
    if not (item.is_ferritic and "amine_type" in item):
        return None
    if item.get("pwht") or item.get("amine_solution", "lean") != "lean":
        return NONE

    temperature_f = item.max_temperature_c * 1.8 + 32
    is_heated = item.get("heat_traced") or item.get("steamed_out")
    if item["amine_type"] in ("mea", "dipa"):
        if temperature_f > 180:
            return HIGH
        return MEDIUM if temperature_f >= 100 or is_heated else LOW
    if item["amine_type"] == "dea":
        if temperature_f > 180:
            return MEDIUM
        return LOW if temperature_f >= 140 or is_heated else NONE
    return LOW if temperature_f > 180 or is_heated else NONE


def damage_factor(item):
    """Return the steps of Eq. 2.C.2."""
    return cracking.damage_factor(item, "amine", susceptibility(item))
