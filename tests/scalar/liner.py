"""Internal liners: the remaining life of Part 2, Eq. 2.12, or the lining DF of section 5."""

from scalar.item import years_between
from scalar.lookup import column_of, interpolate

# The low end of each range in Table 4.7. Fiberglass is taken as a high-quality organic coating.
EXPECTED_LIFE_YEARS = {
    "strip": 5,
    "organic_low": 1,
    "organic_medium": 3,
    "organic_high": 5,
    "fiberglass": 5,
    "refractory": 1,
    "refractory_abrasive": 1,
    "glass": 5,
    "acid_brick": 10,
}
CONDITION_FACTOR = {"poor": 10, "average": 2, "good": 1}  # F_LC, Table 4.8
MONITORING_FACTOR = 0.1  # F_liner,OM

# The base DF of the 3rd edition's section 5, by age in years
LINING_TYPES = (
    "strip", "refractory", "refractory_abrasive", "glass", "acid_brick", "fiberglass",
    "organic_low", "organic_medium", "organic_high",
)  # fmt: skip
BASE_DF = {
    1: (0.3, 0.5, 9, 3, 0.01, 1, 30, 1, 0.1),
    2: (0.5, 1, 40, 4, 0.03, 1, 89, 4, 0.13),
    3: (0.7, 2, 146, 6, 0.05, 1, 230, 16, 0.15),
    4: (1, 4, 428, 7, 0.15, 1, 518, 53, 0.17),
    5: (1, 9, 1017, 9, 1, 1, 1017, 146, 0.2),
    6: (2, 16, 1978, 11, 1, 1, 1758, 351, 1),
    7: (3, 30, 3000, 13, 1, 2, 2697, 738, 4),
    8: (4, 53, 3000, 16, 1, 3, 3000, 1358, 16),
    9: (6, 89, 3000, 20, 2, 7, 3000, 2209, 53),
    10: (9, 146, 3000, 25, 3, 13, 3000, 3000, 146),
    11: (12, 230, 3000, 30, 4, 26, 3000, 3000, 351),
    12: (16, 351, 3000, 36, 5, 47, 3000, 3000, 738),
    13: (22, 518, 3000, 44, 7, 82, 3000, 3000, 1358),
    14: (30, 738, 3000, 53, 9, 139, 3000, 3000, 2209),
    15: (40, 1017, 3000, 63, 11, 228, 3000, 3000, 3000),
    16: (53, 1358, 3000, 75, 15, 359, 3000, 3000, 3000),
    17: (69, 1758, 3000, 89, 19, 548, 3000, 3000, 3000),
    18: (89, 2209, 3000, 105, 25, 808, 3000, 3000, 3000),
    19: (115, 2697, 3000, 124, 31, 1151, 3000, 3000, 3000),
    20: (146, 3000, 3000, 146, 40, 1587, 3000, 3000, 3000),
    21: (184, 3000, 3000, 170, 50, 2119, 3000, 3000, 3000),
    22: (230, 3000, 3000, 199, 63, 2743, 3000, 3000, 3000),
    23: (286, 3000, 3000, 230, 78, 3000, 3000, 3000, 3000),
    24: (351, 3000, 3000, 266, 97, 3000, 3000, 3000, 3000),
    25: (428, 3000, 3000, 306, 119, 3000, 3000, 3000, 3000),
}


def _monitoring_factor(item):
    return MONITORING_FACTOR if item.get("liner_monitored") else 1


def uses_lining_df(item):
    """Return whether the liner is credited by Eq. 2.4, and so not by Eq. 2.12."""
    is_chosen = item.options.get("liner_method") == "lining_df" or "lining_df" in item
    return "liner_type" in item and is_chosen


def protected_years(item, since, condition_factor=CONDITION_FACTOR):
    """Return age_rc of Eq. 2.12 in years, for a starting thickness of the given date."""
    if "liner_type" not in item or uses_lining_df(item):
        return 0.0
    fitted = item.get("liner_date", item.start)
    expected_years = item.get("liner_life_years", EXPECTED_LIFE_YEARS[item["liner_type"]])
    age_years = max(years_between(fitted, since), 0)
    f_lc = condition_factor[item.get("liner_condition", "poor")]
    remaining_years = max(expected_years - age_years, 0) / f_lc * _monitoring_factor(item)
    # A liner that was fitted after the starting thickness protects only from its own date.
    return min(remaining_years, item.years_since(max(fitted, since)))


def damage_factor(item):
    """Return the steps of the lining DF (section 5; other-damage.md)."""
    if not uses_lining_df(item):
        return None
    liner_type = item["liner_type"]
    age_starts = [item.get("liner_date", item.start)]
    if not liner_type.startswith("organic"):
        inspections = item.inspections_for("lining")
        age_starts += [row["date"] for row in inspections if row["effectiveness"] in ("A", "B")]
    age_years = item.years_since(max(age_starts))
    base_df = interpolate(column_of(BASE_DF, LINING_TYPES, liner_type), age_years)
    f_lc = CONDITION_FACTOR[item.get("liner_condition", "poor")]
    return {"df": base_df * f_lc * _monitoring_factor(item)}
