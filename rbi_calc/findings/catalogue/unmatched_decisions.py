"""Decisions that have no effect"""

from rbi_calc.findings.finding import Finding

# Each message opens with this. The rest of it is the `note` in decisions.parquet.
NO_EFFECT = "This decision has no effect. "

UNKNOWN_ITEM = Finding(
    "unmatched_decision",
    "warning",
    NO_EFFECT + "No component, relief device or bundle has this id.",
    cure="Correct it.",
)
REJECTED_ITEM = Finding(
    "unmatched_decision",
    "warning",
    NO_EFFECT + "Its item is rejected.",
    cure="Correct that first.",
)
NOTHING_TO_ASSESS = Finding(
    "unmatched_decision",
    "warning",
    NO_EFFECT + "Nothing on its date called for an assessment of this mechanism. It accepts no "
    "leak, relief device or bundle.",
    cure="Check its date and mechanism. Any other review is closed by review_closed.",
)
NO_REVIEW_TO_CLOSE = Finding(
    "unmatched_decision",
    "warning",
    NO_EFFECT + "No review of this mechanism is due before it ends.",
    cure="Check the mechanism. A call for fitness for service is closed by fit_for_service.",
)
NO_TASK_TO_DEFER = Finding(
    "unmatched_decision",
    "warning",
    NO_EFFECT + "No task of this mechanism that can be deferred is due before it ends. Legal work "
    "cannot be.",
    cure="Check the mechanism, or end the deferral if the work is done.",
)
NO_WARNING_TO_ACCEPT = Finding(
    "unmatched_decision",
    "warning",
    NO_EFFECT + "No warning has this code and component_id.",
    cure="Check both, or end the decision if the cause is gone.",
)
