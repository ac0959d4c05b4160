"""Sulfide stress cracking: 2.C.10."""

from scalar import cracking, wet_h2s
from scalar.lookup import HIGH, LOW, MEDIUM, NONE, Band, above, below, worst_in_row

# Table 2.C.10.3, by environmental severity
HARDNESS_HB = (below(200), Band(200, 237), above(237))
AS_WELDED = {
    HIGH: (LOW, MEDIUM, HIGH),
    MEDIUM: (LOW, MEDIUM, HIGH),
    LOW: (LOW, LOW, MEDIUM),
}
WITH_PWHT = {
    HIGH: (NONE, LOW, MEDIUM),
    MEDIUM: (NONE, NONE, LOW),
    LOW: (NONE, NONE, NONE),
}


def level_for_severity(item, severity):
    """Return the level of step 2."""
    table = WITH_PWHT if item.get("pwht") else AS_WELDED
    return worst_in_row(table[severity], HARDNESS_HB, item.get("hardness_hb"))


def damage_factor(item):
    """Return the steps of Eq. 2.C.9."""
    return cracking.damage_factor(item, "ssc", wet_h2s.susceptibility(item, level_for_severity))
