"""Cracking"""

from rbi_calc.findings.finding import Finding

CRACKS_OVERRULE_SUSCEPTIBILITY = Finding(
    "unused_value",
    "warning",
    "Cracks were found, so the susceptibility stays High until a later A, B or C inspection finds "
    "none.",
    cure="Record that inspection when it is done.",
)
CARBONATE_ABOVE_TABLE = Finding(
    "outside_table",
    "warning",
    "Table 2.C.2.2 clears stress-relieved steel only below 10,000 ppm of carbonate.",
    cure="Have a specialist give acscc_susceptibility.",
)
CARBONATE_NOT_EVALUATED = Finding(
    "not_evaluated",
    "warning",
    "The water is above pH 7.5, but carbonate cracking is not evaluated without carbonate_ppm.",
    cure="Give it, or acscc_susceptibility.",
)
CAUSTIC_IN_AREA_C = Finding(
    "outside_table",
    "warning",
    "This is in or near Area C of Figure 2.C.4.1, where stress relief is not enough and nickel "
    "alloys are called for.",
    cure="Have a specialist give caustic_susceptibility.",
)
PASCC_OF_CLADDING_NOT_EVALUATED = Finding(
    "not_evaluated",
    "warning",
    "Polythionic acid cracking is screened on the base metal, not on its cladding.",
    cure="To count the cladding, give pascc_susceptibility.",
)
RICH_AMINE_IS_WET_H2S = Finding(
    "rich_amine",
    "warning",
    "Rich amine with H2S is wet H2S service (2.C.9.2 e), and is rated at the tables' worst column.",
    cure="Give h2s_ppm and ph.",
)
LOW_H2S_PARTIAL_PRESSURE = Finding(
    "low_partial_pressure",
    "warning",
    "The low H2S partial pressure gives no susceptibility, but the water meets the cracking "
    "conditions of 2.C.9.2.",
    cure="Have a specialist assign the susceptibility.",
)
