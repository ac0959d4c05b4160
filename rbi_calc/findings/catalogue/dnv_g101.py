"""DNV-RP-G101"""

from rbi_calc.findings.finding import Finding

REFER_TO_SPECIALIST = Finding(
    "refer_to_specialist",
    "warning",
    "DNV-RP-G101 gives {degradation} a PoF of 1, because {reason}.",
    cure="Refer to a specialist, and enter the answer as a corrosion rate or as "
    "dnv_{degradation}_pof.",
)
EARLIER_SAMPLE_USED = Finding(
    "earlier_conditions",
    "warning",
    "This sample is not the latest, but it gives DNV-RP-G101 a higher PoF, so it is used.",
    cure="Check the sample, and correct it if it is wrong.",
)

# Materials and services

LINER_NOT_MODELLED = Finding(
    "not_covered",
    "warning",
    "DNV-RP-G101 has no model for a liner, so the metal behind it is taken as bare.",
    cure="If the liner is sound, give a corrosion rate that allows for it.",
)
CRACKING_OF_6MO_NOT_MODELLED = Finding(
    "not_covered",
    "warning",
    "Figure A-6 leaves out 6Mo, so its cracking counts as insignificant.",
    cure="If it runs hot, ask a specialist.",
)
DRY_PRODUCED_WATER = Finding(
    "inconsistent",
    "warning",
    "This is produced water, but it is marked dry, so no internal corrosion is evaluated.",
    cure="Correct water_present.",
)
ALLOY_TAKEN_TO_RESIST = Finding(
    "assumed",
    "assumed",
    "DNV-RP-G101 models wet hydrocarbons for carbon steel only; assumed that this alloy resists "
    "them.",
    cure="Have that confirmed.",
)
WATER_CATEGORY_BY_CODE = Finding(
    "assumed",
    "assumed",
    "water_category is blank; assumed the usual one of the service code.",
    cure="Fill it in to replace the guess.",
)
MIC_NOT_EVALUATED = Finding(
    "not_evaluated",
    "warning",
    "Bacteria can thrive under deposits and in dead legs of raw seawater, but MIC is not "
    "evaluated.",
    cure="Set mic_possible.",
)
MUCH_ORGANIC_ACID = Finding(
    "outside_table",
    "warning",
    "With this much organic acid, NORSOK M-506 may predict too little.",
    cure="Ask a specialist.",
)

# Readings against the models

WALL_LIMITS_RATE = Finding(
    "wall_limits_rate",
    "warning",
    "The model's rate would have taken more metal than the readings allow, so the highest rate "
    "that they do allow is used.",
    cure="Spot readings can miss pits: confirm it by a scan.",
)
MEASURED_RATE_IS_HIGHER = Finding(
    "higher_rate",
    "warning",
    "The measured rate is above the mean that DNV-RP-G101 uses.",
    cure="If the trend is sound, set trend_valid.",
)
UNEXPECTED_LOSS = Finding(
    "measured_loss",
    "warning",
    "DNV-RP-G101 expects no significant loss here, yet over an eighth of the wall is gone.",
    cure="The measured rate is used; check the material and service.",
)

# Consequence

UNKNOWN_SEGMENT = Finding(
    "unknown_segment",
    "warning",
    "rbi.toml has no such segment, so only the consequence category is used.",
    cure="Add it under [dnv.segments].",
)
CATEGORY_BY_TABLE = Finding(
    "assumed",
    "assumed",
    "cof_category is blank; assumed the top of its range in Table C-6.",
    cure="Fill it in to replace the guess.",
)
CATEGORY_BELOW_RANGE = Finding(
    "below_range",
    "warning",
    "cof_category is below the range of Table C-6 for this fluid and area.",
    cure="It is used; record why, and have that verified.",
)
