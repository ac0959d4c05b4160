"""Low alloy (temper) embrittlement: section 21 of the 3rd edition (other-damage.md)."""

import math

from scalar import brittle
from scalar.item import DAYS_IN_A_YEAR

X_BAR_STEELS = ("cr1_mo05", "cr125_mo05")
J_FACTOR_STEELS = ("cr225_mo1", "cr3_mo1")
PEAK_J_FACTOR = 522
PEAK_X_BAR = 38.8


def shift_by_year_f(year):
    """Return the shift of the transition temperature in degrees F, by the year of fabrication."""
    if year > 1988:
        return 150
    if year > 1980:
        return 250
    return 300 if year > 1972 else 350


def transition_shift(item):
    """Return the first route that has data, and the shift that it gives in degrees C."""
    if "delta_fatt_c" in item:
        return "test", item["delta_fatt_c"]
    if "delta_sce_c" in item:
        hours = item.years_since(item.start) * DAYS_IN_A_YEAR * 24
        return "step cooling", 0.67 * (math.log10(hours) - 0.91) * item["delta_sce_c"]
    if "j_factor" in item and item["material"] in J_FACTOR_STEELS:
        j = min(item["j_factor"], PEAK_J_FACTOR)
        return "J factor", -77.321 + 0.57570 * j - 0.00055147 * j**2
    if "x_bar" in item and item["material"] in X_BAR_STEELS:
        x = min(item["x_bar"], PEAK_X_BAR)
        return "X-bar", -87.335 + 11.437 * x - 0.1472 * x**2
    shift_f = shift_by_year_f(item.get("fabrication_year", item.start.year))
    return "year", round(shift_f / 1.8, 1)


def damage_factor(item):
    """Return the DF of the brittle fracture table, with the reference temperature shifted."""
    if item["material"] not in X_BAR_STEELS + J_FACTOR_STEELS or not item.runs_in(343, 577):
        return None
    route, shift_c = transition_shift(item)
    transition_c = brittle.reference_temperature_c(item) + max(shift_c, 0)
    margin_c = brittle.embrittled_temperature_c(item) - transition_c
    return {"route": route, "df": brittle.base_df(item, margin_c)}
