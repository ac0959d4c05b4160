"""Brittle fracture: section 20 of the 3rd edition (other-damage.md)."""

from scalar.lookup import column_of, interpolate

THIN_WALL_MM = 12.7
SERVICE_FACTOR = 0.01  # F_SE
SHUTDOWN_TEMPERATURE_C = 20

# T_ref in C, by minimum yield strength in MPa. These are the US tables, converted.
EXEMPTION_CURVES = ("A", "B", "C", "D")
CARBON_STEEL_REFERENCE_C = {
    206.84: (40, 18.89, -2.22, -16.67),
    220.63: (36.11, 15, -6.11, -20.56),
    234.42: (32.78, 11.67, -9.44, -23.89),
    248.21: (30, 8.89, -12.22, -26.67),
    262: (27.22, 6.11, -15, -29.44),
    275.79: (25.56, 4.44, -16.67, -31.11),
    289.58: (23.33, 2.22, -18.89, -33.33),
    303.37: (21.67, 0.56, -20.56, -35),
    317.16: (20, -1.11, -22.22, -36.67),
    330.95: (18.89, -2.22, -23.33, -37.78),
    344.74: (17.22, -3.89, -25, -39.44),
}
LOW_ALLOY_REFERENCE_C = {
    206.84: (51.11, 30, 8.89, -5.56),
    220.63: (46.11, 25, 3.89, -10.56),
    234.42: (41.67, 20.56, -0.56, -15),
    248.21: (38.33, 17.22, -3.89, -18.33),
    262: (35.56, 14.44, -6.67, -21.11),
    275.79: (33.33, 12.22, -8.89, -23.33),
    289.58: (31.11, 10, -11.11, -25.56),
    303.37: (29.44, 8.33, -12.78, -27.22),
    317.16: (27.22, 6.11, -15, -29.44),
    330.95: (26.11, 5, -16.11, -30.56),
    344.74: (24.44, 3.33, -17.78, -32.22),
    358.53: (22.78, 1.67, -19.44, -33.89),
    372.32: (21.67, 0.56, -20.56, -35),
    386.11: (20.56, -0.56, -21.67, -36.11),
    399.9: (19.44, -1.67, -22.78, -37.22),
    413.69: (18.33, -2.78, -23.89, -38.33),
    427.47: (17.22, -3.89, -25, -39.44),
    441.26: (16.67, -4.44, -25.56, -40),
    455.05: (15.56, -5.56, -26.67, -41.11),
    468.84: (14.44, -6.67, -27.78, -42.22),
    482.63: (13.89, -7.22, -28.33, -42.78),
    496.42: (13.33, -7.78, -28.89, -43.33),
    510.21: (12.22, -8.89, -30, -44.44),
    524: (11.67, -9.44, -30.56, -45),
    537.79: (11.11, -10, -31.11, -45.56),
    551.58: (10.56, -10.56, -31.67, -46.11),
}

# The base DF, by T - T_ref in C
THICKNESSES_MM = (6.4, 12.7, 25.4, 38.1, 50.8, 63.5, 76.2, 88.9, 101.6)
AS_WELDED = {
    -56: (4, 61, 579, 1436, 2336, 3160, 3883, 4509, 5000),
    -44: (3, 46, 474, 1239, 2080, 2873, 3581, 4203, 4746),
    -33: (2, 30, 350, 988, 1740, 2479, 3160, 3769, 4310),
    -22: (2, 16, 220, 697, 1317, 1969, 2596, 3176, 3703),
    -11: (1.2, 7, 109, 405, 850, 1366, 1897, 2415, 2903),
    0: (0.9, 3, 39, 175, 424, 759, 1142, 1545, 1950),
    11: (0.1, 1.3, 10, 49, 143, 296, 500, 741, 1008),
    22: (0, 0.7, 2, 9, 29, 69, 133, 224, 338),
    33: (0, 0, 1, 2, 4, 9, 19, 36, 60),
    44: (0, 0, 0, 0.8, 1.1, 2, 3, 4, 6),
    56: (0, 0, 0, 0, 0, 0, 0.9, 1.1, 1.2),
}
WITH_PWHT = {
    -56: (0, 1.3, 9, 46, 133, 277, 472, 704, 962),
    -44: (0, 1.2, 7, 34, 102, 219, 382, 582, 810),
    -33: (0, 1.1, 5, 22, 68, 153, 277, 436, 623),
    -22: (0, 0.9, 3, 12, 38, 90, 171, 281, 416),
    -11: (0, 0.4, 2, 5, 17, 41, 83, 144, 224),
    0: (0, 0, 1.1, 2, 6, 14, 29, 53, 88),
    11: (0, 0, 0.6, 1.2, 2, 4, 7, 13, 23),
    22: (0, 0, 0, 0.5, 1.1, 1.3, 2, 3, 4),
    33: (0, 0, 0, 0, 0, 0.5, 0.9, 1.1, 1.3),
    44: (0, 0, 0, 0, 0, 0, 0, 0, 0.2),
    56: (0, 0, 0, 0, 0, 0, 0, 0, 0),
}


def reference_temperature_c(item):
    """Return T_ref in C: as given, else by steel, yield strength and exemption curve."""
    if "reference_temperature_c" in item:
        return item["reference_temperature_c"]
    is_carbon_steel = item["material"] == "carbon_steel"
    table = CARBON_STEEL_REFERENCE_C if is_carbon_steel else LOW_ALLOY_REFERENCE_C
    curve = column_of(table, EXEMPTION_CURVES, item.get("exemption_curve", "A"))
    return interpolate(curve, item.get("min_yield_strength_mpa", item["yield_strength_mpa"]))


def base_df(item, margin_c):
    """Return the base DF, interpolated in the thickness and in the margin over T_ref."""
    table = WITH_PWHT if item.get("pwht") else AS_WELDED
    at_thickness = {}
    for margin, row in table.items():
        by_thickness = dict(zip(THICKNESSES_MM, row, strict=True))
        at_thickness[margin] = interpolate(by_thickness, item["thickness_mm"])
    return interpolate(at_thickness, margin_c)


def cold_temperature_c(item):
    """Return the coldest temperature under stress in C, or None if it is not known."""
    if "min_pressurization_temperature_c" in item:
        is_tank = item["component_type"].startswith(("COURSE", "TANK"))
        has_head = is_tank or item.get("liquid_height_m", 0) > 0
        if item.get("operating_pressure_mpa") == 0 and not has_head:
            return item["min_pressurization_temperature_c"]
        return min(item["min_pressurization_temperature_c"], item["operating_temperature_c"])
    if "critical_exposure_temperature_c" in item:
        return min(item["critical_exposure_temperature_c"], item["operating_temperature_c"])
    return None


def embrittled_temperature_c(item):
    """Return the cold temperature of sections 21 to 23 in C, for which the MDMT counts too."""
    if "min_pressurization_temperature_c" in item:
        return cold_temperature_c(item)
    known = [t for t in (cold_temperature_c(item), item.get("mdmt_c")) if t is not None]
    return min(known, default=SHUTDOWN_TEMPERATURE_C)


def damage_factor(item):
    """Return the brittle fracture DF, for ferritic steel that can be at or below its MDMT."""
    cold_c = cold_temperature_c(item)
    if not item.is_ferritic or cold_c is None or cold_c > item.get("mdmt_c", cold_c):
        return None
    df = base_df(item, cold_c - reference_temperature_c(item))
    if item["thickness_mm"] <= THIN_WALL_MM or item.get("brittle_service_proven"):
        df *= SERVICE_FACTOR
    return {"df": df}
