"""Fitness for service, by Level 1 of API 579"""

from rbi_calc.findings.finding import Finding

# `{verdict}` is the result in words, which the scope of a review repeats: see `fitness.wording`.
CMLS_NOT_ACCEPTABLE = Finding(
    "ffs_not_acceptable", "warning", "API 579 Level 1, on its CMLs: {verdict}"
)
THINNEST_CML_NOT_ACCEPTABLE = Finding(
    "ffs_not_acceptable",
    "warning",
    "API 579 Level 1, on its CMLs: {verdict} That takes the whole wall as its thinnest CML.",
    cure="Map that place, and enter it as a thin area.",
)
AREA_NOT_ACCEPTABLE = Finding(
    "ffs_required",
    "warning",
    "API 579 Level 1, on area {area_id}: {verdict}",
    cure="An engineer must decide; a row of decisions closes this.",
)
FUTURE_LOSS_SPENT = Finding(
    "ffs_loss_spent",
    "warning",
    "At its rate, the wall has already lost more than future_loss_mm since its date, so its "
    "fitness for service is overstated.",
    cure="Measure it again, or raise future_loss_mm.",
)
RATE_TOO_LOW = Finding(
    "ffs_low_rate",
    "warning",
    "This area has thinned over twice as fast as the rate that it is assessed at, so its life may "
    "be far too long.",
    cure="Give it a corrosion_rate_mm_y that allows for that.",
)

# What an assessment lacks

_CANNOT_ASSESS = "Its fitness for service cannot be assessed without {column}."
NO_DESIGN_VALUE = Finding("ffs_not_assessed", "warning", _CANNOT_ASSESS, cure="Give it.")
NO_DIAMETER = Finding("ffs_not_assessed", "warning", _CANNOT_ASSESS, cure="Give a diameter.")
NO_FUTURE_LOSS = Finding(
    "ffs_not_assessed", "warning", _CANNOT_ASSESS, cure="Give it, or a corrosion rate."
)

_PROVISIONAL = "Its verdict on fitness for service is provisional:"
CONDITIONS_UNCONFIRMED = Finding(
    "ffs_provisional",
    "warning",
    f"{_PROVISIONAL} no engineer has confirmed the conditions of Level 1.",
    cure="Fill in ffs_conditions_met.",
)
PIPE_MAY_CARRY_LOADS = Finding(
    "ffs_provisional",
    "warning",
    f"{_PROVISIONAL} a pipe of this size and temperature may carry loads besides pressure.",
    cure="Check them.",
)
STRESS_ESTIMATED = Finding(
    "ffs_provisional",
    "warning",
    f"{_PROVISIONAL} the allowable stress is rbi's estimate.",
    cure="Give allowable_stress_mpa.",
)
DISTANCE_UNKNOWN = Finding(
    "ffs_provisional",
    "warning",
    f"{_PROVISIONAL} the area may be too near a nozzle or a support.",
    cure="Give discontinuity_distance_mm.",
)
MINIMUM_NOT_BY_PRESSURE = Finding(
    "ffs_provisional",
    "warning",
    f"{_PROVISIONAL} a given or structural minimum is well above what the pressure needs, and "
    "Level 1 looks at pressure alone.",
    cure="Check the other loads.",
)
GRID_HAS_GAPS = Finding(
    "ffs_provisional",
    "warning",
    f"{_PROVISIONAL} points of its grid may be missing, and one may be the thinnest.",
    cure="Complete the grid, and correct any rows that were set aside.",
)
EXTERNAL_LOSS_LEFT_OUT = Finding(
    "ffs_provisional",
    "warning",
    f"{_PROVISIONAL} it leaves out the external loss on record.",
    cure="Enter that loss as a thin area.",
)

# The same, as information, where nobody asked for the assessment by an area or a future loss


def _as_info(warning: Finding) -> Finding:
    return Finding(warning.code, "info", warning.wording, warning.cure)


NO_DESIGN_VALUE_INFO = _as_info(NO_DESIGN_VALUE)
NO_DIAMETER_INFO = _as_info(NO_DIAMETER)
NO_FUTURE_LOSS_INFO = _as_info(NO_FUTURE_LOSS)
CONDITIONS_UNCONFIRMED_INFO = _as_info(CONDITIONS_UNCONFIRMED)
PIPE_MAY_CARRY_LOADS_INFO = _as_info(PIPE_MAY_CARRY_LOADS)
STRESS_ESTIMATED_INFO = _as_info(STRESS_ESTIMATED)
MINIMUM_NOT_BY_PRESSURE_INFO = _as_info(MINIMUM_NOT_BY_PRESSURE)
EXTERNAL_LOSS_LEFT_OUT_INFO = _as_info(EXTERNAL_LOSS_LEFT_OUT)
