"""Hydrogen-induced cracking in wet H2S: 2.C.9."""

import math

from scalar import cracking, wet_h2s
from scalar.lookup import HIGH, LOW, MEDIUM

# Table 2.C.9.3, by environmental severity
AS_WELDED = {
    HIGH: {"high sulfur": HIGH, "low sulfur": HIGH, "seamless": MEDIUM},
    MEDIUM: {"high sulfur": HIGH, "low sulfur": MEDIUM, "seamless": LOW},
    LOW: {"high sulfur": MEDIUM, "low sulfur": LOW, "seamless": LOW},
}
WITH_PWHT = {
    HIGH: {"high sulfur": HIGH, "low sulfur": MEDIUM, "seamless": LOW},
    MEDIUM: {"high sulfur": MEDIUM, "low sulfur": LOW, "seamless": LOW},
    LOW: {"high sulfur": LOW, "low sulfur": LOW, "seamless": LOW},
}


def steel_kind(item):
    """Return the column of Tables 2.C.9.3 and 2.C.6.2. Unknown sulfur is high."""
    if item.get("product_form") == "seamless":
        return "seamless"
    return "high sulfur" if item.get("steel_sulfur_pct", math.inf) > 0.01 else "low sulfur"


def level_for_severity(item, severity):
    """Return the level of step 2."""
    table = WITH_PWHT if item.get("pwht") else AS_WELDED
    return table[severity][steel_kind(item)]


def damage_factor(item):
    """Return the steps of Eq. 2.C.8."""
    level = wet_h2s.susceptibility(item, level_for_severity)
    return cracking.damage_factor(item, "hic_h2s", level, f_om=cracking.hic_monitoring_factor(item))
