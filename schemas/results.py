"""The result tables. Each Parquet file has exactly these columns, in this order."""

import polars as pl

from rbi_calc.inputs.column import Column, Table, boolean, day, integer, number, text

FORMAT_VERSION = 1

_RUN = (text("run_id", "The run that wrote the row"), day("as_of", "The assessment date"))
_COMPONENT = text("component_id", "The component")
_MECHANISM = text("mechanism", "The damage mechanism")
_DF_TOTAL = number("df_total", "Total damage factor, Eq. 2.2 or 2.3")
_POF = number("pof", "Failures per year; a frequency, so it may exceed 1")
_DF_TARGET = number("df_target", "The DF at which the strictest target is reached")
_TARGET_DATE = day(
    "target_date",
    "First day on which df_total reaches the target with no further inspection; null if not in "
    "the period",
)
_DUE_DATE = day("due_date", "When to act: the target date, or at once if ffs_required")
_ACTION = text("action", "none, inspect or engineering_review")
_AREA_RISK = number("area_risk", "POF x cof_area_m2, in m2 per year")
_FINANCIAL_RISK = number("financial_risk", "POF x cof_financial, per year")
_RISK_LEVEL = text("risk_level", "Cell of the risk matrix; null with no consequence")
_FFS = boolean("ffs_required", "Unrepaired cracks, or a wall at or under its minimum")


def _table(name: str, meaning: str, *columns: Column) -> Table:
    return Table(name, meaning, {"Columns": (*_RUN, *columns)})


POF = _table(
    "pof",
    "One row for each component in the register. A rejected one has null results, never 0.",
    _COMPONENT,
    text("equipment_id", "As given"),
    text("unit", "As given"),
    text("status", "The worst that holds of ok, assumed, incomplete and rejected"),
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
    _DF_TOTAL,
    _POF,
    *(
        number(f"pof_{hole}", f"POF of the {hole} hole size")
        for hole in ("small", "medium", "large", "rupture")
    ),
    integer("pof_category", "1 to 5, by POF unless `category_basis` says DF"),
    text("governing_mechanism", "The mechanism with the largest DF"),
    _FFS,
    integer("warnings", "How many warnings name the component"),
    text("loop_id", "As given"),
    text("description", "As given"),
    text("component_type", "As given"),
    number("cof_area_m2", "As given", "m2"),
    number("cof_financial", "As given"),
    text("cof_category", "The worst category of the consequences given"),
    _AREA_RISK,
    _FINANCIAL_RISK,
    _RISK_LEVEL,
    _DF_TARGET,
    _TARGET_DATE,
    _DUE_DATE,
    _ACTION,
)

DAMAGE_FACTORS = _table(
    "damage_factors",
    "One row for each component and mechanism that applies, with the steps behind its DF. A step "
    "that the mechanism does not have is null.",
    _COMPONENT,
    _MECHANISM,
    number("df", "Damage factor"),
    boolean("df_assigned", "The DF was given, not calculated"),
    day("due_date", "First day on which this DF alone reaches the target"),
    number("rate_mm_y", "Corrosion rate in use", "mm/y"),
    text(
        "rate_source",
        "measured, short_term, lifetime, assigned, calculated, furnished (the last resort) or "
        "table",
    ),
    number("measured_rate_mm_y", "Largest long-term rate of the CMLs", "mm/y"),
    number("calculated_rate_mm_y", "Largest rate from process data", "mm/y"),
    number("base_rate_mm_y", "External rate from the table", "mm/y"),
    number("f_ins", "Factor for the insulation type"),
    number("f_cm", "Factor for complexity"),
    number("f_ic", "Factor for the insulation's condition"),
    number("f_eq_if", "Factor for water traps and interfaces"),
    text("start_cml", "CML of the starting thickness"),
    number("start_thickness_mm", "Starting thickness", "mm"),
    day("start_date", "Date from which the age runs"),
    number("age_years", "Time since that date", "years"),
    number("cladding_rate_mm_y", "Rate of the cladding that is left", "mm/y"),
    number("cladding_life_years", "Life of that cladding; infinite at a rate of 0", "years"),
    number("f_lc", "Factor for the liner's condition"),
    number("f_liner_om", "Factor for liner monitoring"),
    number("protection_life_years", "Life of the coating, or remaining life of the liner", "years"),
    number("protected_years", "Part of the age spent under that protection", "years"),
    number("exposed_years", "Time for which the base metal has corroded", "years"),
    number("a_rt", "Wall loss fraction"),
    number("t_required_mm", "Larger of the code and structural minimum", "mm"),
    number("flow_stress_mpa", "Flow stress", "MPa"),
    text("strength_equation", "Equation of the strength ratio"),
    number("strength_ratio", "Strength ratio"),
    *(
        integer(f"inspections_{grade}", f"Grade {grade.upper()} inspections counted")
        for grade in "abcd"
    ),
    text("confidence", "Confidence in the rate, which sets the priors"),
    *(number(f"posterior_{state}", f"Probability of damage state {state}") for state in (1, 2, 3)),
    *(number(f"beta_{state}", f"Reliability index of damage state {state}") for state in (1, 2, 3)),
    text("environmental_severity", "Severity of the wet H2S"),
    number("limit_temperature_c", "Caustic area A boundary, or Nelson curve", "C"),
    number("level_change", "Levels by which modifiers move the susceptibility"),
    text("susceptibility", "none, low, medium or high"),
    text("susceptibility_source", "table, assigned or cracks_found"),
    number("severity_index", "Severity index"),
    text("best_effectiveness", "Best grade of inspection performed"),
    integer("equivalent_inspections", "Number of that grade that the history is worth"),
    number("base_df", "DF before its adjustments"),
    number("escalation", "Growth since the last effective inspection"),
    number("f_ip", "Factor for injection points"),
    number("f_dl", "Factor for deadlegs"),
    number("f_om", "Divisor for on-line monitoring"),
    number("reference_thickness_mm", "Tank bottom minimum plus corrosion allowance", "mm"),
    number("f_wd", "Factor for a riveted tank"),
    number("f_am", "Factor for tank maintenance"),
    number("f_sm", "Factor for settlement"),
    number("cold_temperature_c", "Temperature at which toughness is judged", "C"),
    number("reference_temperature_c", "Transition temperature", "C"),
    number("delta_fatt_c", "Its shift by embrittlement", "C"),
    number("delta_t_c", "Margin above the transition temperature", "C"),
    number("f_se", "Factor for service experience"),
    number("f_ca", "Factor for corrective action"),
    number("f_pc", "Factor for the number of fittings"),
    number("f_cp", "Factor for the pipe's condition"),
    number("f_jb", "Factor for the joint type"),
    number("f_bd", "Factor for branch size"),
    integer("likelihood_category", "Table N-16, under the CUI model of 2000"),
    number(
        "lifetime_rate_mm_y",
        "Loss since new, past mill tolerance, over the time in service",
        "mm/y",
    ),
    number("soil_rate_mm_y", "Rate of a buried part's outside, which earns no credits", "mm/y"),
    boolean("soil_side_governs", "The steps are those of the outside"),
    number("loss_rate_mm_y", "Deepest external loss over the time in service", "mm/y"),
    day("coating_failed_date", "When the coating was found failed, or loss had deepened under it"),
    day("counted_from", "Inspections count from this date"),
    text("last_effectiveness", "Grade of a tank bottom's last inspection"),
    number("design_yield_mpa", "Yield strength at the design temperature", "MPa"),
    number("design_tensile_mpa", "Tensile strength at the design temperature", "MPa"),
)

FINDINGS = _table(
    "findings",
    "One row for each thing that a person should look at.",
    text("severity", "error (a row was set aside), warning, assumed or info"),
    text("code", "The kind of finding"),
    text("table", "The input table"),
    text("source", "File and sheet, or query"),
    integer("row", "Line of a text file, row of a sheet, or record counted from 1"),
    text("column", "The column, by its name in the data dictionary"),
    text("value", "The value in question"),
    _COMPONENT,
    text("message", "What is wrong, and what to do"),
    _MECHANISM,
)

FORECAST = _table(
    "forecast",
    "One row for each component and year of the plan period, with no further inspection.",
    _COMPONENT,
    day("date", "An anniversary of the assessment date"),
    _DF_TOTAL,
    _POF,
    integer("year", "Years from the assessment date"),
    number("df_with_plan", "Total DF if the planned inspections are done"),
)

PLAN = _table(
    "plan",
    "One row for each component and mechanism that needs action; one row if it needs none.",
    _COMPONENT,
    _TARGET_DATE,
    _ACTION,
    text("mechanism", "What to inspect for, or what calls for the review"),
    text("effectiveness", "Grade of inspection needed"),
    integer("inspections", "How many of that grade"),
    number("df_plan_without", "Total DF at the plan date with no inspection"),
    number("df_plan_with", "The same after all of the component's planned inspections"),
    text(
        "reason",
        "target_not_reached, target_reached_in_period, target_already_reached, "
        "inspection_cannot_hold_target or ffs_required",
    ),
    _DUE_DATE,
    day("mechanism_due_date", "First day on which this mechanism alone reaches the target"),
    day("turnaround_date", "The last coming turnaround on or before the due date"),
    day("plan_date", "End of the plan period"),
    _DF_TARGET,
    text(
        "target_basis",
        "Which target is strictest: df, pof, area_risk, financial_risk or default_df",
    ),
    number("df_plan_best", "Where inspection cannot hold the target: the DF after the most of it"),
)

CORROSION_RATES = _table(
    "corrosion_rates",
    "One row for each component and Annex 2.B mechanism that applies, in use or not.",
    _COMPONENT,
    _MECHANISM,
    number("rate_mm_y", "Rate of the base metal; null where no table covers it", "mm/y"),
    text("thinning_type", "general or local"),
    number("cladding_rate_mm_y", "Rate of the cladding_material", "mm/y"),
    boolean("in_use", "This rate feeds the thinning DF"),
    text("conditions", "latest, or median where those give the higher rate"),
)

CMLS = _table(
    "cmls",
    "One row for each condition monitoring location.",
    _COMPONENT,
    text("cml_id", "The location"),
    day("last_date", "Date of the latest reading"),
    number("last_thickness_mm", "The latest reading", "mm"),
    number("long_term_rate_mm_y", "From the first reading to the latest", "mm/y"),
    number("short_term_rate_mm_y", "From the last reading that is at least 180 days older", "mm/y"),
    number("t_required_mm", "Required thickness", "mm"),
    number(
        "remaining_life_years", "From last_date, at life_rate_mm_y; null at a rate of 0", "years"
    ),
    day("first_date", "Date of the first reading"),
    number("first_thickness_mm", "The first reading", "mm"),
    text(
        "t_required_basis", "given, code_formula, estimated_stress, api574 or corrosion_allowance"
    ),
    text("interval_code", "API 510, API 570 or API 653"),
    number("interval_years", "Longest interval under that code", "years"),
    day("interval_due_date", "last_date plus that interval"),
    day("rbi_due_date", "The component's due date in the plan"),
    boolean("at_minimum", "At or under the required thickness"),
    boolean("accelerating", "The short-term rate is over twice the long-term one"),
    number("life_rate_mm_y", "The rate behind the remaining life", "mm/y"),
    text("life_rate_basis", "long_term, short_term, furnished (one survey) or component"),
    boolean("renewed", "The metal has been replaced here; the first reading is of the new"),
)

ASSUMPTIONS = _table(
    "assumptions",
    "One row for each blank that a result rests on, with what filling it could gain.",
    _COMPONENT,
    text("column", "The blank input"),
    text("favourable_value", "The best of the values tried; null if none was tried"),
    _DF_TOTAL,
    number("df_favourable", "Total DF with that value"),
    number("df_saved", "The difference"),
    number("pof_saved", "The same as a POF"),
)

ROLLUPS = _table(
    "rollups",
    "One row for each piece of equipment, loop and unit.",
    text("level", "equipment, loop or unit"),
    text("name", "Its id"),
    integer("components", "How many components it has"),
    integer("rejected", "How many of them the sums leave out"),
    integer("with_consequence", "How many have a consequence"),
    number("pof", "Sum of the POFs"),
    number("df_max", "Largest total DF"),
    _AREA_RISK,
    _FINANCIAL_RISK,
    text("risk_level", "The worst of its components'"),
    text("worst_component_id", "The component with the largest POF"),
    day("first_due_date", "The earliest due date"),
    _FFS,
)

CHANGES = _table(
    "changes",
    "One row for each component whose result, due date or action moved since the run before.",
    _COMPONENT,
    number("df_before", "Total DF in the earlier run"),
    number("df_after", "Total DF in this run"),
    text("cause", "What differs between the runs, in words"),
    number("pof_before", "POF in the earlier run"),
    number("pof_after", "POF in this run"),
    boolean("crossed_target", "It has newly reached its target"),
    number("dnv_pof_before", "Largest DNV-RP-G101 PoF in the earlier run"),
    number("dnv_pof_after", "The same in this run"),
    day("due_date_before", "Due date in the earlier run"),
    day("due_date_after", "Due date in this run"),
    text("action_before", "Action in the earlier run"),
    text("action_after", "Action in this run"),
)

_RISK_UNITS = {"safety": "lives", "economic": "money", "environmental": "the cost of a spill"}
DNV = _table(
    "dnv",
    "One row for each component and DNV-RP-G101 mechanism. Its PoF is never part of the API total.",
    _COMPONENT,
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
)
DNV_TASKS = _table(
    "dnv_tasks",
    "One row for each component and threat of Table F-1 that has no PoF model.",
    _COMPONENT,
    text("threat", "Such as injection_point, cladding or galvanic"),
    day("due_date", "task_interval_years after the last inspection of that side"),
    text("inspection_method", "Alternatives in Table F-1"),
    text("inspection_coverage", "Coverage in Table F-1"),
    text("hot_spots", "Where to look"),
)

DNV_SCREENING = _table(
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

RESULTS = {
    table.name: table
    for table in (
        POF,
        DAMAGE_FACTORS,
        FINDINGS,
        FORECAST,
        PLAN,
        CORROSION_RATES,
        CMLS,
        ASSUMPTIONS,
        ROLLUPS,
        CHANGES,
        DNV,
        DNV_SCREENING,
        DNV_TASKS,
    )
}


# Steps that `rbi explain` shows, and no file holds
TRACED = {"start_source": text("start_source", "The input row of the starting thickness")}


def parquet_schema(table: Table) -> pl.Schema:
    return pl.Schema({name: column.dtype for name, column in table.columns.items()})


def conform(table: Table, rows: pl.LazyFrame, **constants: object) -> pl.LazyFrame:
    """The declared columns and types. A column that nobody declared is a fault, not dropped."""
    schema = rows.collect_schema()
    if undeclared := set(schema) - set(table.columns):
        raise RuntimeError(f"{table.name} has undeclared columns: {sorted(undeclared)}")
    return rows.with_columns(
        (pl.col(name).cast(dtype) if name in schema else pl.lit(constants.get(name), dtype)).alias(
            name
        )
        for name, dtype in parquet_schema(table).items()
    ).select(list(table.columns))
