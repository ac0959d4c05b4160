"""Process samples"""

from rbi_calc.findings.finding import Finding

NONE_IN_WINDOW = Finding(
    "assumed",
    "assumed",
    "No sample of {column} lies in its window; assumed the latest before it.",
)
REGISTER_OVERRULED = Finding(
    "register_overruled",
    "warning",
    "The register's {column} is far from every process sample, and only the samples are used.",
    cure="If the part has run at the register's value, add that to process with its date.",
)
SAMPLE_BEFORE_SHUTDOWN = Finding(
    "earlier_conditions",
    "warning",
    "The samples after this one look like a shutdown's, so this one is used.",
    cure="If the service has changed for good, give service_change_date.",
)
ONLY_SHUTDOWN_SAMPLES = Finding(
    "register_overruled",
    "warning",
    "Every process sample looks like a shutdown's, so the register's {column} is used.",
    cure="If the part no longer runs at it, correct it, or give service_change_date.",
)
DISPUTED = Finding(
    "assumed",
    "assumed",
    "The latest process rows share a date but differ in {column}; assumed the {larger_or_smaller}.",
    cure="Remove the wrong one, or give times of day.",
)
