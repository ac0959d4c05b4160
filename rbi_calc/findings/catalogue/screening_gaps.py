"""Damage that the screens may miss"""

from rbi_calc.findings.finding import Finding

UNCLEAR_DIAMETER = Finding(
    "assumed",
    "assumed",
    "Nothing says whether the diameter is inside, outside or nominal, so the largest bore "
    "that it can mean is used.",
    cure="Name the column inside_diameter or outside_diameter.",
)
SIZE_AGAINST_TYPE = Finding(
    "size_against_type",
    "warning",
    "component_type is that of another pipe size.",
    cure="Check the type, the size and its unit.",
)
ABOVE_DESIGN_PRESSURE = Finding(
    "inconsistent",
    "warning",
    "The operating pressure is above the design pressure, on which the DF rests.",
    cure="Check both, and their units.",
)
SWINGS_THROUGH_RANGE = Finding(
    "not_evaluated",
    "warning",
    "The temperature swings right through the range of external damage, but only its two ends "
    "are evaluated.",
    cure="Give an intermittent temperature inside the range.",
)
SOUR_GAS_WITHOUT_H2S_IN_WATER = Finding(
    "not_evaluated",
    "warning",
    "The gas is sour and water is present, but wet H2S cracking is not evaluated without H2S "
    "in the water.",
    cure="Give h2s_ppm.",
)
COOLING_WATER_WITHOUT_CHLORIDE = Finding(
    "not_evaluated",
    "warning",
    "Chloride cracking in the cooling water is not evaluated.",
    cure="Give chloride_ppm.",
)
COLDER_THAN_MDMT = Finding(
    "not_evaluated",
    "warning",
    "It runs colder than mdmt_c, but brittle fracture is not evaluated without "
    "critical_exposure_temperature_c.",
    cure="Give it.",
)
COLD_WITHOUT_TOUGHNESS = Finding(
    "not_evaluated",
    "warning",
    "Steel runs below -29 C with no toughness data, so brittle fracture is not evaluated.",
    cure="Give mdmt_c and critical_exposure_temperature_c.",
)
RICH_AMINE_WITHOUT_H2S = Finding(
    "not_evaluated",
    "warning",
    "Rich amine that treats H2S is wet H2S service (2.C.9.2 e), but with no H2S figure that "
    "cracking is not evaluated.",
    cure="Give h2s_mol_pct; 0 if it treats only CO2.",
)
STAINLESS_IN_HOT_CAUSTIC = Finding(
    "not_covered",
    "warning",
    "Stainless steel can crack in caustic above 93 C, which API RP 581 does not rate.",
    cure="Have a specialist give caustic_susceptibility.",
)
STAINLESS_ABOVE_THE_TABLES = Finding(
    "not_covered",
    "warning",
    "Insulated stainless steel can crack up to about 175 C, but the tables end at 149 C.",
    cure="Consider giving cui_clscc_susceptibility.",
)
NOT_A_METAL = Finding(
    "not_covered",
    "warning",
    "The damage factors are made for metals, and say little of this material.",
    cure="Have a specialist assess it.",
)
