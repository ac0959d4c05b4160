"""Measured external losses"""

from rbi_calc.findings.finding import Finding

UNCONFIRMED_LOSS = Finding(
    "assumed",
    "assumed",
    "No A, B or C inspection of the outside confirms this, the deepest external loss; assumed "
    "that there is none deeper.",
    cure="Confirm it with one.",
)
LOSS_SHRANK = Finding(
    "loss_shrank",
    "warning",
    "An earlier inspection found a deeper external loss. That depth is used, as if this one "
    "had found it no deeper.",
    cure="If this one missed the place, clear this cell, or the POF is too low. If it was "
    "repaired, record the repair.",
)
OUTSIDE_NOT_SEEN = Finding(
    "unused_value",
    "warning",
    "This kind of inspection does not see the whole outside, so its loss counts as a depth, "
    "and earns nothing.",
    cure="Record it under cui if the part is insulated, else under external_corrosion.",
)
LOSS_BEFORE_REPAIR = Finding(
    "assumed",
    "assumed",
    "This loss is taken as found before the repair; assumed that the wall is now whole.",
    cure="If it is what the repair left, record it on a row of a later date.",
)
HIGHER_RATE = Finding(
    "higher_rate",
    "warning",
    "The external loss that was found gives over twice the expected rate, and its rate is used.",
    cure="Look for the cause.",
)
AT_MINIMUM = Finding(
    "at_minimum",
    "warning",
    "The wall at this loss is at or under its required thickness.",
    cure="Repair it, or assess its fitness for service.",
)
ACCELERATING = Finding(
    "accelerating",
    "warning",
    "The wall at this loss has a short-term rate of over twice its long-term rate.",
    cure="Confirm the measurement, and look for what has changed.",
)
