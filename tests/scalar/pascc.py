"""Polythionic acid cracking: 2.C.8."""

from scalar import cracking
from scalar.lookup import HIGH, LOW, MEDIUM

SENSITIZING_C = 427

# The rows of Table 2.C.8.2. The heat-resistant castings are high in carbon, like the H grades.
MATERIALS = {
    "regular": ("ss304", "ss309", "ss310", "ss316", "ss317", "alloy_600", "alloy_800"),
    "H grade": ("ss304h", "ss316h", "cast_hk", "cast_hp"),
    "L grade": ("ss304l", "ss316l"),
    "321": ("ss321",),
    "347": ("ss347", "alloy_20", "alloy_625"),
}
# Its columns. A dash in the table is filled from the first (cracking.md).
HEAT_TREATMENTS = ("solution_annealed", "stabilized_before_welding", "stabilized_after_welding")
BELOW_SENSITIZING = {
    "regular": (MEDIUM, MEDIUM, MEDIUM),
    "H grade": (HIGH, HIGH, HIGH),
    "L grade": (LOW, LOW, LOW),
    "321": (MEDIUM, MEDIUM, LOW),
    "347": (LOW, LOW, LOW),
}
SENSITIZING = {
    "regular": (HIGH, HIGH, HIGH),
    "H grade": (HIGH, HIGH, HIGH),
    "L grade": (MEDIUM, MEDIUM, MEDIUM),
    "321": (HIGH, HIGH, LOW),
    "347": (MEDIUM, LOW, LOW),
}


def susceptibility(item):
    """Return the level of step 1 and Figure 2.C.8.1, or None outside the screen of 2.C.8.3."""
    has_sulfur = item.get("sulfur_pct", 0) > 0 or item.get("h2s_mol_pct", 0) > 0
    exposure = item.get("pta_exposure", "shutdown" if has_sulfur else "none")
    rows = [row for row, materials in MATERIALS.items() if item["material"] in materials]
    if exposure == "none" or not rows:
        return None
    table = SENSITIZING if item.max_temperature_c >= SENSITIZING_C else BELOW_SENSITIZING
    column = HEAT_TREATMENTS.index(item.get("heat_treatment", "solution_annealed"))
    level = table[rows[0]][column]
    if exposure == "shutdown" and item.get("downtime_protection"):
        return level - 1
    return level


def damage_factor(item):
    """Return the steps of Eq. 2.C.7, which does not grow with age."""
    return cracking.damage_factor(item, "pascc", susceptibility(item), grows=False)
