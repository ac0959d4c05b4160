"""Relief devices and exchanger bundles"""

from rbi_calc.findings.finding import Finding

# Both kinds

NOT_YET_IN_SERVICE = Finding(
    "not_in_service",
    "error",
    "service_start_date is after the assessment date.",
    cure="Correct it, or assess a later date.",
)
RECORD_BEFORE_SERVICE = Finding(
    "before_service",
    "warning",
    "Dated before service_start_date, so it is taken to be of a replaced one. It does not count "
    "for this one, though a failure to open still caps its interval.",
    cure="Check both dates.",
)
OPEN_LEAK = Finding(
    "ffs_required",
    "warning",
    "It has leaked, and no repair is on record.",
    cure="Repair it now, and record that.",
)

# Relief devices

SET_BELOW_OPERATING_PRESSURE = Finding(
    "inconsistent",
    "warning",
    "It is set below the operating pressure of {pressure_mpa:g} MPa, so it would stand open.",
    cure="Check both pressures, and their units.",
)
SET_ABOVE_DESIGN_PRESSURE = Finding(
    "inconsistent",
    "warning",
    "The device is set at {set_pressure_mpa:g} MPa, above the design pressure of this item. Only "
    "a further device beside one set lower may be.",
    cure="Check both, and their units.",
)
HIGH_POP_MARKED_AS_PASS = Finding(
    "inconsistent",
    "warning",
    "It opened at over 1.3 times its set pressure, which is a failure to open, yet it is marked "
    "as a pass. It is taken as failed.",
    cure="Correct one of the two.",
)
FAILURE_WITHOUT_UPDATE = Finding(
    "fail_without_update",
    "warning",
    "This failure does not shorten the device's life by the method: its grade is D or E, it came "
    "within a year of the test before, or it was expected.",
    cure="Review the interval.",
)
_NO_LEAK_COST = (
    "{column} is blank, so a leak has no cost, and the risk is that of failing to open alone."
)
NO_LEAK_DATA = Finding("not_computed", "info", _NO_LEAK_COST)
PARTIAL_LEAK_DATA = Finding(
    "not_computed", "warning", _NO_LEAK_COST, cure="Fill it in to add the cost of a leak."
)
NO_DEMANDS = Finding(
    "not_computed",
    "warning",
    "It has no row in relief_demands, so its risk is not computed.",
    cure="Add its causes of overpressure.",
)
PROTECTED_COMPONENT_UNKNOWN = Finding(
    "no_component",
    "warning",
    "No component has this id, so damage_class is used in place of its DF.",
    cure="Correct it.",
)
PROTECTED_COMPONENT_WITHOUT_DF = Finding(
    "no_component",
    "warning",
    "This component has no DF, so damage_class is used in place of its DF.",
    cure="Correct it.",
)
NON_BOILING_UNUSED = Finding(
    "unused_value",
    "warning",
    "non_boiling is for thermal expansion only, so it is not used.",
    cure="Clear it.",
)
DEMAND_CONSEQUENCE_UNUSED = Finding(
    "unused_value",
    "warning",
    "This is not used: the consequence is computed from the component's fluid, at the "
    "overpressure.",
    cure="Leave it blank.",
)
NO_DEMAND_CONSEQUENCE = Finding(
    "not_computed",
    "warning",
    "cof_financial is blank, so the device's risk is not computed.",
    cure="Give it, or a component whose consequence can be computed.",
)

# Bundles

NO_BUNDLE_LIFE = Finding(
    "no_life",
    "error",
    "Nothing gives this bundle a life.",
    cure="Give mttf_years, earlier lives, or an inspection with a remaining life.",
)
UNGRADED_INSPECTION = Finding(
    "unused_value",
    "warning",
    "With no grade from A to D, this inspection can shorten the life of the tubes by their wall, "
    "and no more.",
    cure="Give its grade.",
)
TUBES_GREW = Finding(
    "wall_grew",
    "warning",
    "These tubes are thicker than at the inspection before. If that one had the better grade, its "
    "wall stands.",
    cure="If they are new, record the retubing under life_extension.",
)
NO_NEW_TUBE_WALL = Finding(
    "not_computed",
    "warning",
    "thickness_mm is blank, so the loss of the tubes since new is not computed.",
    cure="Fill it in.",
)
NO_REPLACEMENT_COST = Finding(
    "not_computed",
    "warning",
    "replacement_cost is blank, so its consequence is not computed.",
    cure="Give it; or tube_material, with carbon_steel_cost or the shell's diameter and the "
    "tubes' length.",
)
NO_PRODUCTION_LOSS = Finding(
    "not_computed",
    "warning",
    "production_loss_per_day is blank, so its consequence is not computed.",
    cure="Give it; it may be 0.",
)
NO_UNPLANNED_DAYS = Finding(
    "not_computed",
    "warning",
    "unplanned_days is blank, so its consequence is not computed.",
    cure="Fill it in.",
)
