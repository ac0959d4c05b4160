"""Hydrogen stress cracking in hydrofluoric acid: 2.C.7."""

from scalar import cracking
from scalar.lookup import HIGH, LOW, MEDIUM, NONE, Band, above, below, worst_in_row

# Table 2.C.7.2
HARDNESS_HB = (below(200), Band(200, 237), above(237))
AS_WELDED = (LOW, MEDIUM, HIGH)
WITH_PWHT = (NONE, LOW, HIGH)


def susceptibility(item):
    """Return the level of step 1, or None outside the screen of 2.C.7.3."""
    if not (item.is_ferritic and item.get("hf_present")):
        return None
    row = WITH_PWHT if item.get("pwht") else AS_WELDED
    return worst_in_row(row, HARDNESS_HB, item.get("hardness_hb"))


def damage_factor(item):
    """Return the steps of Eq. 2.C.6."""
    return cracking.damage_factor(item, "hsc_hf", susceptibility(item))
