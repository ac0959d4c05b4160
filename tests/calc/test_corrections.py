"""Points on which the printed standard and the design codes differ from the drafts."""

import polars as pl
import pytest

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame
from support.records import Assessed, Item
from support.studies import load, register, write

POOL = {
    "stored_phase": "liquid",
    "operating_pressure_mpa": 1.0,
    "operating_temperature_c": 30.0,
    "inventory_mass_kg": 20_000.0,
    "component_mass_kg": 500.0,
}
# Specification, wall and outside diameter in mm; yield and tensile strength in MPa
STRENGTHS = [
    ("SA-182 F91", 10, 200, 415, 585),
    ("SA-182 F317L", 10, 200, 170, 485),
    ("SA-312 TP321", 9, 200, 205, 515),
    ("SA-312 TP321", 10, 200, 170, 485),
    ("SA-312 TP321H", 10, 200, 170, 485),
    ("SB-407 N08800", 10, 200, 170, 450),
    ("SB-167 N06600", 10, 100, 205, 550),
    ("SB-167 N06600", 10, 200, 170, 515),
    ("SB-165 N04400", 10, 200, 170, 485),
    ("SS400", 50, 2000, 215, 400),
    ("SM490", 50, 2000, 295, 490),
    ("ASTM B42", 10, 100, 62, 207),
    ("SB-42", 10, 100, 62, 207),
]


def test_a_specification_gives_the_weakest_form_that_its_size_allows():
    blanks = dict.fromkeys(("material", "yield_strength_mpa", "tensile_strength_mpa"))
    rows = [
        PIPE
        | blanks
        | {"component_id": f"{place:02}", "material_spec": name, "operating_temperature_c": 20.0}
        | {"thickness_mm": float(wall), "inside_diameter_mm": outside - 2.0 * wall}
        | {"outside_diameter_mm": float(outside)}
        for place, (name, wall, outside, *_) in enumerate(STRENGTHS)
    ]
    steps = assess(frame(rows), as_of=AS_OF).damage_factors.filter(mechanism="thinning")
    expected = [1.1 * (yields + tensile) / 2 for *_, yields, tensile in STRENGTHS]
    assert steps["flow_stress_mpa"].to_list() == pytest.approx(expected)


def test_a_blank_design_margin_is_that_of_the_item_s_code():
    items = {
        "pipe": ({}, 3.0),
        "new_drum": ({"component_type": "DRUM"}, 3.5),
        "old_drum": ({"component_type": "DRUM", "service_start_date": AS_OF.replace(1990)}, 4.0),
    }
    device = {"device_id": "V", "service_start_date": AS_OF.replace(2020), "set_pressure_mpa": 5.0}
    demand = {"device_id": "V", "demand_case": "blocked_outlet", "overpressure_mpa": 7.0}
    result = assess(
        frame([PIPE | columns | {"component_id": tag} for tag, (columns, _) in items.items()]),
        as_of=AS_OF,
        relief_devices=frame([device]),
        relief_demands=frame(
            [
                demand | {"component_id": tag, "design_margin": given}
                for tag, (_, margin) in items.items()
                for given in (None, margin)
            ]
        ),
    )
    by_item = result.relief_demand_risk.group_by("component_id").agg(pl.col("p_loss").unique())
    assert by_item["p_loss"].list.len().to_list() == [1, 1, 1]
    assert by_item["p_loss"].explode().n_unique() == 3


@pytest.fixture(scope="module")
def released():
    ammonia = POOL | {"representative_fluid": "ammonia"}
    return Assessed(
        **{
            fluid: Item(**POOL, representative_fluid=fluid)
            for fluid in ("c6_c8", "aromatics", "styrene")
        },
        diked=Item(**POOL, representative_fluid="c6_c8", dike_area_m2=5.0),
        ammonia=Item(**ammonia),
        sour_ammonia=Item(**ammonia, toxic_fluid="h2s", toxic_pct=0.001),
    ).result


@pytest.fixture(scope="module")
def areas(released):
    return dict(released.pof[["component_id", "cof_area_m2"]].rows())


def test_a_dike_caps_no_area(areas):
    assert areas["diked"] == areas["c6_c8"] > 5


def test_a_trace_of_a_second_toxic_keeps_the_first(areas):
    assert areas["sour_ammonia"] == areas["ammonia"] > 0


@pytest.mark.parametrize("fluid", ["aromatics", "styrene"])
def test_a_liquid_with_a_doubtful_exponent_burns_as_much_as_a_paraffin(released, fluid):
    own = released.releases.filter(component_id=fluid)["damage_area_m2"]
    paraffin = released.releases.filter(component_id="c6_c8")["damage_area_m2"]
    assert (own > 0.999 * paraffin).all()  # their densities differ a little


def test_a_fluid_that_is_called_sour_is_known_to_hold_h2s(tmp_path):
    folder = write(tmp_path, components=register(2, "Fluid", ["Sour gas", "Fuel gas"]))
    assert load(folder).inputs.components["h2s_present"].to_list() == [True, None]
