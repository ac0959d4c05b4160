"""Internal chloride cracking: 2.C.5, with the rulings of cracking.md."""

import math

from scalar import cracking
from scalar.lookup import NONE, Band, above, below, clamp_level, worst_in_row

# Table 2.C.5.2M, by temperature in C. A letter is the initial of a level. Equal rows are merged.
PH_COLUMNS = (
    below(2.5),
    *[Band(half_units / 2, half_units / 2) for half_units in range(5, 22)],  # 2.5, 3.0, ... 10.5
    above(11.0),
)
BASE_LEVEL = {
    # pH:                 <   3   4   5   6   7   8   9   10  >
    below(11.39):        "N N N N N N N N N N N N N N N N N N N",
    Band(11.39, 23.89):  "N L L L L N N N N N N N N N N N N N N",
    Band(23.89, 36.39):  "N M M M L L L L L L L L L L L N N N N",
    Band(36.39, 48.89):  "N H H M M M M M M M M L L L L L N N N",
    Band(48.89, 61.39):  "N H H H H H H H M M M M L L L L L L N",
    Band(61.39, 73.89):  "N H H H H H H H H M M M M M M M L L N",
    Band(73.89, 173.89): "N H H H H H H H H H H H H H H H L L N",
    above(173.89):       "N N N N N N N N N N N N N N N N N N N",
}  # fmt: skip


def base_level(item):
    """Return the worst level from the operating to the maximum temperature (step 2)."""
    coldest_c = item["operating_temperature_c"]
    hottest_c = item.max_temperature_c
    levels = []
    for band, letters in BASE_LEVEL.items():
        if coldest_c in band or hottest_c in band or coldest_c < band.low < hottest_c:
            row = ["NLMH".index(letter) for letter in letters.split()]
            levels.append(worst_in_row(row, PH_COLUMNS, item.get("ph")))
    return max(levels)


def modifier(item):
    """Return the sum of the steps in Table 2.C.5.3. Blank chloride is high (Table 2.C.5.1)."""
    chloride_ppm = item.get("chloride_ppm", math.inf)
    steps = 0
    if chloride_ppm < 10:
        steps -= 1
    if item.get("oxygen_ppb", math.inf) < 90:
        steps -= 1
    if chloride_ppm > 100:
        steps += 1
    if item.get("deposits"):
        steps += 1
    return steps


def is_in_screening_window(item):
    """Return whether the temperature and pH meet 2.C.5.3 d."""
    is_ph_inside = "ph" not in item or 2.5 < item["ph"] < 10.5
    return is_ph_inside and item.runs_in(23.9, 173.9)


def susceptibility(item):
    """Return the level of steps 1 to 3, or None outside the screen of 2.C.5.3 a to c."""
    if not (item.is_austenitic and item.has_water) or item.get("chloride_ppm") == 0:
        return None
    base = base_level(item)
    if base == NONE and not is_in_screening_window(item):
        return NONE
    return clamp_level(base + modifier(item))


def damage_factor(item):
    """Return the steps of Eq. 2.C.4."""
    return cracking.damage_factor(item, "clscc", susceptibility(item))
