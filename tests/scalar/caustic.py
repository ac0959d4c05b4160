"""Caustic cracking: 2.C.4. The draft lacks Figure 2.C.4.2; cracking.md says where this is from."""

from scalar import cracking
from scalar.lookup import HIGH, LOW, MEDIUM, NONE, interpolate

# The top of Area A in Figure 2.C.4.1M, in C by weight % of NaOH
AREA_A_LIMIT_C = {
    0: 82.2,
    5: 80.5,
    10: 77.9,
    15: 74.3,
    20: 69.9,
    25: 65.2,
    30: 60.1,
    35: 55.3,
    40: 51.2,
    45: 48.3,
    50: 47.3,
}
LIMIT_BEYOND_THE_FIGURE_C = 46  # 2.C.4.2
DILUTE_BELOW_PCT = 5


def is_in_area_a(item):
    """Return whether the maximum temperature is under the figure's lower curve."""
    if item["caustic_pct"] > max(AREA_A_LIMIT_C):
        return item.max_temperature_c < LIMIT_BEYOND_THE_FIGURE_C
    return item.max_temperature_c < interpolate(AREA_A_LIMIT_C, item["caustic_pct"])


def susceptibility(item):
    """Return the level of step 1, or None outside the screen of 2.C.4.3."""
    if not (item.is_ferritic and item.get("caustic_pct", 0) > 0):
        return None
    if item.get("pwht"):
        return NONE
    is_dilute = item["caustic_pct"] < DILUTE_BELOW_PCT
    if not is_in_area_a(item) or item.get("heat_traced"):
        return MEDIUM if is_dilute else HIGH
    if item.get("steamed_out"):
        return LOW if is_dilute else MEDIUM
    return NONE


def damage_factor(item):
    """Return the steps of Eq. 2.C.3."""
    return cracking.damage_factor(item, "caustic", susceptibility(item))
