"""What was decided or made good for a time, and when that ends."""

from rbi_calc.inputs.column import day, integer, number, text
from rbi_schemas.result_tables.shared import result_table

_ITEM = text("component_id", "The component, relief device or bundle")
_NAMES = (text("unit", "Of that item"), text("description", "Of that item"))
_MECHANISM = text("mechanism", "What it concerns")
_REFERENCE = text("reference", "As given")
_ORIGIN = (text("source", "The file, sheet or query"), integer("row", "Its row there"))

DECISIONS = result_table(
    "decisions",
    "One row for each decision. Those in force come first, by their end.",
    _ITEM,
    *_NAMES,
    text("kind", "fit_for_service, review_closed, deferral or accepted_finding"),
    text("state", "in_force, expired, overtaken (by worse evidence) or unmatched"),
    day("date", "When it was taken"),
    day("until", "The day on which it lapses"),
    text("approved_by", "As given"),
    text("reason", "As given"),
    _MECHANISM,
    text("code", "Of the warning that is accepted"),
    number("t_min_mm", "The least wall that it allows", "mm"),
    number("monitor_years", "Between the inspections that it asks for", "years"),
    _REFERENCE,
    text("note", "What overtook it, or why it matches nothing"),
    *_ORIGIN,
)

TEMPORARY_REPAIRS = result_table(
    "temporary_repairs",
    "One row for each clamp or wrap. Those in force come first, by their end.",
    _ITEM,
    *_NAMES,
    text("state", "in_force, expired, or closed by a later repair"),
    day("date", "When it was fitted"),
    day("expires", "By when it must be made permanent"),
    day("closed_on", "The day of the repair that took its place"),
    _MECHANISM,
    text("cml_id", "As given"),
    _REFERENCE,
    *_ORIGIN,
)

ENDINGS = result_table(
    "endings",
    "One row for each decision or temporary repair that has lapsed since the run before.",
    _ITEM,
    text("kind", "That of the decision, or temporary_repair"),
    text("state", "expired or overtaken"),
    day("date", "When it began"),
    day("until", "Its stated end"),
    _MECHANISM,
    _REFERENCE,
    text("note", "What overtook it"),
)
