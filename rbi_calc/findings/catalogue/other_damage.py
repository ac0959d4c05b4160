"""Hydrogen attack, brittle fracture and fatigue"""

from rbi_calc.findings.finding import Finding

APPROXIMATE_NELSON_CURVE = Finding(
    "approximate_curve",
    "warning",
    "The built-in Nelson curve, which is approximate, decided this result.",
    cure="Read API RP 941 and give htha_curve_temperature_c.",
)
NO_NELSON_CURVE = Finding(
    "not_covered",
    "warning",
    "There is no Nelson curve for this steel, so it is treated as carbon steel.",
    cure="Give htha_curve_temperature_c.",
)
HTHA_NOT_EVALUATED = Finding(
    "not_evaluated",
    "warning",
    "Hot hydrogen is present, but hydrogen attack is not evaluated without "
    "h2_partial_pressure_mpa.",
    cure="Give it.",
)
THICKER_THAN_BRITTLE_TABLE = Finding(
    "outside_table",
    "warning",
    "The wall is thicker than the brittle fracture table, so its edge value is used and may be "
    "too low.",
    cure="Have a specialist assign the DF.",
)
FATIGUE_OF_PIPING_ONLY = Finding(
    "not_covered",
    "warning",
    "API RP 581 covers fatigue of piping only, so there is no DF.",
    cure="If a specialist sees a threat, give fatigue_df.",
)
