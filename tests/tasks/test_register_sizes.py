"""Sizes and shapes that a register gives by a gauge, a bare diameter, a unit or a description."""

import pytest
from pytest import approx

from support.studies import load, write

HEADER = (
    "component_id,material_spec,service_start_date,design_pressure_mpa,corrosion_rate_mm_y,"
    "operating_temperature_c,component_type,thickness_mm,Diameter (mm),nps,schedule,volume_m3,"
    "description"
)
GAUGE_INCHES = {  # the Birmingham wire gauge
    10: 0.134,
    11: 0.120,
    12: 0.109,
    13: 0.095,
    14: 0.083,
    15: 0.072,
    16: 0.065,
    17: 0.058,
    18: 0.049,
    20: 0.035,
    22: 0.028,
}
# ASME B36.10, from NPS 1/2 to NPS 12
OUTSIDE_MM = [21.3, 26.7, 33.4, 48.3, 60.3, 88.9, 114.3, 168.3, 219.1, 273.0, 323.8]
VOLUMES_M3 = {"100 ft3": 2.83168, "100 bbl": 15.8987, "2500 litres": 2.5}
DESCRIPTIONS = ["Long radius elbow", "Straight spool beside elbow"]
CELLS = {  # by component, from component_type on
    **{f"G{gauge}": f"PIPE-1,,,1,{gauge} BWG,," for gauge in GAUGE_INCHES},
    **{f"D{mm}": f"PIPE-8,4,{mm},,,," for mm in [*OUTSIDE_MM, 62.0]},
    **{f"V{volume}": f"DRUM,10,1000,,,{volume}," for volume in VOLUMES_M3},
    **{words: f",10,,8,,,{words}" for words in DESCRIPTIONS},
}


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    rows = [f"{name},SA-106 B,2006-12-01,1,0.1,50,{cells}\n" for name, cells in CELLS.items()]
    folder = write(tmp_path_factory.mktemp("sizes"), components=f"{HEADER}\n{''.join(rows)}")
    components = load(folder).inputs.components
    return {part["component_id"]: part for part in components.iter_rows(named=True)}


@pytest.mark.parametrize("gauge", GAUGE_INCHES)
def test_a_tube_has_the_wall_of_its_gauge(parts, gauge):
    assert parts[f"G{gauge}"]["thickness_mm"] == approx(GAUGE_INCHES[gauge] * 25.4)


@pytest.mark.parametrize("mm", OUTSIDE_MM)
def test_a_bare_diameter_of_a_standard_pipe_is_its_outside(parts, mm):
    assert parts[f"D{mm}"]["outside_diameter_mm"] == approx(mm)


def test_a_bare_diameter_of_no_standard_pipe_is_not_its_outside(parts):
    assert parts["D62.0"]["outside_diameter_mm"] != approx(62.0)


@pytest.mark.parametrize("volume", VOLUMES_M3)
def test_a_volume_is_converted_to_cubic_metres(parts, volume):
    assert parts[f"V{volume}"]["volume_m3"] == approx(VOLUMES_M3[volume], rel=1e-5)


def test_a_short_description_gives_the_shape(parts):
    assert parts["Long radius elbow"]["geometry"] == "ELB"


def test_a_longer_description_may_name_the_shape_of_a_neighbour(parts):
    assert parts["Straight spool beside elbow"]["geometry"] != "ELB"
