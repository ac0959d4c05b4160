"""What external corrosion and CUI share: 2.D.2.6.4 and 2.D.3.6.3, but for steps 3 and 4."""

from scalar import coating, outside_wall, reliability
from scalar.readings import GAUGE_ERROR_MM

COLDEST_C = -12
HOTTEST_C = 177
DRIVERS = ("severe", "moderate", "mild", "dry")
WATER_TRAP_FACTOR = 2  # F_EQ
INTERFACE_FACTOR = 2  # F_IF


def wetting_factor(item):
    """Return max(F_EQ, F_IF) of Eq. 2.D.1 and 2.D.14."""
    f_eq = WATER_TRAP_FACTOR if item.get("water_trap") else 1
    f_if = INTERFACE_FACTOR if item.get("interface") else 1
    return max(f_eq, f_if)


def exposed_temperatures_c(item):
    """Return the temperatures at which the component passes the screen (2.D.2.3, 2.D.3.3)."""
    if not item.is_ferritic or item.driver == "none":
        return []
    return [t for t in item.external_temperatures_c if COLDEST_C <= t <= HOTTEST_C]


def damage_factor(item, mechanism, table_rate):
    """Return the steps of the DF. `table_rate(item, temperature_c)` gives steps 3 and 4."""
    if item.is_tank_bottom:
        return None
    loss = outside_wall.measured_loss(item)
    temperatures_c = exposed_temperatures_c(item)
    if not temperatures_c and loss["depth_mm"] <= GAUGE_ERROR_MM:
        return None

    # Step 2: an assigned rate takes no factors, and a measured one can only raise the rate.
    from_table = max((table_rate(item, t) for t in temperatures_c), default=0.0)
    rate = max(item.get("external_rate_mm_y", from_table), loss["measured_rate_mm_y"])

    wall_mm = item["thickness_mm"] - loss["depth_mm"]  # Eq. 2.D.2, 2.D.15
    age_years = item.years_since(loss["date"])
    coating_years = coating.adjustment_years(item, age_years)
    exposed_years = age_years - coating_years  # Eq. 2.D.5, 2.D.19
    grades = reliability.credited_grades(item, mechanism, loss["date"])
    confidence = item.get("external_rate_confidence", "low")
    return loss | {
        "wall_mm": wall_mm,
        "rate_mm_y": rate,
        "coating_years": coating_years,
        "grades": grades,
        "df": reliability.base_damage_factor(
            item, wall_mm, rate * exposed_years, confidence, grades
        ),
    }
