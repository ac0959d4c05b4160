"""What was decided or made good for a time, and when that ends."""

from rbi_calc.inputs.column import day, integer, number, text
from rbi_schemas.result_tables.shared import result_table

_ITEM = text("component_id", "The component, relief device or bundle")
_NAMES = (text("unit", "Process unit of the item"), text("description", "Description of the item"))
_MECHANISM = text("mechanism", "Damage mechanism that the record concerns")
_REFERENCE = text("reference", "Reference to a document, as given")
_ORIGIN = (
    text("source", "File, sheet or query that the record came from"),
    integer("row", "Row of the record in its source"),
)

DECISIONS = result_table(
    "decisions",
    "One row for each decision. Those in force come first, by their end.",
    _ITEM,
    *_NAMES,
    text("kind", "Kind of decision: fit_for_service, review_closed, deferral or accepted_finding"),
    text(
        "state",
        "State of the decision: in_force, expired, overtaken (by worse evidence) or unmatched",
    ),
    day("date", "Date on which the decision was taken"),
    day("until", "Date on which the decision ends"),
    text("approved_by", "Person who is responsible for the decision, as given"),
    text("reason", "Reason for the decision, as given"),
    _MECHANISM,
    text("code", "Code of the warning that is accepted"),
    number("t_min_mm", "Minimum wall thickness that the decision allows", "mm"),
    number("monitor_years", "Time between the inspections that the decision asks for", "years"),
    _REFERENCE,
    text("note", "The evidence that overtook the decision, or why it matches nothing"),
    *_ORIGIN,
)

TEMPORARY_REPAIRS = result_table(
    "temporary_repairs",
    "One row for each clamp or wrap. Those in force come first, by their end.",
    _ITEM,
    *_NAMES,
    text("state", "State of the repair: in_force, expired, or closed by a later repair"),
    day("date", "Date on which the repair was fitted"),
    day("expires", "Date by which the repair must be made permanent"),
    day("closed_on", "Date of the later repair that replaced this one"),
    _MECHANISM,
    text("cml_id", "The CML that was repaired, as given"),
    _REFERENCE,
    *_ORIGIN,
)

ENDINGS = result_table(
    "endings",
    "One row for each decision or temporary repair that has lapsed since the run before.",
    _ITEM,
    text("kind", "Kind of decision, or temporary_repair"),
    text("state", "How the record ended: expired or overtaken"),
    day("date", "Date on which the decision or repair began"),
    day("until", "End date that the record states"),
    _MECHANISM,
    _REFERENCE,
    text("note", "The evidence that overtook the decision"),
)
