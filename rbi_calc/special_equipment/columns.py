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
    number("age_years", "Since its last overhaul (6.3.4)", "years"),
    number(
        "eta_open_initial_years",
        "Characteristic life for opening, before its tests (6.3.4)",
        "years",
    ),
    number("eta_open_years", "The same after them (6.3.6)", "years"),
    number(
        "eta_leak_initial_years", "Characteristic life for leaking, before its tests (6.4)", "years"
    ),
    number("eta_leak_years", "The same after them (6.4)", "years"),
    number("f_set", "Factor for operating near the set pressure (6.4)"),
    number("f_a", "Factor for other devices on the same duty (6.2.2)"),
    number("pofod", "Probability of failing to open on a demand (6.3)"),
    number("pof_open", "Losses of containment per year, of its worst protected item (6.3)"),
    number("p_leak", "Probability that it leaks (6.4)"),
    number("cof_leak", "Cost of a leak (6.6)"),
    number("risk_open", "Per year, of its worst protected item (6.7)"),
    number("risk_leak", "p_leak x cof_leak (6.7)"),
    number("financial_risk", "The sum of the two (6.7)"),
    number(
        "interval_years",
        "The age at which it reaches a target, or the longest allowed (6.8)",
        "years",
    ),
    text(
        "target_basis",
        "financial_risk, pof, max_interval, or failed_test: the interval that it failed in",
    ),
    day("due_date", "For its next overhaul"),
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
    number("pof", "Per year"),
    number("cof_financial", "At the overpressure (6.5)"),
    number("financial_risk", "Per year"),
)

BUNDLE_RISK = (
    text("bundle_id", "The bundle"),
    text("equipment_id", "As given"),
    *_AS_GIVEN,
    number("age_years", "Less what life extensions took off (5.5)", "years"),
    number("weibull_beta", "Shape of its curve (5.5)"),
    number("eta_initial_years", "Characteristic life before its inspections (5.5)", "years"),
    number("predicted_life_years", "By its latest inspection (5.5.3.3)", "years"),
    number("uncertainty_fraction", "Left by its latest inspection (Table 5.5)"),
    number("eta_modified_years", "With the predicted life as one more failure (Eq. 5.63)", "years"),
    number("pof", "Probability of a tube leak by now; not per year"),
    number("replacement_cost", "Of a new bundle (5.6)"),
    number("cof_financial", "Cost of a leak (5.6)"),
    number("financial_risk", "pof x cof_financial (5.7)"),
    integer("pof_category", "1 to 5, on the scale for bundles (5.7)"),
    text("cof_category", "A to E, on that scale"),
    number("target_age_years", "At which it reaches its allowed POF (5.8)", "years"),
    day("due_date", "When it reaches that age or is worn out; null after the plan date"),
    text("action", "none, inspect or replace"),
    text("effectiveness", "Grade of inspection needed (Eq. 5.76)"),
    number("pof_plan_without", "POF at the plan date"),
    number("pof_plan_with", "The same with that inspection"),
    number("deferral_risk", "Of running from the next turnaround to the one after (5.9.2)"),
    boolean("inspection_pays", "Inspecting at the next turnaround costs less than that"),
    boolean("replacement_pays", "So does replacing it"),
    number(
        "optimal_replacement_years",
        "Cheapest age for a planned change; null to run to failure (5.9.3)",
        "years",
    ),
    number("optimal_cost_per_day", "The cost at that interval"),
    text("life_source", "given, own_lives, fit or group_lives"),
    _DESCRIPTION,
    text("life_rank", "Rank of its life: measured, given, modelled or assumed"),
    number("last_thickness_mm", "Wall of the tubes, as last measured or renewed", "mm"),
    text("thickness_rank", "Rank of that wall: measured or given"),
    number("long_term_rate_mm_y", "Of the tubes, from new", "mm/y"),
    number("short_term_rate_mm_y", "From the measurement before", "mm/y"),
    number("t_required_mm", "Wall at which the tubes fail", "mm"),
    number("remaining_life_years", "From that wall's date, at the higher rate", "years"),
    day("retirement_date", "When it is worn out, by its wall or as an inspector judged"),
    number("yearly_pof", "Probability of a leak in the next year, given none so far"),
    number("yearly_risk", "yearly_pof x cof_financial; this is what sums with other risks"),
)
