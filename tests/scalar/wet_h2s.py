"""The environment of HIC (2.C.9) and of SSC (2.C.10), with the rulings of cracking.md."""

import math

from scalar.lookup import HIGH, LOW, MEDIUM, NONE, Band, above, below, clamp_level, worst_in_table

LOWEST_PARTIAL_PRESSURE_KPA = 0.3
LOWEST_H2S_PPM = 1

# Tables 2.C.9.2 and 2.C.10.2, by pH. MEDIUM stands for their Moderate.
H2S_PPM = (Band(1, 50), above(50, up_to=1000), above(1000, up_to=10_000), above(10_000))
SEVERITY = {
    below(3.5): (LOW, LOW, MEDIUM, HIGH),
    Band(3.5, 4.5): (LOW, LOW, MEDIUM, HIGH),
    Band(4.5, 5.5): (NONE, LOW, LOW, MEDIUM),
    Band(5.5, 6.5): (NONE, LOW, LOW, MEDIUM),
    Band(6.5, 7.6): (NONE, LOW, LOW, MEDIUM),
    Band(7.6, 8.3): (NONE, MEDIUM, MEDIUM, MEDIUM),
    Band(8.4, 8.9): (NONE, MEDIUM, MEDIUM, HIGH),
    above(9.0): (NONE, MEDIUM, MEDIUM, HIGH),
}


def h2s_in_water_ppm(item):
    """Return the H2S in the water: 0 for none, and infinity where only the gas shows it."""
    if "h2s_ppm" in item:
        return item["h2s_ppm"] if item.has_water else 0
    partial_pressure_kpa = item.get("h2s_partial_pressure_kpa", 0)
    if item.has_water and partial_pressure_kpa >= LOWEST_PARTIAL_PRESSURE_KPA:
        return math.inf
    has_sour_gas = partial_pressure_kpa > 0 or item.get("h2s_mol_pct", 0) > 0
    if item.get("amine_solution") == "rich" and has_sour_gas:  # 2.C.9.2 e
        return math.inf
    return 0


def level_at(item, ph, h2s_ppm, level_for_severity):
    """Return the level at one pH, with the step for cyanide from the note under the table."""
    severity = worst_in_table(SEVERITY, ph, H2S_PPM, h2s_ppm)
    level = NONE if severity == NONE else level_for_severity(item, severity)
    if item.get("cyanide_ppm", 0) > 20 and ph > 7.6 and h2s_ppm > LOWEST_H2S_PPM:
        return clamp_level(level + 1)
    return level


def susceptibility(item, level_for_severity):
    """Return the level of steps 1 and 2, or None outside the screen of 2.C.9.3 and 2.C.10.3.

    `level_for_severity(item, severity)` reads the mechanism's own table for step 2.
    """
    h2s_ppm = h2s_in_water_ppm(item)
    if not item.is_ferritic or h2s_ppm == 0:
        return None
    partial_pressure_kpa = item.get("h2s_partial_pressure_kpa", math.inf)
    if partial_pressure_kpa < LOWEST_PARTIAL_PRESSURE_KPA or h2s_ppm < LOWEST_H2S_PPM:
        return NONE

    possible_ph = [item["ph"]] if "ph" in item else [0, 14]  # the two worst rows
    return max(level_at(item, ph, h2s_ppm, level_for_severity) for ph in possible_ph)
