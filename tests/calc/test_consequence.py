"""API RP 581 Part 3. The figures come from a separate scalar implementation and api581-engine."""

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rbi_calc import Consequence, Options, assess
from support.calc import AS_OF, PIPE, found, frame, one, total

PRICES = {
    "equipment_cost_per_m2": 5000.0,
    "production_cost_per_day": 100_000.0,
    "population_per_m2": 0.0005,
    "injury_cost": 2e6,
    "cleanup_cost_per_m3": 1000.0,
}
# Type, fluid, phase, C, MPa, bore, own and group mass, classes, other columns; then the medium
# hole's rate, the rupture's mass, the damage and injury areas, and the cost.
PARTS = [
    ("PIPE-8 c1_c2 gas 40 5 200 500 20000 CC", {}, (4.8609, 20000, 240.36, 474.49, 3770000)),
    (
        "KODRUM c3_c4 gas 50 0.05 1500 - 8000 BB",
        {"length_m": 4},
        (0.19944, 2772, 35.998, 95.491, 1214500),
    ),
    (
        "DRUM c3_c4 liquid 40 1.4 2500 - 60000 BC",
        {"length_m": 8, "mitigation": "deluge"},
        (11.626, 60000, 509.29, 1437, 7298600),
    ),
    ("PIPE-6 c6_c8 liquid 200 1 150 1200 40000 AB", {}, (11.075, 40000, 346.7, 980.05, 5213900)),
    (
        "COLBTM c17_c25 liquid 340 0.3 4000 30000 90000 CC",
        {"material": "cr5"},
        (6.457, 90000, 1203.6, 3353, 14815000),
    ),
    (
        "PUMP1S c9_c12 liquid 60 2 80 100 15000 AA",
        {"mitigation": "blowdown"},
        (16.225, 15000, 138.85, 393.55, 2502600),
    ),
    ("REACTOR h2 gas 400 10 2000 3000 9000 BB", {}, (2.0266, 9000, 2035.5, 5984.1, 23545000)),
    (
        "DRUM methanol liquid 30 0.5 2000 8000 25000 CC",
        {},
        (8.4741, 25000, 1759.4, 4116.4, 19441000),
    ),
    (
        "PIPE-6 c1_c2 gas 40 3 150 3000 12000 BB",
        {"toxic_fluid": "h2s", "toxic_pct": 5},
        (2.9552, 12000, 224.5, 5290.9, 8372200),
    ),
    ("DRUM hf liquid 30 0.8 2000 6000 20000 AB", {}, (11.778, 20000, 0, 75465, 75764000)),
    ("PIPE-2 ammonia liquid 20 0.9 50 6000 9000 CC", {}, (9.9828, 9000, 0, 2361.9, 2370400)),
    ("PIPE-2 co gas 30 2 50 2000 5000 CC", {}, (2.3537, 3694.7, 0.17414, 245.6, 283280)),
    ("PIPE-10 steam gas 250 3 250 200 10000 CC", {}, (2.0696, 10000, 0, 270.47, 422140)),
    ("PIPE-4 acid_caustic liquid 30 0.2 100 500 10000 CC", {}, (5.9825, 10000, 0, 126.35, 208920)),
]
TANKS = [
    (
        "COURSE-1",
        "c6_c8",
        30,
        12,
        {},
        {"damage_area_m2": 119.38, "injury_area_m2": 347.44},
        80968,
        2555000,
    ),
    (
        "COURSE-3",
        "c17_c25",
        60,
        8,
        {},
        {"spilt_m3": 120.26, "injury_area_m2": 61.074},
        76021,
        949220,
    ),
    (
        "TANKBOTTOM",
        "c9_c12",
        45,
        14,
        {"tank_soil": "fine_sand"},
        {"flow_m3_day": 75.590},
        697700000,
        698220000,
    ),
    (
        "TANKBOTTOM",
        "c9_c12",
        45,
        14,
        {"tank_soil": "gravel", "release_barrier": True},
        {"cost_component": 5709.8},
        983120,
        1501300,
    ),
    ("TANKBOTTOM", "c17_c25", 60, 15, {"tank_soil": "clay"}, {"leak_m3": 0.98205}, 83506, 602240),
    ("TANKBOTTOM", "c6_c8", 30, 12, {"tank_soil": "silt"}, {"leak_m3": 28.575}, 283710, 801480),
]


def part(line):
    kind, fluid, phase, *figures, classes = line.split()
    names = ("operating_temperature_c", "operating_pressure_mpa", "inside_diameter_mm")
    names += ("component_mass_kg", "inventory_mass_kg")
    return PRICES | {
        "component_type": kind,
        "representative_fluid": fluid,
        "stored_phase": phase,
        "detection_class": classes[0],
        "isolation_class": classes[1],
        **{name: float(text) for name, text in zip(names, figures, strict=True) if text != "-"},
    }


GAS_LINE = part(PARTS[0][0])


def cof(**columns):
    return one(**GAS_LINE | columns).consequence.row(0, named=True)


@pytest.fixture(scope="module")
def checks():
    site = PRICES | {
        "operating_temperature_c": 25.0,
        "environmental_sensitivity": "medium",
        "spill_leaves_dike_pct": 20,
        "spill_onsite_pct": 50,
        "spill_offsite_pct": 50,
        "groundwater_depth_m": 5,
        "corrosion_allowance_mm": 1.0,
        "t_min_mm": 3.0,
    }
    rows = [part(line) | other for line, other, _ in PARTS] + [
        site
        | other
        | {"component_type": kind, "representative_fluid": fluid, "liquid_height_m": height}
        | {"inside_diameter_mm": diameter * 1000.0}
        for kind, fluid, diameter, height, other, *_ in TANKS
    ]
    return assess(
        frame([PIPE | row | {"component_id": f"{n:02}"} for n, row in enumerate(rows)]), as_of=AS_OF
    )


@pytest.mark.parametrize("number", range(len(PARTS)))
def test_pressure_parts(checks, number):
    row = checks.consequence.row(number, named=True)
    holes = checks.releases.filter(component_id=row["component_id"])
    medium_rate, rupture_mass, damage_area, injury_area, cost = PARTS[number][2]
    assert holes["rate_kg_s"][1] == pytest.approx(medium_rate, rel=5e-4)
    assert holes["mass_kg"][3] == pytest.approx(rupture_mass, rel=5e-4)
    assert row["damage_area_m2"] == pytest.approx(damage_area, rel=5e-4)
    assert row["injury_area_m2"] == pytest.approx(injury_area, rel=5e-4)
    assert row["cof_financial"] == pytest.approx(cost, rel=5e-4)


@pytest.mark.parametrize("number", range(len(TANKS)))
def test_tanks(checks, number):
    *_, steps, environment, financial = TANKS[number]
    expected = steps | {"cost_environment": environment, "cof_financial": financial}
    row = checks.consequence.row(len(PARTS) + number, named=True)
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=5e-4)
    assert (row["cof_area_m2"] is None) == (number >= 2)


def test_it_feeds_risk_and_a_given_figure_wins():
    row = total(one(**GAS_LINE, cof_area_m2=5.0))
    assert row["cof_area_m2"] == 5
    assert row["cof_area_source"] == "given"
    assert row["cof_financial_source"] == "calculated"
    assert row["financial_risk"] == pytest.approx(row["pof"] * 3770000, rel=5e-4)
    assert row["safety_risk"] == pytest.approx(row["pof"] * 474.49 * 0.0005, rel=5e-4)


@pytest.mark.parametrize(
    ("blanks", "named", "has_area"),
    [
        (("injury_cost",), "injury_cost", True),
        (("equipment_cost_per_m2",), "equipment_cost_per_m2", True),
    ],
)
def test_what_cannot_be_computed_is_null_and_named(blanks, named, has_area):
    result = one(**{name: value for name, value in GAS_LINE.items() if name not in blanks})
    row = total(result)
    assert row["pof"] > 0
    assert (row["cof_area_m2"] is not None) == has_area
    assert row["cof_financial"] is None
    assert found(result, code="consequence_not_computed")["column"].to_list() == [named]


def test_study_wide_values_and_the_currency():
    own = {name: value for name, value in GAS_LINE.items() if name not in PRICES}
    tenfold = {
        name: price * (1 if name == "population_per_m2" else 10) for name, price in PRICES.items()
    }
    result = one(**own, options={"consequence": Consequence(currency_per_usd=10, **tenfold)})
    assert total(result)["cof_financial"] == pytest.approx(37_700_000, rel=5e-4)


def test_a_group_sums_its_members_and_an_unknown_one_lifts_the_limit():
    member = PIPE | GAS_LINE | {"inventory_mass_kg": None}
    rows = [
        member | {"component_id": name, "inventory_group": name[0], "component_mass_kg": mass}
        for name, mass in (("A1", 500.0), ("A2", 19_500.0), ("B1", 500.0), ("B2", None))
    ]
    result = assess(frame(rows), as_of=AS_OF, options=Options())
    assert result.consequence["inventory_mass_kg"].to_list() == [20_000, 20_000, None, None]
    assert result.consequence["cof_area_m2"][0] == pytest.approx(474.49, rel=5e-4)
    assert result.findings.filter(pl.col("column") == "inventory_mass_kg")[
        "component_id"
    ].to_list() == ["B1", "B2"]


def test_a_guess_is_priced():
    guessed = one(**GAS_LINE | {"isolation_class": None, "detection_class": "A"}, outlook=True)
    row = guessed.assumptions.filter(column="isolation_class").row(0, named=True)
    assert row["favourable_value"] == "A"
    assert row["df_saved"] == 0
    assert (
        row["cof_area_favourable_m2"]
        == cof(detection_class="A", isolation_class="A")["cof_area_m2"]
    )
    assert row["financial_risk_saved"] > 0


@given(
    st.sampled_from(["c1_c2", "c3_c4", "c6_c8", "c25_plus", "chlorine", "eo", "styrene", "steam"]),
    st.sampled_from(["gas", "liquid"]),
    st.floats(-150, 800),
    st.floats(-0.1, 30),
)
def test_better_detection_never_releases_more(fluid, phase, temperature, pressure):
    state = GAS_LINE | {"representative_fluid": fluid, "stored_phase": phase}
    state |= {"operating_temperature_c": temperature, "operating_pressure_mpa": pressure}
    best = one(**state | {"detection_class": "A", "isolation_class": "A"})
    worst = one(**state | {"detection_class": "C", "isolation_class": "C"})
    assert (best.releases["mass_kg"] <= worst.releases["mass_kg"]).all()
    assert total(best)["cof_area_m2"] > 0


def test_an_inventory_of_zero_is_questioned():
    row = PIPE | GAS_LINE | {"inventory_mass_kg": 0.0}
    assert assess(frame([row]), as_of=AS_OF).findings.filter(code="no_inventory").height == 1
