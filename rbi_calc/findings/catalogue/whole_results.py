"""The results as a whole"""

from rbi_calc.findings.finding import Finding

NOT_COMPUTABLE = Finding(
    "not_computable",
    "error",
    "This damage factor cannot be worked out from the values given.",
    cure="Check them, or assign it.",
)
STEADY_RATE_ASSUMED = Finding(
    "steady_rate_assumed",
    "info",
    "The statistical intervals assume that each CML thins at a steady rate. A change of under "
    "some 0.1 mm/y is lost in the gauge noise, and then they may not hold.",
    cure="Where the service has changed, give service_change_date.",
)

# These are added to the message of another finding, which keeps its code.
BEFORE_A_SHARED_WARNING = "On {} components, first {}: "  # the count, and the first component
AFTER_AN_ACCEPTED_WARNING = "Accepted by {} until {}: {}"  # approved_by, until and reason
