"""Each credit and cost factor of API RP 581 Part 3, alone, against a hand calculation."""

import math

import pytest
from pytest import approx

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame

GAS_LINE = PIPE | {
    "representative_fluid": "c1_c2",
    "stored_phase": "gas",
    "operating_temperature_c": 40.0,
    "operating_pressure_mpa": 5.0,
    "component_mass_kg": 500.0,
    "inventory_mass_kg": 20_000.0,
    "detection_class": "C",
    "isolation_class": "C",
    "equipment_cost_per_m2": 5000.0,
    "production_cost_per_day": 100_000.0,
    "population_per_m2": 0.0005,
    "injury_cost": 2e6,
}
# With no credit, by a separate scalar implementation
DAMAGE_M2 = 240.36
INJURY_M2 = 474.49
HOLE_SHARES = [gff / 30.6 for gff in (8, 20, 2, 0.6)]  # Part 2, Table 3.1
# Under detection C, the class of isolation changes neither the rate nor the duration.
MITIGATION = [
    ("foam", "C", 0.15),
    ("deluge", "C", 0.20),
    ("monitors", "C", 0.05),
    ("blowdown", "A", 0.25),
    ("blowdown", "B", 0.25),
    ("blowdown", "C", 0.0),
    ("foam+monitors", "C", 0.15),
    ("blowdown+deluge+foam", "B", 0.25),
]
SOUR = {"toxic_fluid": "h2s", "toxic_pct": 5.0}
# Each class's cut in the rate, and the longest leak from each hole in minutes (4.6)
DETECTION = {
    "AA": (0.25, [20, 10, 5, 60]),
    "AB": (0.20, [30, 20, 10, 60]),
    "AC": (0.10, [40, 30, 20, 60]),
    "BA": (0.15, [40, 30, 20, 60]),
    "BB": (0.15, [40, 30, 20, 60]),
    "BC": (0.10, [60, 30, 20, 60]),
    "CA": (0.0, [60, 40, 20, 60]),
    "CB": (0.0, [60, 40, 20, 60]),
    "CC": (0.0, [60, 40, 20, 60]),
}
ACID = {"representative_fluid": "acid_caustic", "stored_phase": "liquid"}
ACID_CURVES = {  # by pressure in MPa: a and b of the first curve at or above it (4.10)
    0.1034: (294.28, 0.2024),
    0.1035: (392.588, 0.2878),
    0.2068: (392.588, 0.2878),
    0.2069: (755.408, 0.2469),
    3.0: (755.408, 0.2469),
}
CASES = {
    "sour": SOUR,
    "sprayed": SOUR | {"toxic_reduction_pct": 40.0},
    "sour with foam": SOUR | {"mitigation": "foam"},
    "at the IDLH": SOUR | {"toxic_pct": 0.01},
    "over the IDLH": SOUR | {"toxic_pct": 0.0101, "toxic_reduction_pct": 40.0},
    "dear": {"material_cost_factor": 3.0, "cost_factor": 2.0, "outage_factor": 4.0},
    **{
        f"{systems} {isolation}": {"mitigation": systems, "isolation_class": isolation}
        for systems, isolation, _ in MITIGATION
    },
    **{
        classes: {
            "detection_class": classes[0],
            "isolation_class": classes[1],
            "component_mass_kg": 1e7,
            "inventory_mass_kg": 1e7,
        }
        for classes in DETECTION
    },
    **{f"acid {mpa}": ACID | {"operating_pressure_mpa": mpa} for mpa in ACID_CURVES},
}


@pytest.fixture(scope="module")
def result():
    rows = [GAS_LINE | columns | {"component_id": name} for name, columns in CASES.items()]
    return assess(frame(rows), as_of=AS_OF)


def consequence(result, name):
    return result.consequence.filter(component_id=name).row(0, named=True)


def hole(result, name, size):
    return result.releases.filter(component_id=name, hole=size).row(0, named=True)


def weighted(values):
    return sum(share * value for share, value in zip(HOLE_SHARES, values, strict=True))


@pytest.mark.parametrize(("systems", "isolation", "credit"), MITIGATION)
def test_the_best_system_cuts_both_flammable_areas(result, systems, isolation, credit):
    row = consequence(result, f"{systems} {isolation}")
    assert row["damage_area_m2"] == approx(DAMAGE_M2 * (1 - credit), rel=5e-4)
    assert row["injury_area_m2"] == approx(INJURY_M2 * (1 - credit), rel=5e-4)


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("sour", 0.05),
        ("sprayed", 0.05 * 0.6),
        ("sour with foam", 0.05),
        ("at the IDLH", 0.0),
        ("over the IDLH", 0.000101 * 0.6),
    ],
)
def test_only_sprays_cut_the_toxic_share(result, name, share):
    """The rupture frees all 20,000 kg at once; the curve is H2S's instantaneous one (4.9)."""
    expected_m2 = 121.403 * (share * 20_000) ** 0.9674
    assert hole(result, name, "rupture")["toxic_area_m2"] == approx(expected_m2)


def test_sprays_cut_a_continuous_toxic_release_and_no_fire(result):
    rate_kg_s = 4.8609
    minutes = (500 + 180 * rate_kg_s) / rate_kg_s / 60
    assert minutes < 5  # so the shortest curve holds
    expected_m2 = 2305.79 * (0.05 * 0.6 * rate_kg_s) ** 1.2411
    assert hole(result, "sprayed", "medium")["toxic_area_m2"] == approx(expected_m2, rel=5e-4)
    assert consequence(result, "sprayed")["damage_area_m2"] == approx(DAMAGE_M2, rel=5e-4)


@pytest.mark.parametrize("classes", DETECTION)
def test_detection_and_isolation_cut_the_rate_and_the_duration(result, classes):
    cut, minutes = DETECTION[classes]
    rates = [4.8609 * (bore_mm / 25) ** 2 for bore_mm in (6.4, 25, 102, 200)]
    masses = [rate * (1 - cut) * 60 * time for rate, time in zip(rates, minutes, strict=True)]
    holes = result.releases.filter(component_id=classes)
    assert holes["mass_kg"].to_list() == approx(masses, rel=5e-4)


@pytest.mark.parametrize("mpa", ACID_CURVES)
def test_acid_takes_the_first_curve_at_or_above_its_pressure(result, mpa):
    a, b = ACID_CURVES[mpa]
    rate_kg_s = 0.61 * math.pi / 4 * 0.025**2 * math.sqrt(2 * 997.947 * mpa * 1e6)
    area_m2 = hole(result, f"acid {mpa}", "medium")["nonflammable_area_m2"]
    assert area_m2 == approx(0.2 * a * rate_kg_s**b)


def test_the_owners_factors_scale_the_repair_and_its_outage(result):
    row = consequence(result, "dear")
    surroundings_days = 10**1.242 * (DAMAGE_M2 * 5000 / 1e6) ** 0.585
    assert row["cost_component"] == approx(weighted([5, 30, 60, 180]) * 3 * 2)
    assert row["outage_days"] == approx(weighted([0, 2, 2, 3]) * 4 + surroundings_days, rel=5e-4)
