"""The remaining life of cladding: Part 2, Eq. 2.11, with the rulings of thinning.md."""

import math

from scalar import readings
from scalar.readings import GAUGE_ERROR_MM


def left_mm(item, wall_mm):
    """Return t_cm of note 1: the wall above the furnished base metal. Negative is into that."""
    if not item.get("cladding_thickness_mm"):
        return 0.0
    base_metal_mm = item["thickness_mm"] - item["cladding_thickness_mm"]
    return round(wall_mm - base_metal_mm, 9)


def has_shown_base_metal(item, cmls):
    """Return whether the readings give a rate of the base metal, as a bare part's always do.

    That takes a CML with two readings that lie deeper in it than gauge error.
    """
    if not item.get("cladding_thickness_mm"):
        return True
    for cml in cmls:
        deep = {day: mm for day, mm in cml.items() if left_mm(item, mm) <= -GAUGE_ERROR_MM}
        if deep and readings.has_trend(deep):
            return True
    return False


def corrosion_rate(item, cmls):
    """Return C_r,cm in mm/y: measured, else assigned, else None."""
    assigned = item.get("cladding_rate_mm_y")
    measured = readings.measured_rate(cmls)
    if measured is None or item.get("rate_basis") == "assigned":
        return assigned
    return max(measured, readings.unrefuted_part(assigned or 0, cmls))


def life_years(item, wall_mm, rate):
    """Return age_rc of Eq. 2.11, in years. No rate earns no credit."""
    if rate is None or left_mm(item, wall_mm) <= 0:
        return 0.0
    return left_mm(item, wall_mm) / rate if rate > 0 else math.inf
