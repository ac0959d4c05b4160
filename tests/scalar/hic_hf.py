"""Hydrogen-induced cracking in hydrofluoric acid: 2.C.6."""

from scalar import cracking
from scalar.hic_h2s import steel_kind
from scalar.lookup import HIGH, LOW, MEDIUM

# Table 2.C.6.2
AS_WELDED = {"high sulfur": HIGH, "low sulfur": HIGH, "seamless": LOW}
WITH_PWHT = {"high sulfur": HIGH, "low sulfur": MEDIUM, "seamless": LOW}


def susceptibility(item):
    """Return the level of step 1, or None outside the screen of 2.C.6.3."""
    if not (item.is_ferritic and item.get("hf_present")):
        return None
    table = WITH_PWHT if item.get("pwht") else AS_WELDED
    return table[steel_kind(item)]


def damage_factor(item):
    """Return the steps of Eq. 2.C.5."""
    f_om = cracking.hic_monitoring_factor(item)
    return cracking.damage_factor(item, "hic_hf", susceptibility(item), f_om=f_om)
