"""Thickness readings"""

from rbi_calc.findings.finding import Finding

NOT_A_MEASUREMENT = Finding(
    "not_a_measurement",
    "info",
    "Marked inactive or nominal, so it is not used.",
)
TOO_THICK = Finding(
    "implausible_reading",
    "error",
    "Over twice the furnished thickness, so the reading is set aside.",
    cure="Check its decimal point and unit, and the component's thickness_mm.",
)
VERY_THIN = Finding(
    "thin_reading",
    "warning",
    "Under half the furnished thickness.",
    cure="The reading is used; confirm it and its unit.",
)
LOW_SLIP = Finding(
    "low_slip",
    "warning",
    "Far thinner than the readings before and after it, so it is taken for a slip and not used.",
    cure="If it found a pit that the next survey missed, give it a CML of its own.",
)
UNMARKED_JUMP = Finding(
    "unmarked_jump",
    "warning",
    "Far thicker than the reading before it; assumed that the metal was replaced, so the "
    "earlier readings give only a rate.",
    cure="Set reading_kind to baseline, or correct it.",
)
NEW_METAL_ASSUMED = Finding(
    "assumed",
    "assumed",
    "Assumed to be the first reading of new metal.",
)
GROWTH = Finding(
    "growth",
    "info",
    "Thicker than the reading before it at this CML.",
    cure="Both are used; if the metal was replaced, set this reading's reading_kind to baseline.",
)
SUDDEN_LOSS = Finding(
    "sudden_loss",
    "warning",
    "This CML lost over a tenth of its wall in under 180 days, which is too short a time to "
    "give a rate.",
    cure="Confirm the readings, or assign a rate.",
)
AT_MINIMUM = Finding(
    "at_minimum",
    "warning",
    "This CML is at or under its required thickness.",
    cure="Repair it, or assess its fitness for service.",
)
ACCELERATING = Finding(
    "accelerating",
    "warning",
    "This CML has a short-term rate of over twice its long-term rate.",
    cure="Confirm the measurement, and look for what has changed.",
)
