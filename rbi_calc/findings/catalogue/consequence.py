"""Consequence of failure"""

from rbi_calc.findings.finding import Finding

NO_PRESSURE = Finding(
    "consequence_not_computed",
    "warning",
    "operating_pressure_mpa is blank, so the consequence is not computed. The POF stands.",
    cure="Give it, or design_pressure_mpa.",
)
NO_TANK_DIAMETER = Finding(
    "consequence_not_computed",
    "warning",
    "inside_diameter_mm is blank, so the consequence is not computed. The POF stands.",
    cure="Give the tank's diameter.",
)
NO_LIQUID_HEIGHT = Finding(
    "consequence_not_computed",
    "warning",
    "liquid_height_m is blank, so the consequence is not computed. The POF stands.",
    cure="For a bottom, give the fill height.",
)
NO_PRICE = Finding(
    "consequence_not_computed",
    "warning",
    "{column} is blank, so cof_financial is not computed. The POF stands.",
    cure="Give it here, or for the whole study under [consequence]; it may be 0.",
)
PRESSURE_TOO_LOW = Finding(
    "assumed",
    "assumed",
    "Nothing escapes at this pressure by the equations; assumed {pressure_mpa} MPa for the "
    "release.",
)
DOUBTFUL_CONSTANT = Finding(
    "doubtful_constant",
    "warning",
    "The flammable area uses a constant that the standard leaves blank or prints in two ways, so "
    "that of a similar fluid is used.",
    cure="Have a specialist check it, or give cof_area_m2.",
)
NO_INVENTORY = Finding(
    "no_inventory",
    "warning",
    "An inventory of 0 lets nothing flow in from the rest of the plant, so the consequence may be "
    "far too small.",
    cure="If the inventory is unknown, leave the cell blank.",
)
TOXIC_NOT_MODELLED = Finding(
    "toxic_not_modelled",
    "warning",
    "The stream holds H2S or HF, but has no toxic area for it, so its consequence may be far too "
    "small.",
    cure="Give toxic_fluid and toxic_pct.",
)
TOXIC_ESTIMATED = Finding(
    "toxic_estimated",
    "warning",
    "The H2S in this gas is not named, or its toxic_pct is far too low, so its share is worked "
    "out from h2s_mol_pct or the partial pressure.",
    cure="Confirm it with toxic_fluid and toxic_pct.",
)
MEDIAN_STATE_USED = Finding(
    "median_conditions",
    "info",
    "This sample is of the median operating state, which gives a higher consequence than the "
    "latest, so it is used for the release.",
)
