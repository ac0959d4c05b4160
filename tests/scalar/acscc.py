"""Alkaline carbonate cracking: 2.C.2."""

from scalar import cracking
from scalar.lookup import (
    HIGH,
    LOW,
    MEDIUM,
    NONE,
    Band,
    above,
    below,
    strictly_between,
    worst_in_table,
)

# Table 2.C.2.2 without PWHT, by pH. With PWHT every cell is None.
CARBONATE_PPM = (below(10), strictly_between(10, 100), strictly_between(100, 1000), above(1000))
AS_WELDED = {
    below(7.5): (NONE, NONE, NONE, NONE),
    Band(7.5, 8.0): (NONE, NONE, LOW, LOW),
    Band(8.0, 8.5): (NONE, LOW, MEDIUM, HIGH),
    Band(8.5, 9.0): (LOW, MEDIUM, HIGH, HIGH),
    Band(9.0, 9.5): (MEDIUM, HIGH, HIGH, HIGH),
    above(9.5): (HIGH, HIGH, HIGH, HIGH),
}


def susceptibility(item):
    """Return the level of step 1, or None outside the screen. The table holds the limit on pH."""
    if not (item.is_ferritic and item.has_water and "carbonate_ppm" in item):
        return None
    if item.get("pwht"):
        return NONE
    return worst_in_table(AS_WELDED, item.get("ph"), CARBONATE_PPM, item["carbonate_ppm"])


def damage_factor(item):
    """Return the steps of Eq. 2.C.1."""
    return cracking.damage_factor(item, "acscc", susceptibility(item))
