"""The inputs of a fitness-for-service assessment: thin areas, their grids, and two columns."""

from rbi_calc.inputs.column import Table, boolean, choice, day, number, text

_COMPONENT = text("component_id", "The component", required=True)
_AREA = text("area_id", "Name of the thin area, unique on its component", required=True)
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
        "Future wall loss for a fitness-for-service assessment. Giving it asks for an assessment",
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
            day("date", "Date on which the area was measured", required=True),
            number(
                "min_thickness_mm",
                "Thinnest wall in the area",
                "mm",
                if_blank="that of its grid; required with none",
                **_WALL,
            ),
            number(
                "length_mm",
                "Length of the area along the axis. On a head or a sphere, its longest dimension",
                "mm",
                if_blank="that of its grid; required with none",
                **_EXTENT,
            ),
            number(
                "width_mm",
                "Width of the area around the circumference",
                "mm",
                if_blank="that of its grid; required with none",
                **_EXTENT,
            ),
            number(
                "surrounding_thickness_mm",
                "Wall thickness around the area",
                "mm",
                if_blank="the thinnest point on its grid's border; required with none",
                **_WALL,
            ),
            number(
                "discontinuity_distance_mm",
                "Distance from the area's edge to the nearest nozzle, support, ring, head or cone",
                "mm",
                high=_FARTHEST_MM,
                if_blank="far enough, and the verdict is provisional",
            ),
            number(
                "groove_radius_mm",
                "Radius at the root of a groove",
                "mm",
                high=1000,
                if_blank="no groove",
            ),
            choice(
                "loss_side",
                "Side of the wall on which the metal is lost",
                "internal external",
                default="internal",
            ),
            number(
                "corrosion_rate_mm_y",
                "Corrosion rate of this area",
                "mm/y",
                high=100,
                if_blank="the component's highest",
            ),
            text("cml_id", "The CML that lies in the area", if_blank="none"),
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
            number("axial_mm", "Position of the point along the axis", "mm", **_POSITION),
            number(
                "around_mm", "Position of the point around the circumference", "mm", **_POSITION
            ),
            number("thickness_mm", "Measured wall thickness", "mm", required=True, **_WALL),
            day(
                "date",
                "Date on which the grid was measured. Only the latest grid counts",
                if_blank="that of its area",
            ),
        )
    },
    known_by=("axial_mm", "around_mm"),
)

AREA_TABLES = {table.name: table for table in (THIN_AREAS, THIN_AREA_READINGS)}
