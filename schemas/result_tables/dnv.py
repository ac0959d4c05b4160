"""The results by DNV-RP-G101."""

from rbi_calc.inputs.column import boolean, day, integer, number, text
from rbi_schemas.result_tables.shared import (
    COMPONENT,
    rank,
    result_table,
)

_RISK_UNITS = {"safety": "lives", "economic": "money", "environmental": "the cost of a spill"}
DNV = result_table(
    "dnv",
    "One row for each component and DNV-RP-G101 mechanism. Its PoF is never part of the API total.",
    COMPONENT,
    text(
        "mechanism",
        "Damage mechanism: external_corrosion, cui, escc, water, mic, co2_local, co2_uniform, "
        "h2s_cracking, erosion, fatigue, low_frequency_fatigue, cracking (other cracks found), or "
        "internal if none of those covers the inside",
    ),
    text("model", "Type of model: insignificant, unknown, rate or susceptibility"),
    number("pof", "Probability of failure, from 1e-5 to 1"),
    integer("pof_category", "PoF category in Table 4-1"),
    *(
        number(f"hole_{hole}", f"Share of failures with the {hole} hole size")
        for hole in ("small", "medium", "large", "rupture")
    ),
    number("pof_limit", "Lowest of the PoF limits that apply"),
    number(
        "years_to_limit",
        "Time from the assessment date to pof_limit. 0 if it is passed, and null if it is never "
        "reached",
    ),
    text(
        "limit_type",
        "What sets the limit: safety, economic, environmental, or category (Table D-1)",
    ),
    text("action", "What to do: none, inspect, mitigate or refer_to_specialist"),
    day("due_date", "Date on which pof_limit is reached"),
    text("inspection_method", "Inspection methods to choose from, in Table F-1"),
    text("inspection_coverage", "Inspection coverage in Table F-1"),
    text("referral", "Why the Unknown model applies"),
    text("cof_category", "Consequence category, given or from Table C-6"),
    text("risk_level", "Level in the owner's risk matrix, if there is one"),
    *(
        number(f"cof_{kind}", f"Expected {kind} consequence of a leak, in {unit}")
        for kind, unit in _RISK_UNITS.items()
    ),
    *(number(f"risk_{kind}", f"PoF x cof_{kind}") for kind in _RISK_UNITS),
    number("pof_at_plan_date", "PoF at the end of the plan period"),
    text("clause", "Section of DNV-RP-G101 that holds the model"),
    text("material_class", "Material class in Table A-1"),
    text("service_group", "Service group in Table A-5"),
    text("distribution", "Probability distribution of the corrosion rate"),
    text("rate_source", "Source of the corrosion rate: model, assigned or measured"),
    number("mean_rate_mm_y", "Mean corrosion rate", "mm/y"),
    number("sd_rate_mm_y", "Standard deviation of the corrosion rate", "mm/y"),
    number("start_thickness_mm", "Starting thickness", "mm"),
    day("start_date", "Date of the starting thickness"),
    number("release_thickness_mm", "Wall thickness at which a release is expected", "mm"),
    number("exposed_years", "Time for which the metal has been bare since start_date", "years"),
    number("confidence_factor", "Mean rate, divided by the rate at the limit"),
    number("bare_pof", "PoF before credit for a coating"),
    number("coating_factor", "Share of the coating's protection that is lost"),
    number("stress_limit_mpa", "Stress range of the S-N curve at 1e7 cycles", "MPa"),
    text("hole_table", "Table that gives the shares of the hole sizes"),
    text("hot_spots", "Places to inspect, based on Table F-1"),
    number("interval_years", "Longest inspection interval in the owner's matrix (D.4)", "years"),
    number(
        "pof_total",
        "The component's PoF over all its mechanisms (A.3). It is repeated on each of its rows",
    ),
    text("pof_source", "Source of a PoF that is not the model's: assigned or cracks_found"),
    number("fatigue_damage_per_year", "Share of the S-N design life that is used in a year"),
    text(
        "conditions",
        "Process conditions used: latest, median, most_damaging or lasting_temperature",
    ),
    rank("rate_rank", "the mean rate"),
    rank("start_rank", "the starting thickness"),
)
DNV_TASKS = result_table(
    "dnv_tasks",
    "One row for each component and threat of Table F-1 that has no PoF model.",
    COMPONENT,
    text("threat", "The threat, such as injection_point, cladding or galvanic"),
    day(
        "due_date", "Date of the last inspection of that side of the wall, plus task_interval_years"
    ),
    text("inspection_method", "Inspection methods to choose from, in Table F-1"),
    text("inspection_coverage", "Inspection coverage in Table F-1"),
    text("hot_spots", "Places to inspect"),
)

DNV_SCREENING = result_table(
    "dnv_screening",
    "One row for each corrosion loop, or unit of components with no loop (Appendix E).",
    text("level", "Kind of group: loop or unit"),
    text("name", "Id of the loop or unit"),
    integer("components", "Number of components in the group"),
    boolean("pof_high", "Some PoF in the group exceeds 1e-5 in the plan period, or is in doubt"),
    boolean("cof_high", "Some consequence in the group is above category B, or is in doubt"),
    text("risk", "Screening risk: low, medium or high"),
    text("action", "Next step: detailed_assessment or maintenance"),
)
