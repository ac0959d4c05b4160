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
        "external_corrosion, cui, escc, water, mic, co2_local, co2_uniform, h2s_cracking, "
        "erosion, fatigue, low_frequency_fatigue, cracking (other cracks found), or internal where "
        "none of those covers the inside",
    ),
    text("model", "insignificant, unknown, rate or susceptibility"),
    number("pof", "Probability of failure, from 1e-5 to 1"),
    integer("pof_category", "Category in Table 4-1"),
    *(
        number(f"hole_{hole}", f"Share of failures with the {hole} hole size")
        for hole in ("small", "medium", "large", "rupture")
    ),
    number("pof_limit", "The lowest PoF limit"),
    number("years_to_limit", "From the assessment date; 0 if passed, null if never reached"),
    text(
        "limit_type",
        "What sets the limit: safety, economic, environmental, or category (Table D-1)",
    ),
    text("action", "none, inspect, mitigate or refer_to_specialist"),
    day("due_date", "When the limit is reached"),
    text("inspection_method", "Alternatives in Table F-1"),
    text("inspection_coverage", "Coverage in Table F-1"),
    text("referral", "Why the Unknown model applies"),
    text("cof_category", "Consequence category, given or from Table C-6"),
    text("risk_level", "Cell of the owner's matrix, if there is one"),
    *(
        number(f"cof_{kind}", f"Expected {kind} consequence of a leak, in {unit}")
        for kind, unit in _RISK_UNITS.items()
    ),
    *(number(f"risk_{kind}", f"PoF x cof_{kind}") for kind in _RISK_UNITS),
    number("pof_at_plan_date", "PoF at the end of the plan period"),
    text("clause", "The model's section"),
    text("material_class", "Class in Table A-1"),
    text("service_group", "Group in Table A-5"),
    text("distribution", "Distribution of the rate"),
    text("rate_source", "model, assigned or measured"),
    number("mean_rate_mm_y", "Mean rate", "mm/y"),
    number("sd_rate_mm_y", "Its standard deviation", "mm/y"),
    number("start_thickness_mm", "Starting thickness", "mm"),
    day("start_date", "Its date"),
    number("release_thickness_mm", "Wall at which a release is expected", "mm"),
    number("exposed_years", "Years of bare metal since then", "years"),
    number("confidence_factor", "Mean rate over the rate at the limit"),
    number("bare_pof", "PoF before credit for a coating"),
    number("coating_factor", "Share of the coating's protection that is lost"),
    number("stress_limit_mpa", "Stress range at 1e7 cycles", "MPa"),
    text("hole_table", "Table of the hole sizes"),
    text("hot_spots", "Where to look, after Table F-1"),
    number("interval_years", "Longest interval in the owner's matrix (D.4)", "years"),
    number("pof_total", "The component's PoF over all its mechanisms (A.3), on each of its rows"),
    text("pof_source", "assigned or cracks_found, where the PoF is not the model's"),
    number("fatigue_damage_per_year", "Share of the S-N design life that a year uses"),
    text("conditions", "latest, median, most_damaging or lasting_temperature"),
    rank("rate_rank", "the mean rate"),
    rank("start_rank", "the starting thickness"),
)
DNV_TASKS = result_table(
    "dnv_tasks",
    "One row for each component and threat of Table F-1 that has no PoF model.",
    COMPONENT,
    text("threat", "Such as injection_point, cladding or galvanic"),
    day("due_date", "task_interval_years after the last inspection of that side"),
    text("inspection_method", "Alternatives in Table F-1"),
    text("inspection_coverage", "Coverage in Table F-1"),
    text("hot_spots", "Where to look"),
)

DNV_SCREENING = result_table(
    "dnv_screening",
    "One row for each corrosion loop, or unit of components with no loop (Appendix E).",
    text("level", "loop or unit"),
    text("name", "Its id"),
    integer("components", "How many components it has"),
    boolean("pof_high", "Some PoF passes 1e-5 in the plan period, or is in doubt"),
    boolean("cof_high", "Some consequence is above category B, or is in doubt"),
    text("risk", "low, medium or high"),
    text("action", "detailed_assessment or maintenance"),
)
