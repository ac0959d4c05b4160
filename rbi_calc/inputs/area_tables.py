"""The inputs of a fitness-for-service assessment: thin areas, their grids, and two columns."""

from rbi_calc.inputs.column import Table, boolean, choice, day, number, text

_COMPONENT = text("component_id", "The component", required=True)
_AREA = text("area_id", "The thin area, by a name of its own on that component", required=True)
_WALL = {"above": 0, "high": 1000}
_FARTHEST_MM = 1_000_000
_EXTENT = {"above": 0, "high": _FARTHEST_MM}
_POSITION = {"low": -_FARTHEST_MM, "high": _FARTHEST_MM, "required": True}
# Each is required, unless the area has a grid.
FROM_A_GRID = ("min_thickness_mm", "length_mm", "width_mm", "surrounding_thickness_mm")

FITNESS_COLUMNS = (
    boolean(
        "ffs_conditions_met",
        "An engineer has confirmed the conditions of API 579 Level 1",
        if_blank="its verdict is provisional",
    ),
    number(
        "future_loss_mm",
        "The loss to allow for in a fitness-for-service assessment. It asks for one",
        "mm",
        high=100,
        if_blank="the rate times the years to the end of ffs_period_years",
    ),
)

THIN_AREAS = Table(
    "thin_areas",
    "Optional. One row for each survey of a locally thin area. The latest counts.",
    {
        "Area": (
            _COMPONENT,
            _AREA,
            day("date", "When it was measured", required=True),
            number(
                "min_thickness_mm",
                "Its thinnest wall",
                "mm",
                if_blank="that of its grid; required with none",
                **_WALL,
            ),
            number(
                "length_mm",
                "Along the axis; on a head or a sphere, the longest way",
                "mm",
                if_blank="that of its grid; required with none",
                **_EXTENT,
            ),
            number(
                "width_mm",
                "Around the part",
                "mm",
                if_blank="that of its grid; required with none",
                **_EXTENT,
            ),
            number(
                "surrounding_thickness_mm",
                "The wall around it",
                "mm",
                if_blank="the thinnest point on its grid's border; required with none",
                **_WALL,
            ),
            number(
                "discontinuity_distance_mm",
                "From its edge to the nearest nozzle, support, ring, head or cone",
                "mm",
                high=_FARTHEST_MM,
                if_blank="far enough, and the verdict is provisional",
            ),
            number(
                "groove_radius_mm", "At the root of a groove", "mm", high=1000, if_blank="no groove"
            ),
            choice("loss_side", "Where the metal is lost", "internal external", default="internal"),
            number(
                "corrosion_rate_mm_y",
                "Of this area",
                "mm/y",
                high=100,
                if_blank="the component's highest",
            ),
            text("cml_id", "The CML that lies in it", if_blank="none"),
        )
    },
    known_by=("area_id",),
)

THIN_AREA_READINGS = Table(
    "thin_area_readings",
    "Optional. One row for each point of a thin area's grid. A block of numbers is read too.",
    {
        "Point": (
            _COMPONENT,
            _AREA,
            number("axial_mm", "Its position along the axis", "mm", **_POSITION),
            number("around_mm", "Its position around the part", "mm", **_POSITION),
            number("thickness_mm", "Measured wall", "mm", required=True, **_WALL),
            day("date", "Of the grid. The latest counts", if_blank="that of its area"),
        )
    },
    known_by=("axial_mm", "around_mm"),
)

AREA_TABLES = {table.name: table for table in (THIN_AREAS, THIN_AREA_READINGS)}
