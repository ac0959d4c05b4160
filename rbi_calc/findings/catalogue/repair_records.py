"""Repairs, leaks and replacements"""

from rbi_calc.findings.finding import Finding

UNKNOWN_SPECIFICATION = Finding(
    "unknown_specification",
    "error",
    "This specification is not in the built-in list, so the row is set aside.",
    cure="Correct it, or add it under [materials] in rbi.toml.",
)
LEAK_WITHOUT_MECHANISM = Finding(
    "unknown_cause",
    "warning",
    "This leak names no mechanism, so it raises no DF, and plans no inspection of the rest of "
    "its loop.",
    cure="Name the mechanism.",
)
UNUSED_MATERIAL = Finding(
    "unused_value",
    "warning",
    "Only the replacement of a whole item changes its material, so this is not used.",
    cure="Leave it blank, or give the new part a row of its own in the register.",
)
UNUSED_WALL = Finding(
    "unused_value",
    "warning",
    "Only a replacement or a repair gives a new wall, so this is not used.",
    cure="Enter a measured wall as a reading.",
)
UNUSED_EXPIRY = Finding(
    "unused_value",
    "warning",
    "Only a temporary repair expires, so this is taken as permanent.",
    cure="If it is not, set kind to temporary_repair.",
)
IMPLAUSIBLE_WALL = Finding(
    "implausible_wall",
    "warning",
    "Over three times the register's wall, so that wall is used in its place.",
    cure="Check the decimal point and the unit. If it is right, correct the register too.",
)
LEAK_WITHOUT_DF = Finding(
    "leak_without_df",
    "warning",
    "This leak raises no DF: that of its mechanism is assigned, or takes no findings. The POF "
    "may be far too low.",
    cure="Assign a DF that allows for it, or name the damage that went through the wall.",
)
REPAIR_WITHOUT_MECHANISM = Finding(
    "unused_value",
    "warning",
    "This repair names no mechanism, so it makes no damage good.",
    cure="Name the mechanism.",
)
UNKNOWN_CML = Finding(
    "unknown_cml",
    "warning",
    "No reading has this cml_id, so no measured wall is repaired.",
    cure="Check its spelling.",
)
PATCH_ON_THE_OUTSIDE = Finding(
    "unused_value",
    "warning",
    "This repair is of one place, so the rest of the outside keeps its age and its loss.",
    cure="If all of that was repaired, give the mechanism and leave cml_id blank.",
)
EVERY_CML_REPAIRED = Finding(
    "assumed",
    "assumed",
    "cml_id is blank; assumed that every CML is back at its full wall.",
    cure="If only some are, give each a row.",
)
NO_COATING_IN_REGISTER = Finding(
    "unused_value",
    "warning",
    "The register gives this component no coating, so the new one earns nothing.",
    cure="Give its coating_quality.",
)
EARLIER_COATING = Finding(
    "earlier_coating",
    "warning",
    "Only the latest coating earns credit, so the years before this one now count as bare.",
    cure="Record the external loss that was found, even if it was 0.",
)
OF_REPLACED_PART = Finding(
    "of_replaced_part",
    "info",
    "Of the part that was replaced. Only the rate or the cracking that it showed is used.",
)
CHECK_NEW_MATERIAL = Finding(
    "check_new_material",
    "warning",
    "The register's t_min_mm and allowable_stress_mpa are still used for this new material.",
    cure="Check that they hold for it.",
)
