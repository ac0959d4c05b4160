"""The columns of the results of relief devices and bundles. Clauses are those of Part 5."""

from rbi_calc.inputs.column import boolean, day, integer, number, text

_AS_GIVEN = (
    text("unit", "As given"),
    text("status", "ok, assumed, incomplete, rejected or retired"),
)
_DESCRIPTION = text("description", "As given")
_DEVICE = text("device_id", "The device")

RELIEF_RISK = (
    _DEVICE,
    *_AS_GIVEN,
    number("age_years", "Time since its last overhaul (6.3.4)", "years"),
    number(
        "eta_open_initial_years",
        "Characteristic life for opening, before its tests (6.3.4)",
        "years",
    ),
    number("eta_open_years", "Characteristic life for opening, after its tests (6.3.6)", "years"),
    number(
        "eta_leak_initial_years", "Characteristic life for leaking, before its tests (6.4)", "years"
    ),
    number("eta_leak_years", "Characteristic life for leaking, after its tests (6.4)", "years"),
    number("f_set", "Factor for operating near the set pressure (6.4)"),
    number("f_a", "Factor for other devices on the same duty (6.2.2)"),
    number("pofod", "Probability of failing to open on a demand (6.3)"),
    number("pof_open", "Losses of containment per year, of its worst protected item (6.3)"),
    number("p_leak", "Probability that it leaks (6.4)"),
    number("cof_leak", "Cost of a leak (6.6)"),
    number(
        "risk_open", "Risk of failing to open, as cost per year, for its worst protected item (6.7)"
    ),
    number("risk_leak", "Risk of leaking: p_leak x cof_leak (6.7)"),
    number("financial_risk", "risk_open + risk_leak, taken as cost per year (6.7)"),
    number(
        "interval_years",
        "The age at which it reaches a target, or the longest allowed (6.8)",
        "years",
    ),
    text(
        "target_basis",
        "What sets interval_years: financial_risk, pof, max_interval, or failed_test (the "
        "interval after which it failed a test)",
    ),
    day("due_date", "When its next overhaul is due"),
    text("action", "overhaul, or none before the plan date"),
    boolean("failed_to_open", "It failed its last test, and no work is on record since"),
    _DESCRIPTION,
    text("life_rank", "Rank of its curve for opening: measured, modelled or assumed"),
)

RELIEF_DEMAND_RISK = (
    _DEVICE,
    text("component_id", "The protected component"),
    text("demand_case", "The cause of overpressure"),
    number("demand_rate_per_year", "Frequency x reduction factor (6.3)"),
    number("f_op", "Factor for an overpressure that may force it open (6.3)"),
    number("overpressure_ratio", "Overpressure over MAWP (6.2)"),
    number("p_loss", "Probability that the component then leaks (6.3)"),
    number("pof", "Losses of containment per year from this case"),
    number("cof_financial", "Cost of a failure at the overpressure (6.5)"),
    number("financial_risk", "pof x cof_financial, as cost per year"),
)

BUNDLE_RISK = (
    text("bundle_id", "The bundle"),
    text("equipment_id", "As given"),
    *_AS_GIVEN,
    number("age_years", "Age, less the credit for life extensions (5.5)", "years"),
    number("weibull_beta", "Shape of its curve (5.5)"),
    number("eta_initial_years", "Characteristic life before its inspections (5.5)", "years"),
    number("predicted_life_years", "Life predicted by its latest inspection (5.5.3.3)", "years"),
    number("uncertainty_fraction", "Uncertainty after its latest inspection (Table 5.5)"),
    number(
        "eta_modified_years",
        "Characteristic life, with the predicted life as one more failure (Eq. 5.63)",
        "years",
    ),
    number("pof", "Probability of a tube leak by now; not per year"),
    number("replacement_cost", "Cost of a new bundle (5.6)"),
    number("cof_financial", "Cost of a leak (5.6)"),
    number(
        "financial_risk",
        "pof x cof_financial (5.7). It is a cost, and not a cost per year: see yearly_risk",
    ),
    integer("pof_category", "1 to 5, on the scale for bundles (5.7)"),
    text("cof_category", "A to E, on the scale for bundles (5.7)"),
    number("target_age_years", "Age at which it reaches its allowed POF (5.8)", "years"),
    day("due_date", "When it reaches target_age_years or is worn out; null after the plan date"),
    text("action", "none, inspect or replace"),
    text("effectiveness", "Grade of inspection needed (Eq. 5.76)"),
    number("pof_plan_without", "POF at the plan date, with no inspection"),
    number("pof_plan_with", "POF at the plan date, with the inspection"),
    number(
        "deferral_risk",
        "Expected cost of running from the next turnaround to the one after (5.9.2)",
    ),
    boolean("inspection_pays", "Inspecting at the next turnaround costs less than deferral_risk"),
    boolean(
        "replacement_pays", "Replacing it at the next turnaround costs less than deferral_risk"
    ),
    number(
        "optimal_replacement_years",
        "Cheapest age for a planned change; null to run to failure (5.9.3)",
        "years",
    ),
    number("optimal_cost_per_day", "Cost per day, if it is replaced at optimal_replacement_years"),
    text("life_source", "given, own_lives, fit or group_lives"),
    _DESCRIPTION,
    text("life_rank", "Rank of its life: measured, given, modelled or assumed"),
    number("last_thickness_mm", "Wall of the tubes, as last measured or renewed", "mm"),
    text("thickness_rank", "Rank of last_thickness_mm: measured or given"),
    number("long_term_rate_mm_y", "Corrosion rate of the tubes since new", "mm/y"),
    number(
        "short_term_rate_mm_y", "Corrosion rate of the tubes since the previous measurement", "mm/y"
    ),
    number("t_required_mm", "Wall at which the tubes fail", "mm"),
    number(
        "remaining_life_years",
        "Life from the date of last_thickness_mm, at the higher rate",
        "years",
    ),
    day("retirement_date", "When it is worn out, by its wall or as an inspector judged"),
    number("yearly_pof", "Probability of a leak in the next year, given none so far"),
    number(
        "yearly_risk",
        "yearly_pof x cof_financial, as cost per year. Totals and the schedule use this risk",
    ),
)
