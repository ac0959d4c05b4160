"""Streams given by composition. The properties are hand sums by Eq. 3.A.1 of API RP 581 Part 3."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame

TEST_PIPE = PIPE | {
    "component_type": "PIPE-6",
    "inside_diameter_mm": 150.0,
    "component_mass_kg": 1200.0,
    "inventory_mass_kg": 40_000.0,
    "detection_class": "B",
    "isolation_class": "B",
    "stream_id": "S",
}
CUT = {"molar_mass_kg_kmol": 250.0, "boiling_point_c": 310.0, "liquid_density_kg_m3": 850.0}
LIGHT_ENDS = {"propane": 10, "butane": 20, "pentane": 30, "hexane": 30, "heptane": 10}
SOUR_GAS = {"methane": 85, "ethane": 5, "propane": 3, "carbon_dioxide": 4, "hydrogen_sulfide": 3}


def released(shares, state=("liquid", 40, 1), by="mol_pct", **columns):
    rows = [
        {"stream_id": "S", "chemical": name, by: float(share)} | (CUT if name == "cut" else {})
        for name, share in shares.items()
    ]
    phase, temperature, pressure = state
    conditions = {
        "stored_phase": phase,
        "operating_temperature_c": float(temperature),
        "operating_pressure_mpa": float(pressure),
    }
    return assess(frame([TEST_PIPE | conditions | columns]), streams=frame(rows), as_of=AS_OF)


def warned(result):
    about_streams = result.findings.filter(severity="warning", table="streams")
    return set(about_streams["code"])


@pytest.mark.parametrize(
    ("shares", "by", "state", "fluid", "basis", "properties", "area_m2"),
    [
        # The first two are the annex's own examples, and it picks the same fluids.
        (
            LIGHT_ENDS,
            "mol_pct",
            ("liquid", 40, 1),
            "c5",
            "boiling_point",
            (36.97, 73.553, 631.55, 263.4),
            1199.0,
        ),
        (
            {"water": 93, "eicosane": 7},
            "mol_pct",
            ("liquid", 60, 1),
            "c17_c25",
            "listed",
            (344.1, 36.537, 861.15, 202),
            79.681,
        ),
        (
            SOUR_GAS,
            "mol_pct",
            ("gas", 40, 3),
            "c1_c2",
            "listed",
            (-150.81, 19.243, 475.65, 578.02),
            8379.5,
        ),
        (
            {"propane": 85, "ethane": 15},
            "mol_pct",
            ("liquid", 30, 2),
            "c3_c4",
            "boiling_point",
            (-49.075, 41.995, 510.73, 453.3),
            1969.7,
        ),
        (
            {"hydrogen": 80, "methane": 15, "ethane": 5},
            "mol_pct",
            ("gas", 60, 4),
            "h2",
            "hydrogen",
            (-230.9, 5.526, 176.95, 513.6),
            395.51,
        ),
        (
            {"hexane": 30, "heptane": 50, "octane": 20},
            "mol_pct",
            ("liquid", 200, 1),
            "c6_c8",
            "listed",
            (94.93, 98.8, 685.28, 210.7),
            1113.6,
        ),
        (
            {"acrylonitrile": 100},
            "mol_pct",
            ("liquid", 30, 0.5),
            "c5",
            "boiling_point",
            (77.2, 53.06, 812, 480),
            1066.1,
        ),
        (
            {"hydrogen_fluoride": 90, "isobutane": 8, "water": 2},
            "mass_pct",
            ("liquid", 35, 1),
            "c3_c4",
            "listed",
            (-11.7, 21.069, 913.23, 460),
            141_580,
        ),
        (
            {"water": 99, "hydrogen_sulfide": 0.5, "ammonia": 0.5},
            "mass_pct",
            ("liquid", 50, 0.5),
            "water",
            "listed",
            (None, 18.057, 994.67, None),
            1771.3,
        ),
        (
            {"decane": 40, "cut": 60},
            "mass_pct",
            ("liquid", 250, 1),
            "c9_c12",
            "boiling_point",
            (236.69, 191.89, 799.46, 219.8),
            899.72,
        ),
    ],
)
def test_a_composition_gives_its_fluid_properties_and_area(
    shares, by, state, fluid, basis, properties, area_m2
):
    result = released(shares, state, by)
    stream = result.streams.row(0, named=True)
    assert stream["representative_fluid"] == fluid
    assert stream["fluid_basis"] == basis
    names = (
        "boiling_point_c",
        "molar_mass_kg_kmol",
        "liquid_density_kg_m3",
        "autoignition_temperature_c",
    )
    for name, expected in zip(names, properties, strict=True):
        assert stream[name] == (None if expected is None else approx(expected, rel=5e-4))
    assert result.pof["cof_area_m2"].item() == approx(area_m2, rel=5e-4)


def test_a_toxic_counts_by_its_share_of_the_mass():
    used = released(SOUR_GAS, ("gas", 40, 3)).consequence.row(0, named=True)
    assert used["toxic_fluid"] == "h2s"
    assert used["toxic_pct"] == approx(100 * 3 * 34.081 / (100 * 19.243), rel=5e-4)


@pytest.mark.parametrize(
    ("shares", "codes"),
    [
        ({"water": 93, "eicosane": 7}, set()),
        ({"acrylonitrile": 100}, {"toxic_not_modelled", "taken_as_paraffin"}),
        ({"propane": 50, "decane": 50}, {"wide_boiling_range"}),
        ({"water": 98, "hexane": 2}, {"fire_overstated"}),
        ({"hexane": 60}, {"stream_shares"}),
    ],
)
def test_the_limits_of_the_route_are_named(shares, codes):
    assert warned(released(shares)) == codes


@pytest.mark.parametrize("shares", [{"nitrogen": 100}, {"hexane": 90, "hexan": 10}, {"LPG": 100}])
def test_what_level_1_cannot_model_keeps_its_pof_and_gets_no_consequence(shares):
    result = released(shares)
    assert result.pof["cof_area_m2"].item() is None
    assert result.pof["pof"].item() > 0
    assert "stream_not_computed" in warned(result)


def test_a_stream_named_after_a_chemical_is_that_chemical():
    alone = released({"water": 100}, ("liquid", 30, 0.5), stream_id="Acrylonitrile")
    assert alone.pof["cof_area_m2"].item() == approx(1066.1, rel=5e-4)


def test_a_fluid_that_is_given_wins_over_the_streams():
    result = released(LIGHT_ENDS, representative_fluid="c3_c4")
    assert result.consequence["representative_fluid"].to_list() == ["c3_c4"]


@settings(max_examples=6)
@given(st.permutations(list(LIGHT_ENDS)), st.floats(0.91, 1.01))
def test_neither_the_order_nor_the_sum_of_the_shares_matters(order, scale):
    result = released({name: LIGHT_ENDS[name] * scale for name in order})
    assert result.pof.select(pl.col("cof_area_m2")).item() == approx(1199.0, rel=5e-4)
