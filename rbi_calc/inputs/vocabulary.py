"""Words that several columns and calculations share."""

import math

from rbi_calc.lookup.tables import table

CR_MO = ("cr1_mo02", "cr1_mo05", "cr125_mo05", "cr225_mo1", "cr3_mo1", "cr5", "cr6_mo05", "cr7")
FERRITIC = ("carbon_steel", "c_mo05", *CR_MO, "cr9")
AUSTENITIC = (
    "ss304",
    "ss304l",
    "ss304h",
    "ss309",
    "ss310",
    "ss316",
    "ss316l",
    "ss316h",
    "ss317",
    "ss321",
    "ss347",
    "cast_hk",
    "cast_hp",
)
FERRITIC_STAINLESS = ("cr12", "cr17")
HIGH_STAINLESS = ("duplex_22cr", "duplex_25cr", "ss_6mo")
NICKEL_ALLOYS = tuple(f"alloy_{n}" for n in (20, 400, 600, 625, 800, 825, "b2", "c276"))
MATERIALS = (
    *FERRITIC,
    *FERRITIC_STAINLESS,
    *AUSTENITIC,
    *HIGH_STAINLESS,
    *NICKEL_ALLOYS,
    "titanium",
    "cu_ni",
    "copper",
    "frp",
    "other",
)

COMPONENT_TYPES = tuple(table("part2/table_3_1")["component_type"])
PIPES = tuple(name for name in COMPONENT_TYPES if name.startswith("PIPE"))
# The largest NPS of each pipe type: 8 for PIPE-8, and no limit for PIPEGT16
PIPE_SIZES = {
    name: float(name.removeprefix("PIPE-")) if name.startswith("PIPE-") else math.inf
    for name in PIPES
}
TANK_COURSES = tuple(name for name in COMPONENT_TYPES if name.startswith("COURSE"))
TANK_BOTTOMS = ("TANKBOTTOM", "TANKBOTEDGE")

INTERNAL_CRACKING = (
    "caustic",
    "amine",
    "ssc",
    "hic_h2s",
    "acscc",
    "pascc",
    "clscc",
    "hsc_hf",
    "hic_hf",
    "other_scc",
)
WITH_SUSCEPTIBILITY = (*INTERNAL_CRACKING, "external_clscc", "cui_clscc", "htha")
MECHANISM_NAMES = (
    "thinning",
    "lining",
    *INTERNAL_CRACKING,
    "external_corrosion",
    "cui",
    "external_clscc",
    "cui_clscc",
    "htha",
    "brittle",
    "temper",
    "embrittlement_885f",
    "sigma",
    "fatigue",
)

DNV_MECHANISMS = (
    "external_corrosion",
    "cui",
    "escc",
    "water",
    "mic",
    "co2_local",
    "co2_uniform",
    "h2s_cracking",
    "erosion",
    "fatigue",
    "low_frequency_fatigue",
    "cracking",
    "internal",
)
GRADES = ("A", "B", "C", "D", "E")
ACCESSES = ("intrusive", "non_intrusive")
TASK_ACTIONS = (
    "inspect",
    "repair_or_replace",
    "engineering_review",
    "reduce_consequence",
    "overhaul",
    "replace",
)
DRIVERS = ("severe", "moderate", "mild", "dry", "none")
CONFIDENCES = ("low", "medium", "high")
RATINGS = ("below_average", "average", "above_average")
CONSEQUENCE_CATEGORIES = ("A", "B", "C", "D", "E")
RISK_LEVELS = ("low", "medium", "medium_high", "high")


def words_in(name: str, column: str) -> tuple[str, ...]:
    """Return the distinct words in a column of the packaged table `name`, in their order there."""
    return tuple(table(name)[column].unique(maintain_order=True))
