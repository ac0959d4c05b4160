"""Fitness for service of thin walls, by Level 1 of API 579-1/ASME FFS-1."""

from rbi_calc.inputs.column import boolean, day, integer, number, text
from rbi_schemas.result_tables.shared import COMPONENT, result_table

# In the order in which they are worked out
STEPS = (
    number("pressure_mpa", "P: the design pressure, with any static head", "MPa"),
    number("allowable_stress_mpa", "S: the allowable stress, as given or else estimated", "MPa"),
    number("joint_efficiency", "E: the joint efficiency, used for both seams"),
    integer("readings", "Number of CMLs that are assessed"),
    number("min_thickness_mm", "t_mm: the thinnest wall on the date of measurement", "mm"),
    number("mean_thickness_mm", "Mean wall of the CMLs on the date of measurement", "mm"),
    number("cov", "Sample standard deviation of the CMLs' walls, divided by their mean"),
    number(
        "surrounding_thickness_mm", "t_rd: the wall around the area, at most as furnished", "mm"
    ),
    number("length_mm", "s: the area's length", "mm"),
    number("width_mm", "c: the area's width", "mm"),
    number(
        "rate_mm_y",
        "Corrosion rate that is used for the future loss and the remaining life",
        "mm/y",
    ),
    number(
        "future_loss_mm",
        "F: the future loss, as given, or rate x years to the end of ffs_period_years",
        "mm",
    ),
    number("future_bore_mm", "D: the bore after the future loss", "mm"),
    number(
        "t_min_mm", "Wall that the pressure P needs, with no lower limit applied (Annex 2C)", "mm"
    ),
    number(
        "t_limit_mm",
        "Lowest allowed t_mm - F: max(0.5 t_min, 0.2 furnished wall, a fixed minimum)",
        "mm",
    ),
    number(
        "thickness_ratio",
        "Rt: t_mm - F, divided by t_rd - F (local method) or by the furnished wall minus F",
    ),
    number("averaging_factor", "Q = 1.123 sqrt(((1 - Rt) / (1 - Rt / 0.9))^2 - 1), at most 50"),
    number("averaging_length_mm", "L = Q sqrt(bore x wall), both as furnished and after F", "mm"),
    number(
        "stretch_start_mm", "Start of the thinnest stretch of length L in the axial profile", "mm"
    ),
    number(
        "assessed_thickness_mm",
        "Wall that is assessed: the mean, the thinnest CML or the thinnest stretch, minus F",
        "mm",
    ),
    number("hoop_thickness_mm", "Wall of the thinnest stretch in the hoop profile, minus F", "mm"),
    number("distance_needed_mm", "Least distance to a discontinuity: 1.8 sqrt(D (t_rd - F))", "mm"),
    number("groove_radius_needed_mm", "Least radius of a groove: 0.5 (1 - Rt) (t_rd - F)", "mm"),
    number("length_parameter", "Lambda = 1.285 s / sqrt(D (t_rd - F))"),
    number("folias_factor", "Mt: the Folias factor, from lambda"),
    number("rsf", "Remaining strength factor: Rt / (1 - (1 - Rt) / Mt)"),
    number("mawp_mpa", "MAWP of the wall around the area, minus any static head", "MPa"),
    number(
        "width_factor",
        "If c > 2 s: t_mm - F, divided by the wall that the axial stress needs; at most 1",
    ),
    number(
        "mawp_reduced_mpa", "MAWP of the thin wall, minus any static head. Null if it fails", "MPa"
    ),
    number(
        "remaining_life_years",
        "Time from the measurement for which the wall stays acceptable. Null at a rate of 0 "
        "(4.5.2)",
        "years",
    ),
)

FITNESS = result_table(
    "fitness",
    "One row for each thin wall and Level 1 method. What a method does not use is null.",
    COMPONENT,
    text("area_id", "The thin area. Null if the row is for the component's CMLs"),
    text(
        "method",
        "Level 1 method: points or thinnest for CMLs, and profile or local for a thin area",
    ),
    day("date", "Date on which the wall was measured"),
    text(
        "verdict",
        "The result: acceptable, rerate, fails or not_applicable. Null if data is missing",
    ),
    text(
        "reason",
        "Reason for the verdict. For fails: thickness, ratio, discontinuity or groove. For "
        "not_applicable: conditions, cracks, creep, geometry or pressure",
    ),
    boolean("provisional", "The verdict depends on something unconfirmed, which a finding names"),
    boolean("counts", "This row is the better of the methods for its area, or the only one"),
    boolean("governs", "This row is the worst of the component's rows that count"),
    *STEPS,
)

FITNESS_GRIDS = result_table(
    "fitness_grids",
    "One row for each point of the grids that were assessed.",
    COMPONENT,
    text("area_id", "The thin area"),
    number("axial_mm", "Position of the point along the axis", "mm"),
    number("around_mm", "Position of the point around the circumference", "mm"),
    number("thickness_mm", "Thinnest reading at the point", "mm"),
)
