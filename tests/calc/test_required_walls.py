"""The wall that each shape needs, by ASME VIII-1, B31.3, API 653 and DNV-RP-G101, by hand."""

import math
from datetime import date

import pytest
from pytest import approx

from rbi_calc import Options, assess
from support.calc import AS_OF, PIPE, frame

DRUM = {
    "component_type": "DRUM",
    "geometry": "CYL",
    "inside_diameter_mm": 2000.0,
    "design_pressure_mpa": 1.5,
    "thickness_mm": 30.0,
}
WELDED = DRUM | {"allowable_stress_mpa": 138.0, "joint_efficiency": 0.85}
THICK = DRUM | {"allowable_stress_mpa": 100.0, "inside_diameter_mm": 200.0, "thickness_mm": 90.0}
LINE = {
    "component_type": "PIPE-6",
    "inside_diameter_mm": None,
    "outside_diameter_mm": 168.3,
    "allowable_stress_mpa": 138.0,
}
STAINLESS_LINE = LINE | {"material": "ss304"}
COURSE = {
    "component_type": "COURSE-1",
    "inside_diameter_mm": 30_000.0,
    "liquid_height_m": 12.3,
    "specific_gravity": 0.8,
    "design_pressure_mpa": 0.01,
    "thickness_mm": 30.0,
}
STRONG = {"yield_strength_mpa": 450.0, "tensile_strength_mpa": 600.0}
WEAK = {"yield_strength_mpa": 200.0}
BY_SPEC = dict.fromkeys(("material", "yield_strength_mpa", "tensile_strength_mpa"))
PLATE = DRUM | BY_SPEC | {"material_spec": "P265GH", "design_temperature_c": 250.0}
SA_516 = DRUM | BY_SPEC | {"material_spec": "SA-516-70", "design_temperature_c": 40.0}
JIS = DRUM | BY_SPEC | {"material_spec": "SS400", "design_temperature_c": 40.0}


def shell_mm(stress_mpa):
    """UG-27, for DRUM."""
    return 1.5 * 1000 / (stress_mpa - 0.6 * 1.5)


def head_mm(diameter_mm):
    """UG-32 and Appendix 1, for WELDED."""
    return 1.5 * diameter_mm / (2 * 138 * 0.85 - 0.2 * 1.5)


def pipe_mm(y):
    """B31.3, 304.1.2, for LINE."""
    return 5 * 168.3 / (2 * (138 + 5 * y))


def course_mm(stress_mpa, diameter_m=30):
    """API 653, 4.3.3.1, for COURSE."""
    return 4.9 * diameter_m * 12 * 0.8 / stress_mpa


REQUIRED_MM = {
    "cylinder": (WELDED, 12.887),
    "corroded bore": (WELDED | {"corrosion_allowance_mm": 3.0}, 12.887 * 2006 / 2000),
    "sphere": (WELDED | {"geometry": "SPH"}, head_mm(1000)),
    "2:1 head": (WELDED | {"geometry": "ELL"}, head_mm(2000)),
    "3:1 head": (WELDED | {"geometry": "ELL", "head_axis_ratio": 3.0}, head_mm(2000 * 11 / 6)),
    "dished head": (WELDED | {"geometry": "TOR"}, 22.671),
    "own radii": (
        WELDED | {"geometry": "TOR", "crown_radius_mm": 1800.0, "knuckle_radius_mm": 200.0},
        head_mm(1800 * 1.5),
    ),
    "cone": (WELDED | {"geometry": "CON", "cone_half_angle_deg": 30.0}, 14.880),
    "floor": (WELDED | {"design_pressure_mpa": 0.1}, 1.5),
    "thin cylinder": (THICK | {"design_pressure_mpa": 38.5}, 3850 / (100 - 0.6 * 38.5)),
    "thick cylinder": (THICK | {"design_pressure_mpa": 39.0}, 100 * math.expm1(0.39)),
    "thin sphere": (THICK | {"geometry": "SPH", "design_pressure_mpa": 66.5}, 6650 / 186.7),
    "thick sphere": (
        THICK | {"geometry": "SPH", "design_pressure_mpa": 67.0},
        100 * math.expm1(0.335),
    ),
    "pipe": (LINE, pipe_mm(0.4)),
    "pipe takes no head": (LINE | {"liquid_height_m": 30.0}, pipe_mm(0.4)),
    "bend": (LINE | {"geometry": "ELB", "bend_radius_mm": 228.6}, 3.865),
    "long-radius bend": (LINE | {"geometry": "ELB", "nps": 6.0}, 3.865),
    "496 C": (LINE | {"design_temperature_c": 496.0}, pipe_mm(0.45)),
    "524 C": (LINE | {"design_temperature_c": 524.0}, pipe_mm(0.6)),
    "560 C": (LINE | {"design_temperature_c": 560.0}, pipe_mm(0.7)),
    "stainless at 560 C": (STAINLESS_LINE | {"design_temperature_c": 560.0}, pipe_mm(0.4)),
    "stainless at 579.5 C": (STAINLESS_LINE | {"design_temperature_c": 579.5}, pipe_mm(0.45)),
    "stainless at 607 C": (STAINLESS_LINE | {"design_temperature_c": 607.0}, pipe_mm(0.6)),
    "first course": (COURSE, course_mm(0.429 * 415)),
    "weak second course": (COURSE | WEAK | {"component_type": "COURSE-2"}, course_mm(0.8 * 200)),
    "third course": (COURSE | {"component_type": "COURSE-3"}, course_mm(0.472 * 415)),
    "weak third course": (COURSE | WEAK | {"component_type": "COURSE-3"}, course_mm(0.88 * 200)),
    "strong course": (COURSE | STRONG, course_mm(0.429 * 552)),
    "61 m tank": (COURSE | {"inside_diameter_mm": 61_000.0}, course_mm(0.429 * 415, 61)),
    "wider tank": (COURSE | {"inside_diameter_mm": 61_000.5}, None),
    "shallow course": (COURSE | {"liquid_height_m": 1.0}, 2.54),
    # A tank has no minimum by a vessel's rules, even where its steel's stress is known.
    "tank nozzle": (COURSE | {"geometry": "NOZ"}, course_mm(0.429 * 415)),
    "small tank nozzle": (COURSE | {"geometry": "NOZ", "liquid_height_m": 1.0}, 2.54),
    # The proof strength of P265GH at 250 C is 188 MPa as plate, and 171 as tube.
    "16 mm plate": (PLATE | {"thickness_mm": 16.0}, shell_mm(188 / 1.5)),
    "16.5 mm plate": (PLATE | {"thickness_mm": 16.5}, shell_mm(188 * 0.95 / 1.5)),
    "39.5 mm plate": (PLATE | {"thickness_mm": 39.5}, shell_mm(188 * 0.95 / 1.5)),
    "40 mm plate": (PLATE | {"thickness_mm": 40.0}, shell_mm(188 * 0.91 / 1.5)),
    "60 mm plate": (PLATE | {"thickness_mm": 60.0}, shell_mm(188 * 0.91 / 1.5)),
    "60.5 mm plate": (PLATE | {"thickness_mm": 60.5}, None),
    "tube": (PLATE | {"material_spec": "EN 10216-2 P265GH"}, shell_mm(171 / 1.5)),
    "cold plate": (
        PLATE | {"thickness_mm": 16.0, "design_temperature_c": 20.0},
        shell_mm(410 / 2.4),
    ),
    "built in 1998": (SA_516 | {"service_start_date": date(1998, 12, 31)}, shell_mm(485 / 4)),
    "built in 1999": (SA_516 | {"service_start_date": date(1999, 1, 1)}, shell_mm(485 / 3.5)),
    "short of creep": (SA_516 | {"design_temperature_c": 371.0}, shell_mm(260 * 0.7132 * 2 / 3)),
    "in creep": (SA_516 | {"design_temperature_c": 371.5}, None),
    "JIS": (JIS, shell_mm(400 * 0.99 / 4)),
    "quenched": (SA_516 | {"material_spec": "SA-537 class 2"}, None),
}
# At 4.8 MPa, a cylinder of PIPE's bore and steel yields at a wall of 2 mm (DNV-RP-G101, F.10).
WATER = {"component_type": "DRUM", "product_service_code": "WD", "operating_pressure_mpa": 4.8}
RELEASE_MM = {
    "hemisphere": ({"geometry": "HEM"}, 1),
    "2:1 head": ({"geometry": "ELL"}, 2),
    "3:1 head": ({"geometry": "ELL", "head_axis_ratio": 3.0}, 2 * 11 / 6),
    "dished head": ({"geometry": "TOR"}, 2 * (3 + math.sqrt(1 / 0.06)) / 4),
    "own radii": ({"geometry": "TOR", "crown_radius_mm": 180.0, "knuckle_radius_mm": 20.0}, 2.7),
    "cone": ({"geometry": "CON", "cone_half_angle_deg": 30.0}, 4 / math.sqrt(3)),
}


def register(cases, common):
    return [common | columns | {"component_id": name} for name, (columns, _) in cases.items()]


@pytest.fixture(scope="module")
def cmls():
    parts = register(REQUIRED_MM, PIPE)
    survey = {"cml_id": "1", "date": AS_OF}
    readings = [
        survey | {"component_id": part["component_id"], "thickness_mm": part["thickness_mm"]}
        for part in parts
    ]
    return assess(frame(parts), readings=frame(readings), as_of=AS_OF, outlook=True).cmls


@pytest.fixture(scope="module")
def offshore():
    parts = register(RELEASE_MM, PIPE | WATER)
    return assess(frame(parts), as_of=AS_OF, options=Options(methods=("dnv_g101",))).dnv


@pytest.mark.parametrize("name", REQUIRED_MM)
def test_the_required_wall(cmls, name):
    _, wall_mm = REQUIRED_MM[name]
    expected = None if wall_mm is None else approx(wall_mm, rel=1e-4)
    assert cmls.filter(component_id=name)["t_required_mm"].item() == expected


@pytest.mark.parametrize("name", RELEASE_MM)
def test_the_wall_at_which_a_shape_yields(offshore, name):
    _, wall_mm = RELEASE_MM[name]
    row = offshore.filter(component_id=name, mechanism="water")
    assert row["release_thickness_mm"].item() == approx(wall_mm)
