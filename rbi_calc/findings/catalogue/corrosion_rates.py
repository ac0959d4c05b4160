"""Calculated corrosion rates"""

from rbi_calc.findings.finding import Finding

MATERIAL_HAS_NO_TABLE = Finding(
    "not_covered",
    "warning",
    "The conditions for {mechanism_title} are present, but Annex 2.B has no table for this "
    "material in them, so it adds no rate.",
    cure="Make sure that the rate in use allows for it.",
)
MATERIAL_BORROWS_TABLE = Finding(
    "borrowed_table",
    "warning",
    "Annex 2.B has no table of {mechanism_title} for this material, so the nearest is used.",
    cure="Confirm the rate with readings.",
)
AMINE_BORROWS_TABLE = Finding(
    "borrowed_table",
    "warning",
    "This amine has no rate table, so that of DEA is used.",
    cure="Confirm the rate with readings.",
)
BELOW_TABLE = Finding(
    "outside_table",
    "warning",
    "{column} is below the {table_title} table, so its edge value is used and may be too low.",
    cure="Have a corrosion specialist assign the value.",
)
ABOVE_TABLE = Finding(
    "outside_table",
    "warning",
    "{column} is above the {table_title} table, so its edge value is used and may be too low.",
    cure="Have a corrosion specialist assign the value.",
)
MEDIAN_CONDITIONS = Finding(
    "median_conditions",
    "info",
    "This sample is of a usual state that gives a higher calculated rate than the latest, so it "
    "is used.",
)
# What a blank cell's finding becomes, where thinning does not use the calculated rate
UNUSED_RATE_INPUT = Finding(
    "unused_rate_input",
    "info",
    "{column} is blank; assumed {taken}.",
    cure="Fill it in to replace the guess.",
)
NO_USABLE_SOUR_WATER_RATE = Finding(
    "no_usable_rate",
    "warning",
    "At or below 172 kPa of H2S the alkaline sour water method gives a rate of 0, which is not "
    "usable.",
    cure="Rely on readings or an assigned rate.",
)
CO2_DIFFERS_FROM_NORSOK = Finding(
    "doubtful_equation",
    "warning",
    "The CO2 rate is as printed, but is over 20 % from the NORSOK M-506 form that the equation "
    "probably means.",
    cure="Have a specialist review it.",
)


def _beyond_method(condition: str) -> Finding:
    wording = f"{condition}, which is beyond the method, so the rate may be too low."
    return Finding("outside_table", "warning", wording, cure="Assign a rate.")


AMINE_TOO_HOT_FOR_STAINLESS = _beyond_method("Stainless steel runs above 300 F in amine")
MDEA_TOO_STRONG = _beyond_method("The MDEA is stronger than 50 %")
CO2_FLOW_NOT_TURBULENT = _beyond_method("The flow is not turbulent")
CO2_SHEAR_TOO_HIGH = _beyond_method("The wall shear stress is above 150 Pa")
CO2_PRESSURE_TOO_HIGH = _beyond_method("The CO2 partial pressure is above 4 MPa")
CO2_TOO_HOT = _beyond_method("The wet CO2 is above 140 C")
COOLING_WATER_TOO_FAST = _beyond_method("The cooling water is faster than 20 ft/s")
COOLING_WATER_PH_OUT_OF_RANGE = _beyond_method("The cooling water is outside pH 6.5 to 9.5")
COOLING_WATER_LEAVES_DEPOSITS = _beyond_method("The cooling water leaves deposits")
TOO_HOT_FOR_OXIDATION_TABLE = _beyond_method("The metal is too hot for its oxidation table")
