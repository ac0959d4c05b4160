"""Fitness for service of thin walls, by Level 1 of API 579-1/ASME FFS-1."""

from rbi_calc.inputs.column import boolean, day, integer, number, text
from rbi_schemas.result_tables.shared import COMPONENT, result_table

# In the order in which they are worked out
STEPS = (
    number("pressure_mpa", "P: the design pressure, with any static head", "MPa"),
    number("allowable_stress_mpa", "S: as given, or else estimated", "MPa"),
    number("joint_efficiency", "E, for both seams"),
    integer("readings", "How many CMLs are assessed"),
    number("min_thickness_mm", "t_mm: the thinnest wall on that date", "mm"),
    number("mean_thickness_mm", "The mean of the CMLs on that date", "mm"),
    number("cov", "Their sample standard deviation over their mean"),
    number(
        "surrounding_thickness_mm", "t_rd: the wall around the area, at most as furnished", "mm"
    ),
    number("length_mm", "s: the area's length", "mm"),
    number("width_mm", "c: the area's width", "mm"),
    number("rate_mm_y", "The corrosion rate of the future loss and the life", "mm/y"),
    number("future_loss_mm", "F: as given, or rate x years to the end of ffs_period_years", "mm"),
    number("future_bore_mm", "D: the bore after the future loss", "mm"),
    number("t_min_mm", "The wall that P needs, with no floor (Annex 2C)", "mm"),
    number("t_limit_mm", "t_mm - F must reach max(0.5 t_min, 0.2 furnished wall, floor)", "mm"),
    number("thickness_ratio", "Rt: t_mm - F, over t_rd - F (local) or the furnished wall less F"),
    number("averaging_factor", "Q = 1.123 sqrt(((1 - Rt) / (1 - Rt / 0.9))^2 - 1), at most 50"),
    number("averaging_length_mm", "L = Q sqrt(bore x wall), both as furnished and after F", "mm"),
    number("stretch_start_mm", "Where the axial profile's thinnest stretch of L begins", "mm"),
    number("assessed_thickness_mm", "The mean, thinnest CML or thinnest stretch, less F", "mm"),
    number("hoop_thickness_mm", "The thinnest stretch of the hoop profile, less F", "mm"),
    number("distance_needed_mm", "To a discontinuity: 1.8 sqrt(D (t_rd - F))", "mm"),
    number("groove_radius_needed_mm", "0.5 (1 - Rt) (t_rd - F)", "mm"),
    number("length_parameter", "Lambda = 1.285 s / sqrt(D (t_rd - F))"),
    number("folias_factor", "Mt, from lambda"),
    number("rsf", "Remaining strength factor: Rt / (1 - (1 - Rt) / Mt)"),
    number("mawp_mpa", "What the wall around the area holds, less any static head", "MPa"),
    number("width_factor", "Where c > 2 s: t_mm - F over the wall for the axial stress, at most 1"),
    number("mawp_reduced_mpa", "What it holds, less any static head; null if it fails", "MPa"),
    number(
        "remaining_life_years",
        "From its date, while it stays acceptable; null at a rate of 0 (4.5.2)",
        "years",
    ),
)

FITNESS = result_table(
    "fitness",
    "One row for each thin wall and Level 1 method. What a method does not use is null.",
    COMPONENT,
    text("area_id", "The thin area; null for the component's CMLs"),
    text("method", "points or thinnest, for CMLs; profile or local, for an area"),
    day("date", "When the wall was measured"),
    text("verdict", "acceptable, rerate, fails or not_applicable; null for lack of data"),
    text(
        "reason",
        "Of fails: thickness, ratio, discontinuity or groove. Of not_applicable: conditions, "
        "cracks, creep, geometry or pressure",
    ),
    boolean("provisional", "The verdict rests on something unconfirmed, which a finding names"),
    boolean("counts", "It is the better method of its area, or the only one"),
    boolean("governs", "It is the worst of the component's rows that count"),
    *STEPS,
)

FITNESS_GRIDS = result_table(
    "fitness_grids",
    "One row for each point of the grids that were assessed.",
    COMPONENT,
    text("area_id", "The thin area"),
    number("axial_mm", "Its position along the axis", "mm"),
    number("around_mm", "Its position around the part", "mm"),
    number("thickness_mm", "The thinnest reading there", "mm"),
)
