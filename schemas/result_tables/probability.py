"""The POF, and what lies behind it."""

from rbi_calc.inputs.column import boolean, day, integer, number, text
from rbi_schemas.result_tables.shared import (
    ACTION,
    AREA_RISK,
    COF_AREA,
    COF_FINANCIAL,
    COF_INJURIES,
    COF_SOURCES,
    COMPONENT,
    DF_TARGET,
    DF_TOTAL,
    DUE_DATE,
    FFS,
    FINANCIAL_RISK,
    MECHANISM,
    POF_PER_YEAR,
    RISK_LEVEL,
    SAFETY_RISK,
    TARGET_DATE,
    rank,
    result_table,
)

POF = result_table(
    "pof",
    "One row for each component in the register. A rejected one has null results, never 0.",
    COMPONENT,
    text("equipment_id", "Vessel, line or tank, as given in the register"),
    text("unit", "Process unit, as given in the register"),
    text("status", "The worst that applies of ok, assumed, incomplete and rejected; or retired"),
    number("gff", "Generic failure frequency per year, Table 3.1"),
    number("f_ms", "Management systems factor, Eq. 2.9"),
    *(
        number(f"df_{group}", f"Governing {title} DF; 0 where none applies")
        for group, title in {
            "thinning": "thinning",
            "external": "external",
            "scc": "cracking",
            "htha": "hydrogen attack",
            "brittle": "brittle fracture",
            "fatigue": "fatigue",
        }.items()
    ),
    DF_TOTAL,
    POF_PER_YEAR,
    *(
        number(f"pof_{hole}", f"POF of the {hole} hole size")
        for hole in ("small", "medium", "large", "rupture")
    ),
    integer(
        "pof_category",
        "Probability category, 1 to 5. It follows the POF, unless `category_basis` says DF",
    ),
    text("governing_mechanism", "The mechanism with the largest DF"),
    FFS,
    integer("warnings", "Number of warnings about the component"),
    text("loop_id", "Corrosion loop, as given in the register"),
    text("description", "Description, as given in the register"),
    text("component_type", "Component type, as given in the register"),
    COF_AREA,
    COF_FINANCIAL,
    text("cof_category", "Worst category among the component's consequences"),
    AREA_RISK,
    FINANCIAL_RISK,
    RISK_LEVEL,
    DF_TARGET,
    TARGET_DATE,
    DUE_DATE,
    ACTION,
    COF_INJURIES,
    SAFETY_RISK,
    *COF_SOURCES,
    text("service_status", "Status on the assessment date: in_service, idle or retired"),
)

DAMAGE_FACTORS = result_table(
    "damage_factors",
    "One row for each component and mechanism that applies, with the steps behind its DF. A step "
    "that the mechanism does not have is null.",
    COMPONENT,
    MECHANISM,
    number("df", "Damage factor"),
    boolean("df_assigned", "The DF was given, not calculated"),
    day("due_date", "First day on which this DF alone reaches the target"),
    number("rate_mm_y", "Corrosion rate in use", "mm/y"),
    text(
        "rate_source",
        "Source of the rate: measured, short_term, lifetime, assigned, calculated, furnished (the "
        "last resort) or table",
    ),
    number("measured_rate_mm_y", "Largest long-term rate of the CMLs", "mm/y"),
    number("calculated_rate_mm_y", "Largest rate from process data", "mm/y"),
    number("base_rate_mm_y", "External corrosion rate from the table, before its factors", "mm/y"),
    number("f_ins", "Factor for the insulation type"),
    number("f_cm", "Factor for complexity"),
    number("f_ic", "Factor for the insulation's condition"),
    number("f_eq_if", "Factor for water traps and interfaces"),
    text("start_cml", "CML that gives the starting thickness"),
    number("start_thickness_mm", "Starting thickness", "mm"),
    day("start_date", "Date from which the age is counted"),
    number("age_years", "Time since start_date", "years"),
    number("cladding_rate_mm_y", "Corrosion rate of the remaining cladding", "mm/y"),
    number(
        "cladding_life_years", "Life of the remaining cladding. Infinite at a rate of 0", "years"
    ),
    number("f_lc", "Factor for the liner's condition"),
    number("f_liner_om", "Factor for liner monitoring"),
    number("protection_life_years", "Life of the coating, or remaining life of the liner", "years"),
    number(
        "protected_years",
        "Part of the age during which the coating or liner gave protection",
        "years",
    ),
    number("exposed_years", "Time for which the base metal has corroded", "years"),
    number("a_rt", "Wall loss fraction"),
    number("t_required_mm", "Larger of the code and structural minimum", "mm"),
    number("flow_stress_mpa", "Flow stress", "MPa"),
    text("strength_equation", "Equation that gives the strength ratio"),
    number("strength_ratio", "Strength ratio"),
    *(
        integer(f"inspections_{grade}", f"Grade {grade.upper()} inspections counted")
        for grade in "abcd"
    ),
    text("confidence", "Confidence in the corrosion rate, which sets the prior probabilities"),
    *(number(f"posterior_{state}", f"Probability of damage state {state}") for state in (1, 2, 3)),
    *(number(f"beta_{state}", f"Reliability index of damage state {state}") for state in (1, 2, 3)),
    text("environmental_severity", "Severity of the wet H2S environment"),
    number(
        "limit_temperature_c",
        "Limit temperature: the boundary of caustic area A, or the Nelson curve",
        "C",
    ),
    number("level_change", "Number of levels by which modifiers move the susceptibility"),
    text("susceptibility", "Susceptibility: none, low, medium or high"),
    text("susceptibility_source", "Source of the susceptibility: table, assigned or cracks_found"),
    number("severity_index", "Severity index"),
    text("best_effectiveness", "Best grade of inspection performed"),
    integer(
        "equivalent_inspections",
        "Number of inspections of best_effectiveness that the history is worth",
    ),
    number("base_df", "DF before its adjustments"),
    number("escalation", "Factor for the growth of the DF since the last effective inspection"),
    number("f_ip", "Factor for injection points"),
    number("f_dl", "Factor for deadlegs"),
    number("f_om", "Divisor for on-line monitoring"),
    number(
        "reference_thickness_mm",
        "Minimum thickness of a tank bottom, plus its corrosion allowance",
        "mm",
    ),
    number("f_wd", "Factor for a riveted tank"),
    number("f_am", "Factor for tank maintenance"),
    number("f_sm", "Factor for settlement"),
    number("cold_temperature_c", "Temperature at which toughness is judged", "C"),
    number("reference_temperature_c", "Transition temperature", "C"),
    number("delta_fatt_c", "Shift of the transition temperature by embrittlement", "C"),
    number("delta_t_c", "Margin above the transition temperature", "C"),
    number("f_se", "Factor for service experience"),
    number("f_ca", "Factor for corrective action"),
    number("f_pc", "Factor for the number of fittings"),
    number("f_cp", "Factor for the pipe's condition"),
    number("f_jb", "Factor for the joint type"),
    number("f_bd", "Factor for branch size"),
    integer(
        "likelihood_category",
        "Likelihood category in Table N-16, for the CUI model of the 2000 edition",
    ),
    number(
        "lifetime_rate_mm_y",
        "Loss since new, beyond mill tolerance, divided by the time in service",
        "mm/y",
    ),
    number(
        "soil_rate_mm_y",
        "Corrosion rate on the outside of a buried part, which earns no credits",
        "mm/y",
    ),
    boolean(
        "soil_side_governs",
        "The outside of a buried part governs, so the steps are those of the outside",
    ),
    number(
        "loss_rate_mm_y", "Long-term or short-term rate of the measured external losses", "mm/y"
    ),
    day(
        "coating_failed_date",
        "Date on which the coating was found failed, or loss had deepened under it",
    ),
    day("counted_from", "Inspections count from this date"),
    text("last_effectiveness", "Grade of a tank bottom's last inspection"),
    number("design_yield_mpa", "Yield strength at the design temperature", "MPa"),
    number("design_tensile_mpa", "Tensile strength at the design temperature", "MPa"),
    number("wall_limit_mm_y", "Highest calculated rate that the readings allow", "mm/y"),
    rank("rate_rank", "the rate"),
    rank("soil_rank", "the rate of a buried part's outside"),
    rank("start_rank", "the starting thickness"),
    rank("susceptibility_rank", "the susceptibility"),
)

CORROSION_RATES = result_table(
    "corrosion_rates",
    "One row for each component and Annex 2.B mechanism that applies, in use or not.",
    COMPONENT,
    MECHANISM,
    number("rate_mm_y", "Corrosion rate of the base metal. Null if no table covers it", "mm/y"),
    text("thinning_type", "Form of the loss: general or local"),
    number("cladding_rate_mm_y", "Corrosion rate of the cladding_material", "mm/y"),
    boolean("in_use", "The thinning DF uses this rate"),
    text("conditions", "Process conditions used: latest, or median if those give the higher rate"),
    rank("rate_rank", "the rate"),
)

CMLS = result_table(
    "cmls",
    "One row for each condition monitoring location, and for each part's measured outside.",
    COMPONENT,
    text(
        "cml_id",
        "The CML. It is `external` for an external loss, and `underside` for that of a tank bottom",
    ),
    day("last_date", "Date of the latest reading"),
    number(
        "last_thickness_mm",
        "Latest reading. For `external`, the thinnest wall minus the loss",
        "mm",
    ),
    number("long_term_rate_mm_y", "Corrosion rate from the first reading to the latest", "mm/y"),
    number(
        "short_term_rate_mm_y",
        "Corrosion rate to the latest reading, from the last one that is at least 180 days older",
        "mm/y",
    ),
    number("t_required_mm", "Required thickness", "mm"),
    number(
        "remaining_life_years",
        "Remaining life from last_date, at life_rate_mm_y. Null at a rate of 0",
        "years",
    ),
    day("first_date", "Date of the first reading"),
    number("first_thickness_mm", "The first reading", "mm"),
    text(
        "t_required_basis",
        "Source of the required thickness: given, code_formula, estimated_stress, api574 or "
        "corrosion_allowance",
    ),
    text("interval_code", "Inspection code that applies: API 510, API 570 or API 653"),
    number("interval_years", "Longest inspection interval under interval_code", "years"),
    day("interval_due_date", "last_date plus interval_years"),
    day("rbi_due_date", "The component's due date in the plan"),
    boolean("at_minimum", "The wall is at or under the required thickness"),
    boolean(
        "accelerating", "The short-term rate is `surely_faster`, and over twice the long-term rate"
    ),
    boolean(
        "surely_faster",
        "The short-term rate exceeds the long-term rate by more than gauge error explains",
    ),
    number("life_rate_mm_y", "Corrosion rate that is used for the remaining life", "mm/y"),
    text(
        "life_rate_basis",
        "Source of life_rate_mm_y: long_term, short_term, furnished (with only one survey), or "
        "component (the rate of the DF)",
    ),
    boolean(
        "renewed", "The metal has been replaced here, and the first reading is of the new metal"
    ),
    *(
        number(
            f"rate_p{share}_mm_y",
            f"Statistical rate. The true rate is below it with a chance of {int(share)} %",
            "mm/y",
        )
        for share in ("05", "50", "95")
    ),
    day("retirement_date_p05", "Date by which the wall reaches t_required_mm with a chance of 5 %"),
    day(
        "retirement_date_p50", "Date by which the wall reaches t_required_mm with a chance of 50 %"
    ),
    number("probability_at_minimum", "Chance that the wall reaches t_required_mm by the plan date"),
    boolean("hot_spot", "The CML thins many times faster than its loop"),
    boolean("suspect_reading", "One of the CML's readings is probably a mistake"),
    boolean(
        "trend_in_doubt",
        "The trend is doubtful: the last reading is suspect and low, the rate has changed, or "
        "there is only one point",
    ),
    day("trend_date", "Middle date of the readings, at which the wall is known best"),
    number(
        "trend_thickness_mm",
        "Wall thickness on trend_date, corrected for the bias of each survey",
        "mm",
    ),
    number("trend_sd_mm", "Standard deviation of trend_thickness_mm", "mm"),
    number("noise_mm", "Standard deviation of one reading in the CML's loop", "mm"),
    number("survey_bias_mm", "Standard deviation of a whole survey's bias in the CML's loop", "mm"),
    integer("pooled_cmls", "Number of CMLs in the loop"),
    text(
        "mechanism",
        "Damage mechanism: thinning for readings, and cui or external_corrosion for an external "
        "loss",
    ),
    day("retirement_date", "last_date plus the remaining life. Null beyond 1,000 years"),
    day("measured_retirement_date", "Retirement date by the measured rates alone"),
    integer("measurements", "Number of days on which the present metal has been measured"),
    rank("life_rank", "the remaining life"),
    rank("thickness_rank", "the last thickness"),
    rank("t_required_rank", "the required thickness"),
)

REREADS = result_table(
    "rereads",
    "The CMLs most worth reading again, the most useful first. There are at most 200.",
    COMPONENT,
    *(
        CMLS.columns[name]
        for name in (
            "cml_id",
            "last_date",
            "last_thickness_mm",
            "rate_p50_mm_y",
            "rate_p95_mm_y",
            "retirement_date_p05",
            "probability_at_minimum",
        )
    ),
    text("why", "The question that another reading would answer"),
)
