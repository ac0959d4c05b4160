"""Damage that needs a fitness-for-service assessment"""

from rbi_calc.findings.finding import Finding

OPEN_CRACKS = Finding(
    "ffs_required",
    "warning",
    "These cracks are unrepaired, and no later A, B or C inspection says none or repaired.",
    cure="The component needs a fitness-for-service assessment.",
)
THIN_FURNISHED_WALL = Finding(
    "ffs_required",
    "warning",
    "The furnished wall is at or under its minimum.",
    cure="Check both figures and the joint efficiency; if they are right, it needs a "
    "fitness-for-service assessment.",
)
THIN_MEASURED_WALL = Finding(
    "ffs_required",
    "warning",
    "The measured wall is at or under its minimum.",
    cure="The component needs a fitness-for-service assessment.",
)
DEEP_EXTERNAL_LOSS = Finding(
    "ffs_required",
    "warning",
    "The external loss leaves the wall at or under its minimum.",
    cure="The component needs a fitness-for-service assessment.",
)
OPEN_LEAK = Finding(
    "ffs_required",
    "warning",
    "It has leaked, and no repair is on record since.",
    cure="Repair it, and record that.",
)
