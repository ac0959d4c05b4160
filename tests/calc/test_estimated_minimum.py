"""A furnished wall at or under the minimum that rbi estimates gets a warning."""

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame

# S = 371 / 3.5 = 106 MPa, so UG-27 needs 10 x 100 / (106 - 0.6 x 10) = 10 mm exactly.
DRUM = PIPE | {
    "component_type": "DRUM",
    "geometry": "CYL",
    "material_spec": "SA-516-70",  # an unknown grade would have a kT under 1
    "tensile_strength_mpa": 371.0,
    "design_pressure_mpa": 10.0,
    "design_temperature_c": 20.0,
}
WALLS_MM = {"under": 9.99, "at": 10.0, "over": 10.01}


def test_a_wall_that_equals_the_estimated_minimum_is_at_it():
    drums = [DRUM | {"component_id": name, "thickness_mm": mm} for name, mm in WALLS_MM.items()]

    warnings = assess(frame(drums), as_of=AS_OF).findings.filter(code="at_minimum")

    assert set(warnings["component_id"]) == {"under", "at"}
