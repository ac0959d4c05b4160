"""Design limits"""

from rbi_calc.findings.finding import Finding

UNDER_ESTIMATED_MINIMUM = Finding(
    "at_minimum",
    "warning",
    "The furnished wall is at or under the minimum that rbi works out from its strengths.",
    cure="Give t_min_mm, or allowable_stress_mpa and joint_efficiency.",
)
LOSS_ON_BOTH_SIDES = Finding(
    "both_sides",
    "warning",
    "Where this external loss lies over the internal loss, the wall is at or under its minimum.",
    cure="Measure the wall at that spot.",
)
T_MIN_TOO_LOW = Finding(
    "t_min_too_low",
    "warning",
    "At the design pressure, the code formula needs over 10 % more than t_min_mm, which is used.",
    cure="If the part was re-rated, update t_min_mm.",
)
UNDER_VACUUM = Finding(
    "external_pressure",
    "warning",
    "It runs under vacuum, where it would buckle before it bursts (Part 2, 4.5.7 note 5).",
    cure="Give t_min_mm for external pressure, with allowable_stress_mpa.",
)
ABOVE_DESIGN_TEMPERATURE = Finding(
    "above_design_temperature",
    "warning",
    "The metal runs above its design temperature, so it is weaker than the DF takes it to be.",
    cure="Check both temperatures.",
)
RUNS_IN_CREEP_RANGE = Finding(
    "creep_range",
    "warning",
    "The metal runs in its creep range, for which there is no damage factor.",
    cure="Have its creep life assessed.",
)
DESIGNED_IN_CREEP_RANGE = Finding(
    "creep_range",
    "warning",
    "The design temperature is in the creep range, so no allowable stress or minimum thickness "
    "is worked out.",
    cure="Give allowable_stress_mpa or t_min_mm.",
)
TANK_TOO_HOT = Finding(
    "outside_table",
    "warning",
    "The stresses of API 653 hold up to 93 C.",
    cure="Give allowable_stress_mpa.",
)
STRENGTH_PAST_TABLE = Finding(
    "assumed",
    "assumed",
    "rbi has no strength for this material at its design temperature; assumed the nearest that "
    "it has, which may be too high.",
    cure="Give yield_strength_mpa and tensile_strength_mpa.",
)
