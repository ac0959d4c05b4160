"""Thin areas, their grids, and what else Level 1 takes. See docs/method/fitness-for-service.md."""

import itertools

from columns.effects import (
    Adds,
    Appears,
    Becomes,
    Case,
    Falls,
    Result,
    Rises,
    Scales,
    carried,
)
from columns.plants import (
    COMPONENT,
    DRUM,
    OTHER,
)
from support.calc import AS_OF, ago


def local(column, **where):
    return Result("fitness", column, method="local", **where)


def surveyed(**cells):
    return DRUM.plus("thin_areas", area_id="LTA-1", date=AS_OF, **cells).planned()


def with_grid(plant):
    """Add nine points, 100 mm apart. The first is the middle one, and the only thin one."""
    plant = plant.plus(
        "thin_area_readings", area_id="LTA-1", axial_mm=100.0, around_mm=100.0, thickness_mm=15.0
    )
    for axial, around in itertools.product([0.0, 100.0, 200.0], repeat=2):
        if not axial == around == 100:
            plant = plant.plus(
                "thin_area_readings",
                area_id="LTA-1",
                axial_mm=axial,
                around_mm=around,
                thickness_mm=28.0,
            )
    return plant


# It thins at the drum's 0.1 mm/y, so its future loss is 0.2 mm.
THIN_AREA = surveyed(
    min_thickness_mm=15.0, length_mm=200.0, width_mm=100.0, surrounding_thickness_mm=28.0
)
NARROW_BAND = THIN_AREA.changed("thin_areas", min_thickness_mm=6.2, length_mm=50.0)
AREA_WITH_A_CML = (
    THIN_AREA.having(future_loss_mm=1.0)
    .plus("readings", cml_id="A", date=AS_OF, thickness_mm=15.0)
    .plus("readings", cml_id="B", date=AS_OF, thickness_mm=28.0)
)
GRIDDED = with_grid(surveyed())
SECOND_AREA = {
    "date": AS_OF,
    "min_thickness_mm": 15.0,
    "length_mm": 200.0,
    "width_mm": 100.0,
    "surrounding_thickness_mm": 28.0,
}
THINNEST = local("min_thickness_mm", component_id=COMPONENT, area_id="LTA-1")
# The point that a case moves is the tenth, at (100, 300).
TEN_POINTS = GRIDDED.plus(
    "thin_area_readings", area_id="LTA-1", axial_mm=100.0, around_mm=300.0, thickness_mm=12.0
)

COMPONENTS = {
    "ffs_conditions_met": Case(
        False, THIN_AREA, Becomes(local("verdict"), "not_applicable", was="acceptable")
    ),
    "future_loss_mm": Case(
        3.0, THIN_AREA, Becomes(local("thickness_ratio"), 12 / 25, was=14.8 / 27.8)
    ),
}

THIN_AREAS = {
    "component_id": Case(COMPONENT, THIN_AREA.twinned(), Appears(THINNEST), otherwise=OTHER),
    "area_id": carried(local("area_id"), THIN_AREA, "LTA-2", otherwise="LTA-1"),
    "date": Case(ago(4), THIN_AREA, Adds(local("future_loss_mm"), 4 * 0.1), otherwise=AS_OF),
    "min_thickness_mm": Case(
        14.0, GRIDDED, Becomes(local("thickness_ratio"), 13.8 / 27.8, was=14.8 / 27.8)
    ),
    "length_mm": Case(
        300.0, THIN_AREA, Scales(local("length_parameter"), 300 / 200), otherwise=200.0
    ),
    # The width rule applies to an area that is over twice as wide as it is long.
    "width_mm": Case(500.0, NARROW_BAND, Falls(local("mawp_reduced_mpa")), otherwise=100.0),
    "surrounding_thickness_mm": Case(
        25.0, GRIDDED, Becomes(local("thickness_ratio"), 14.8 / 24.8, was=14.8 / 27.8)
    ),
    "discontinuity_distance_mm": Case(
        50.0, THIN_AREA, Becomes(local("reason"), "discontinuity", was=None)
    ),
    "groove_radius_mm": Case(1.0, THIN_AREA, Becomes(local("reason"), "groove", was=None)),
    # Only internal loss widens the bore.
    "loss_side": Case("external", THIN_AREA, Adds(local("future_bore_mm"), -2 * (30 - 27.8))),
    "corrosion_rate_mm_y": Case(0.5, THIN_AREA, Scales(local("future_loss_mm"), 0.5 / 0.1)),
    "cml_id": Case(
        "A",
        AREA_WITH_A_CML,
        Becomes(Result("fitness", "min_thickness_mm", method="thinnest"), 28, was=15),
    ),
}

THIN_AREA_READINGS = {
    "component_id": Case(
        COMPONENT,
        TEN_POINTS.twinned().plus("thin_areas", component_id=OTHER, area_id="LTA-1", **SECOND_AREA),
        Becomes(THINNEST, 12, was=15),
        otherwise=OTHER,
        row=9,
    ),
    "area_id": Case(
        "LTA-1",
        TEN_POINTS.plus("thin_areas", area_id="LTA-2", **SECOND_AREA),
        Becomes(THINNEST, 12, was=15),
        otherwise="LTA-2",
        row=9,
    ),
    "axial_mm": Case(400.0, TEN_POINTS, Rises(local("length_mm")), otherwise=100.0, row=9),
    "around_mm": Case(400.0, TEN_POINTS, Rises(local("width_mm")), otherwise=300.0, row=9),
    "thickness_mm": Case(13.0, GRIDDED, Becomes(THINNEST, 13, was=15), otherwise=15.0),
    # A point of an older survey is not part of the grid.
    "date": Case(ago(4), TEN_POINTS, Becomes(THINNEST, 15, was=12), row=9),
}
