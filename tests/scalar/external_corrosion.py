"""External corrosion of bare ferritic steel: 2.D.2."""

from scalar import external_loss
from scalar.lookup import column_of, interpolate

# Table 2.D.2.2M, in mm/y by temperature in C
BASE_RATE = {
    # severe, moderate, mild, dry
    -12: (0, 0, 0, 0),
    -8: (0.076, 0.025, 0, 0),
    6: (0.254, 0.127, 0.076, 0.025),
    32: (0.254, 0.127, 0.076, 0.025),
    71: (0.254, 0.127, 0.051, 0.025),
    107: (0.051, 0.025, 0, 0),
    121: (0, 0, 0, 0),
}


def table_rate(item, temperature_c):
    """Return C_r of Eq. 2.D.1, in mm/y."""
    rates = column_of(BASE_RATE, external_loss.DRIVERS, item.driver)
    return interpolate(rates, temperature_c) * external_loss.wetting_factor(item)


def damage_factor(item):
    """Return the steps of the external corrosion DF (2.D.2.6.4)."""
    if item.is_insulated:
        return None
    return external_loss.damage_factor(item, "external_corrosion", table_rate)
