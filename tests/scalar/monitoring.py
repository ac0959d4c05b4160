"""The credit for on-line monitoring of thinning: Part 2, Table 4.9."""

import math

METRES_IN_A_FOOT = 0.3048

METHODS = ("process_variables", "probes", "coupons")
# By mechanism, and by velocity where that matters
FACTORS = {
    ("hcl", None): (10, 10, 2),
    ("sulfidic", None): (10, 10, 2),
    ("h2s_h2", None): (1, 10, 1),
    ("sulfuric_acid", "low"): (20, 10, 2),
    ("sulfuric_acid", "high"): (10, 10, 1),
    ("hf", None): (10, 1, 1),
    ("sour_water", "low"): (20, 10, 2),
    ("sour_water", "high"): (10, 2, 2),
    ("amine", "low"): (20, 10, 2),
    ("amine", "high"): (10, 10, 1),
}
# In these rows, process variables and probes together earn more than either.
COMBINED_FACTOR = {("hcl", None): 20, ("sulfuric_acid", "high"): 20}


def _low_velocity_limit(item, mechanism):
    """Return the highest velocity that is still low in m/s, or None if velocity plays no part."""
    if mechanism == "sour_water":
        return 20 * METRES_IN_A_FOOT
    if mechanism == "amine":  # thinning.md
        return 1.5 if item.get("amine_solution") == "rich" else 6.0
    if mechanism != "sulfuric_acid":
        return None
    if item.is_ferritic:
        return 3 * METRES_IN_A_FOOT
    if item.is_austenitic or item["material"] in ("cr12", "cr17"):
        return 5 * METRES_IN_A_FOOT
    return 7 * METRES_IN_A_FOOT


def table_row(item):
    """Return the component's key in FACTORS. An unknown velocity is high."""
    mechanism = item.get("thinning_mechanism", "other")
    if mechanism in ("acid_sour_water", "alkaline_sour_water"):
        mechanism = "sour_water"
    limit_m_s = _low_velocity_limit(item, mechanism)
    if limit_m_s is None:
        return mechanism, None
    is_low = item.get("velocity_m_s", math.inf) <= limit_m_s
    return mechanism, "low" if is_low else "high"


def factor(item):
    """Return F_OM: the largest factor among the methods in use."""
    row = table_row(item)
    if "monitoring" not in item or row not in FACTORS:
        return 1
    methods = item["monitoring"].split("+")
    if row in COMBINED_FACTOR and "process_variables" in methods and "probes" in methods:
        return COMBINED_FACTOR[row]
    return max(FACTORS[row][METHODS.index(method)] for method in methods)
