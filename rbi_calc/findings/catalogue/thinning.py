"""Thinning, cladding and liners"""

from rbi_calc.findings.finding import Finding

NO_RATE = Finding(
    "no_rate",
    "error",
    "There is no corrosion rate.",
    cure="Give corrosion_rate_mm_y, thickness readings, or process data from which Annex 2.B "
    "yields one.",
)
RATE_FROM_FURNISHED_WALL = Finding(
    "assumed",
    "assumed",
    "There is no measured, assigned or calculated rate; assumed the loss from the furnished "
    "thickness over the time in service.",
    cure="Assign a rate to replace the guess.",
)
RATE_BASIS_GIVES_NO_RATE = Finding(
    "assumed",
    "assumed",
    "The source that rate_basis names gives no rate; assumed the next source.",
    cure="Supply the data, or clear rate_basis.",
)
LIFETIME_RATE_IS_USED = Finding(
    "lifetime_rate",
    "warning",
    "The loss since new gives over twice the measured, assigned or calculated rate, and is used "
    "in its place.",
    cure="Check thickness_mm; if the service has changed, give service_change_date.",
)
WALL_LIMITS_RATE = Finding(
    "wall_limits_rate",
    "warning",
    "The calculated rate would have taken more metal than the readings allow, so the highest rate "
    "that they do allow is used.",
    cure="Review the process data, or assign a rate.",
)
SHORT_TREND = Finding(
    "short_trend",
    "info",
    "The readings span under two years, so gauge error may hide their loss. The expected rate "
    "stands, up to what it could hide, until a later survey.",
)
RATE_OF_EARLIER_SERVICE = Finding(
    "earlier_service",
    "warning",
    "The readings since the service changed do not yet span 180 days, so the rate is that of the "
    "earlier service.",
    cure="If the new one is harsher, assign a rate and set rate_basis.",
)
STALE_CML = Finding(
    "stale_cml",
    "warning",
    "The starting thickness is from a CML that the latest survey left out.",
    cure="Read it again, or mark its readings inactive.",
)
LOOKS_LOCAL = Finding(
    "looks_local",
    "warning",
    "Thinning is taken as general, but the CMLs' losses differ by over 1.27 mm (Table 4.4).",
    cure="Spot readings may miss the thinnest wall; consider setting it to local.",
)
LOCAL_WITHOUT_INSPECTION = Finding(
    "assumed",
    "assumed",
    "Thinning is local and no A, B or C thinning inspection is on record; assumed that the spot "
    "readings found the thinnest wall.",
    cure="Record the inspection behind them.",
)

HIGHER_SHORT_TERM_RATE = Finding(
    "higher_rate",
    "warning",
    "The short-term rate is over twice the rate in use. Corrosion may be speeding up.",
    cure="Confirm the last reading, and look for a change in the process.",
)
HIGHER_MEASURED_RATE = Finding(
    "higher_rate",
    "warning",
    "The measured rate is over twice the rate in use.",
    cure="Check rate_basis.",
)
HIGHER_ASSIGNED_RATE = Finding(
    "higher_rate",
    "warning",
    "The assigned rate is over twice the rate in use.",
    cure='To use it, set rate_basis to "assigned".',
)
HIGHER_CALCULATED_RATE = Finding(
    "higher_rate",
    "warning",
    "The calculated rate is over twice the rate in use.",
    cure="The process may have changed; review the rate.",
)
HIGHER_RATE_OF_REPLACED_PART = Finding(
    "higher_rate",
    "warning",
    "The rate of the part that this one replaced is over twice the rate in use.",
    cure="Unless the material or service has changed, assign that rate.",
)
HIGHER_LIFETIME_RATE = Finding(
    "higher_rate",
    "warning",
    "The loss since new is over twice the rate in use.",
    cure="Check rate_basis and thickness_mm.",
)

NO_CLADDING_RATE = Finding(
    "assumed",
    "assumed",
    "cladding_rate_mm_y is blank; assumed that the cladding gives no protection.",
    cure="Fill it in, or give cladding_material.",
)
WALL_LIMITS_CLADDING_RATE = Finding(
    "wall_limits_rate",
    "warning",
    "The cladding is taken to thin at the highest rate that its readings allow.",
    cure="Give cladding_rate_mm_y, or read it again.",
)
HIGHER_CALCULATED_CLADDING_RATE = Finding(
    "higher_rate",
    "warning",
    "The cladding's calculated rate is over twice the one in use.",
    cure="Review it.",
)
MONITORING_CUTS_LINER_LIFE = Finding(
    "liner_monitoring",
    "warning",
    "As printed, Eq. 2.12 cuts a monitored liner's remaining life to a tenth.",
    cure='That is conservative and probably unintended; liner_method = "lining_df" avoids it.',
)
BOTTOM_PREDICTED_HOLED = Finding(
    "predicted_holed",
    "warning",
    "At its rate the bottom plate is already holed.",
    cure="Inspect it, or review the rate.",
)
