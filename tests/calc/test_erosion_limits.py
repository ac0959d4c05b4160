"""Sand erosion has a rate only within the limits of DNV-RP-O501; past them it is referred."""

import math

import pytest
from pytest import approx

from rbi_calc import Options, assess
from support.calc import AS_OF, PIPE, frame

SANDY = PIPE | {
    "product_service_code": "PS",
    "geometry": "CYL",
    "velocity_m_s": 10.0,
    "sand_rate_kg_s": 1e-3,
    "corrosion_rate_mm_y": None,
}
MOST_SAND_KG_S = 500e-6 * 2650 * 10 * math.pi / 4 * 0.2**2  # 500 ppm by volume
BEND = {"geometry": "ELB"}
EDGES = {  # the columns just inside a limit, and just outside it
    "speed": ({"velocity_m_s": 200.0}, {"velocity_m_s": 200.5}),
    "small bore": ({"inside_diameter_mm": 10.0}, {"inside_diameter_mm": 9.9}),
    "large bore": ({"inside_diameter_mm": 1000.0}, {"inside_diameter_mm": 1000.5}),
    "sand": (
        {"sand_rate_kg_s": 0.999 * MOST_SAND_KG_S},
        {"sand_rate_kg_s": 1.001 * MOST_SAND_KG_S},
    ),
    "light": ({"density_kg_m3": 1.0}, {"density_kg_m3": 0.9}),
    "dense": ({"density_kg_m3": 1500.0}, {"density_kg_m3": 1500.5}),
    "viscous": ({"viscosity_cp": 10.0}, {"viscosity_cp": 10.5}),
    "fine": ({"particle_size_mm": 0.02}, {"particle_size_mm": 0.019}),
    "coarse": ({"particle_size_mm": 5.0}, {"particle_size_mm": 5.1}),
    "tight bend": (BEND | {"bend_radius_mm": 100.0}, BEND | {"bend_radius_mm": 99.0}),
    "wide bend": (BEND | {"bend_radius_mm": 10_000.0}, BEND | {"bend_radius_mm": 10_010.0}),
    "metal": ({"material": "ss316"}, {"material": "titanium"}),
    "type": ({}, {"component_type": "DRUM"}),
    "shape": (BEND, {"geometry": "CON"}),
    "no speed": ({}, {"velocity_m_s": None}),
}


@pytest.fixture(scope="module")
def erosion():
    parts = [
        SANDY | columns | {"component_id": f"{name} {side}"}
        for name, pair in EDGES.items()
        for side, columns in zip(("inside", "outside"), pair, strict=True)
    ]
    result = assess(frame(parts), as_of=AS_OF, options=Options(methods=("dnv_g101",)))
    return {row["component_id"]: row for row in result.dnv.filter(mechanism="erosion").to_dicts()}


@pytest.mark.parametrize("name", EDGES)
def test_the_model_ends_at_its_limit(erosion, name):
    assert erosion[f"{name} inside"]["model"] == "rate"
    assert erosion[f"{name} outside"]["model"] == "unknown"


def test_the_rate_in_straight_pipe(erosion):
    assert erosion["type inside"]["mean_rate_mm_y"] == approx(2.5e-5 * 10**2.6 * 1e-3 / 0.2**2)
