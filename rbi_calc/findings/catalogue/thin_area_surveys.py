"""Surveys and grids of thin areas"""

from rbi_calc.findings.finding import Finding

TOO_THICK = Finding(
    "out_of_range",
    "error",
    "Over twice the furnished thickness, so it is set aside.",
    cure="Check its decimal point and unit, and the component's thickness_mm.",
)
REPAIRED = Finding(
    "area_repaired",
    "info",
    "A repair is on record since, so this survey is not assessed.",
    cure="If that repair left the area as it was, measure it again.",
)
ONE_REPAIR_OF_SEVERAL = Finding(
    "area_repaired",
    "warning",
    "One repair that names no CML has ended several thin areas, and this is one.",
    cure="If it was not repaired, give the repair and its own area a cml_id. If it was, "
    "remove this row.",
)
BEFORE_SERVICE = Finding(
    "impossible_date",
    "error",
    "Dated before service_start_date, so the row is set aside.",
    cure="Correct one of the dates.",
)
GRID_WITHOUT_AREA = Finding(
    "orphan",
    "error",
    "No row of thin_areas has this component and area_id, so the grid is not assessed.",
    cure="Add that row, with its date.",
)
OLD_GRID = Finding(
    "old_grid",
    "warning",
    "This grid is older than the latest survey of its area, so it is not used.",
    cure="Add the new grid, or correct a date.",
)
REPEATED_POINT = Finding(
    "repeated_point",
    "warning",
    "This grid has a point more than once, so the thinnest reading is used there.",
    cure="Give each survey's grid its date.",
)
MISSING_FIGURE = Finding(
    "missing_value",
    "error",
    "A required value is missing.",
    cure="Fill in {column}, or give the area a grid in thin_area_readings. Until then it is not "
    "assessed.",
)
THINNER_THAN_GRID = Finding(
    "inconsistent",
    "warning",
    "This is thinner than any point of the area's grid, so the grid's profile is not assessed.",
    cure="Add the thinnest point to the grid, or correct this.",
)
LONGER_THAN_GRID = Finding(
    "inconsistent",
    "warning",
    "The area is longer than its grid, so the grid's profile is not assessed.",
    cure="Map the whole area, or correct this.",
)
THICKER_THAN_SURROUNDINGS = Finding(
    "inconsistent",
    "warning",
    "The thinnest wall is thicker than the wall around it, which is assessed as the whole area's.",
    cure="Check that the two are not swapped.",
)
GRID_OF_LATER_SURVEY = Finding(
    "inconsistent",
    "warning",
    "The area's grid is from a later survey.",
    cure="Add a row for that survey.",
)
GRID_IS_THINNER = Finding(
    "inconsistent",
    "warning",
    "The area's grid has a thinner point, which is used in its place.",
    cure="Correct one of them.",
)
