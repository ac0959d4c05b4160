"""Thinning of tank bottoms and courses: Part 5, 4.3 of the 4th edition (other-damage.md)."""

from scalar import liner
from scalar.lookup import column_of, interpolate

MINIMUM_MM = 2.54
MINIMUM_WITH_BARRIER_MM = 1.27
LINER_CONDITION_FACTOR = {"poor": 3, "average": 2, "good": 1}
RIVETED_FACTOR = 10  # F_WD
UNMAINTAINED_FACTOR = 5  # F_AM
SETTLEMENT_FACTOR = {"exceeds": 2, "meets": 1, "not_evaluated": 1.5, "concrete_none": 1}  # F_SM

# The base DF of a bottom, by A_rt and the grade of the last inspection
GRADES = ("E", "D", "C", "B", "A")
BASE_DF = {
    0: (0.1, 0.1, 0.1, 0.1, 0.1),
    0.05: (4, 1, 0.5, 0.4, 0.3),
    0.1: (14, 3, 1, 0.7, 0.5),
    0.15: (32, 8, 2, 1, 0.7),
    0.2: (56, 18, 6, 2, 1),
    0.25: (87, 32, 11, 4, 3),
    0.3: (125, 53, 21, 9, 6),
    0.35: (170, 80, 36, 16, 12),
    0.4: (222, 115, 57, 29, 21),
    0.45: (281, 158, 86, 47, 36),
    0.5: (347, 211, 124, 73, 58),
    0.55: (420, 273, 173, 109, 89),
    0.6: (500, 346, 234, 158, 133),
    0.65: (587, 430, 309, 222, 192),
    0.7: (681, 527, 401, 305, 270),
    0.75: (782, 635, 510, 409, 370),
    0.8: (890, 757, 638, 538, 498),
    0.85: (1005, 893, 789, 696, 658),
    0.9: (1126, 1044, 963, 888, 856),
    0.95: (1255, 1209, 1163, 1118, 1098),
    1: (1390, 1390, 1390, 1390, 1390),
}


def minimum_mm(item):
    """Return a bottom's t_min. The edge earns nothing for a release barrier."""
    if "t_min_mm" in item:
        return item["t_min_mm"]
    if item.get("release_barrier") and item["component_type"] == "TANKBOTTOM":
        return MINIMUM_WITH_BARRIER_MM
    return MINIMUM_MM


def bottom_liner_years(item, since, rate_source):
    """Return a bottom's age_rc in years. A rate from readings has the soil side, and earns none."""
    if rate_source in ("measured", "lifetime"):
        return 0.0
    return liner.protected_years(item, since, LINER_CONDITION_FACTOR)


def bottom_base_df(item, left_mm, grades):
    """Return a bottom's base DF, for the plate that is left today."""
    t_min_mm = minimum_mm(item)
    allowance_mm = item.get("corrosion_allowance_mm", max(item["thickness_mm"] - t_min_mm, 0))
    a_rt = max(1 - left_mm / (t_min_mm + allowance_mm), 0)
    last_grade = grades[-1] if grades else "E"
    return interpolate(column_of(BASE_DF, GRADES, last_grade), a_rt)


def adjustment(item):
    """Return F_WD x F_AM x F_SM (Eq. 5.3)."""
    factor = SETTLEMENT_FACTOR[item.get("settlement", "not_evaluated")]
    if item.get("tank_riveted"):
        factor *= RIVETED_FACTOR
    if not item.get("api653_maintained"):
        factor *= UNMAINTAINED_FACTOR
    return factor
