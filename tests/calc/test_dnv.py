import math
from datetime import timedelta
from statistics import NormalDist

import numpy as np
import polars as pl
import pytest
from pytest import approx

from rbi_calc import Dnv, Point, Segment
from rbi_calc.dnv_g101 import co2_rates
from rbi_calc.dnv_g101.consequence import hole_for_release_mm
from support.calc import AS_OF, CASES, ago, found, one, total

FRESH = {"product_service_code": "WD", "operating_pressure_mpa": 4.8}  # yields at a wall of 2 mm
WET_GAS = {
    "product_service_code": "PS",
    "operating_temperature_c": 60.0,
    "operating_pressure_mpa": 3.898675,
    "co2_mol_pct": 1.0,
    "ph": 4.0,
    "shear_stress_pa": 19.0,
}
TREE = {
    "ignition": (0.01, 0.1, 0.2, 0.5),
    "escalation": 0.2,
    "fatalities": {"leak": 0, "fire": 1, "explosion": 6},
    "cost": {"leak": 1e5, "fire": 1e6, "explosion": 1e7},
    "spill_m3": 2.0,
}


def assessed(dnv=None, **columns):
    return one(
        options={"methods": ("dnv_g101",), "dnv": Dnv(**dnv or {})},
        **{"corrosion_rate_mm_y": None} | columns,
    )


def row(mechanism, dnv=None, **columns):
    return assessed(dnv, **columns).dnv.filter(mechanism=mechanism).row(0, named=True)


def arrays(*values):
    return [np.array([float(value)]) for value in values]


def test_norsok_check_values():
    at_each = co2_rates.norsok_m506(
        np.array([5.0, 15, 20, 40, 60, 80, 90, 120, 150]),
        *(np.full(9, v) for v in (1.0, 19.0, 5.5)),
    )
    assert at_each == approx(
        [0.295344, 0.917748, 2.552670, 4.785318, 4.048459, 3.195497, 0.819412, 1.199591, 0.192511],
        abs=1e-6,
    )
    assert co2_rates.fugacity(*arrays(100, 0.02, 70))[0] == approx(1.59605, rel=1e-5)
    assert co2_rates.norsok_m506(*arrays(70, 1.59605, 50, 5))[0] == approx(10.2081, rel=1e-5)
    assert co2_rates.wall_shear_pa(*arrays(1000, 1e-3, 3, 0.1, 50e-6))[0] == approx(
        20.73, abs=0.005
    )
    waters = [(0, 0, 0), (0, 0, 1), (500, 50, 0)]
    assert [co2_rates.water_ph(*arrays(60, 40, 1, *water))[0] for water in waters] == approx(
        [4.034, 5.117, 5.717], abs=1e-3
    )


def test_co2_rates_reach_both_mechanisms():
    assert row("co2_local", **WET_GAS)["mean_rate_mm_y"] == approx(6.309194, rel=1e-6)
    uniform = row("co2_uniform", **WET_GAS, glycol_pct=50.0, inhibitor_efficiency_pct=50.0)
    assert uniform["mean_rate_mm_y"] == approx(0.4 * 6.309194 * 0.330, rel=1e-3)
    assert uniform["hole_rupture"] == 1


def test_de_waard_check_values():
    assert co2_rates.de_waard(*arrays(60, 1, "nan"))[0] == approx(4.647, abs=1e-3)
    assert co2_rates.de_waard(*arrays(60, 1, 6))[0] == approx(4.647 * 0.839, rel=1e-3)
    hot = WET_GAS | {
        "operating_temperature_c": 100.0,
        "operating_pressure_mpa": 4.898675,
        "co2_mol_pct": 4.0,
        "ph": None,
    }
    assert row("co2_local", {"co2_model": "de_waard"}, **hot)["mean_rate_mm_y"] == approx(
        9.288, abs=1e-3
    )


@pytest.mark.parametrize(
    ("speed", "density", "viscosity_cp", "radius", "factor", "bore", "grain", "rate"),
    [
        (29.3, 30, 0.015, 1.75, 1, 97.8, 0.28, 0.81038),
        (15, 2, 0.4, 1.5, 2, 100, 0.4, 0.011640),
        (15, 333.3, 0.34, 1.5, 1, 100, 0.25, 0.045487),
        (15, None, None, None, None, 100, None, 2.8561e-4),
    ],
)
def test_erosion_check_values_of_pysand(
    speed, density, viscosity_cp, radius, factor, bore, grain, rate
):
    given = {
        "velocity_m_s": speed,
        "density_kg_m3": density,
        "viscosity_cp": viscosity_cp,
        "erosion_geometry_factor": factor,
        "inside_diameter_mm": bore,
        "particle_size_mm": grain,
    }
    result = row(
        "erosion",
        **given,
        geometry="ELB" if radius else "CYL",
        bend_radius_mm=radius and radius * bore,
        sand_rate_kg_s=1e-4,
    )
    assert result["mean_rate_mm_y"] == approx(rate, rel=1e-4)
    assert result["sd_rate_mm_y"] == approx(0.2 * rate, rel=1e-4)


@pytest.mark.parametrize(
    ("mechanism", "columns", "draw", "margin", "years"),
    [
        ("water", FRESH, lambda random, n: random.normal(0.25, 0.1, n), 8, 20),
        (
            "cui",
            {"insulated": True, "coating_quality": "high"},
            lambda random, n: random.normal(0.0067 * 50 + 0.3, 0.286, n),
            10,
            10,
        ),
        (
            "co2_local",
            WET_GAS | {"inhibitor_efficiency_pct": 95.0},
            lambda random, n: random.weibull(2.3633, n) * 0.31546 / math.gamma(1 + 1 / 2.3633),
            10,
            20,
        ),
        (
            "co2_uniform",
            WET_GAS | {"inhibitor_efficiency_pct": 90.0, "release_thickness_mm": 3.0},
            lambda random, n: random.weibull(1.2582, n) * 0.25237 / math.gamma(1 + 1 / 1.2582),
            7,
            20,
        ),
    ],
)
def test_closed_forms_agree_with_monte_carlo(mechanism, columns, draw, margin, years):
    samples = 400_000
    simulated = (draw(np.random.default_rng(101), samples) * years > margin).mean()
    assert simulated > 0.01
    assert row(mechanism, **columns)["pof"] == approx(
        simulated, abs=4 * math.sqrt(simulated / samples)
    )


@pytest.mark.parametrize(
    ("mechanism", "columns"),
    [
        ("water", FRESH),
        ("co2_local", WET_GAS | {"inhibitor_efficiency_pct": 95.0}),
        ("cui", {"insulated": True, "coating_quality": "high"}),
        ("external_corrosion", {"coating_quality": "high", "operating_temperature_c": 10.0}),
        ("external_corrosion", {"coating_quality": "medium", "coating_date": ago(1)}),
        (
            "external_corrosion",
            {
                "coating_quality": "high",
                "material": "ss316",
                "thickness_mm": 0.5,
                "cof_category": "D",
            },
        ),
    ],
)
def test_the_pof_at_the_reported_time_is_the_limit(mechanism, columns):
    columns = {"service_start_date": ago(4), "cof_category": "C"} | columns
    now = row(mechanism, **columns)
    before = row(mechanism, **columns, as_of=now["due_date"] + timedelta(days=0))["pof"]
    after = row(mechanism, **columns, as_of=now["due_date"] + timedelta(days=1))["pof"]
    assert now["due_date"] > AS_OF
    assert before <= now["pof_limit"] * (1 + 1e-9) <= after
    assert before + (after - before) * (now["years_to_limit"] * 365.25 % 1) == approx(
        now["pof_limit"], rel=1e-4
    )


def test_confidence_factors():
    factors = {
        (kind, cov): values
        for kind, cov, *values in pl.read_csv(CASES / "dnv_confidence_factors.csv").rows()
    }
    trended = {
        "trend_valid": True,
        "readings": [("1", 4, 10.8), ("1", 0, 10.0)],
        "thickness_mm": 11.0,
        "release_thickness_mm": 4.0,
    }
    for index, category in enumerate("ABDE"):
        given = trended | {"cof_category": category}
        assert row("co2_local", **WET_GAS, **given)["confidence_factor"] == approx(
            factors["weibull", 0.45][index], abs=1e-4
        )
        assert row("co2_uniform", **WET_GAS, **given)["confidence_factor"] == approx(
            factors["weibull", 0.8][index], abs=1e-4
        )
        assert row("water", **FRESH, **given, rate_confidence="medium")[
            "confidence_factor"
        ] == approx(factors["normal", 1][index], abs=1e-4)
    assert row("co2_local", **WET_GAS, **trended, cof_category="B")["years_to_limit"] == approx(
        11.74, abs=0.01
    )


@pytest.mark.parametrize(("age", "bare_years"), [(4, 0), (12, 2.45), (20, 10)])
def test_coating_is_integrated_over_time(age, bare_years):
    assert row("external_corrosion", coating_quality="high", service_start_date=ago(age))[
        "exposed_years"
    ] == approx(bare_years)


def test_readings_update_the_wall_but_not_the_rate():
    result = row("water", **FRESH, readings=[("1", 12, 9), ("1", 4, 3.6)])
    assert result["mean_rate_mm_y"] == 0.25
    assert result["pof"] == approx(1 - NormalDist(0.25, 0.1).cdf(1.6 / 4))


@pytest.mark.parametrize(
    ("mechanism", "columns", "model", "pof", "hole"),
    [
        ("external_corrosion", {"operating_temperature_c": -6.0}, "insignificant", 1e-5, "large"),
        ("external_corrosion", {"operating_temperature_c": 101.0}, "unknown", 1, "rupture"),
        (
            "external_corrosion",
            {"material": "ss316", "thickness_mm": 4.0},
            "susceptibility",
            2.5e-5,
            "small",
        ),
        ("cui", {"material": "titanium", "insulated": True}, "insignificant", 1e-5, "small"),
        ("water", FRESH | {"material": "frp"}, "unknown", 1, "rupture"),
        ("water", FRESH | {"material": "cu_ni", "velocity_m_s": 2.1}, "unknown", 1, "rupture"),
        ("water", FRESH | {"chloride_ppm": 250.0}, "unknown", 1, "rupture"),
        (
            "water",
            FRESH | {"yield_strength_mpa": 450.0, "tensile_strength_mpa": 535.0},
            "unknown",
            1,
            "rupture",
        ),
        (
            "internal",
            {"product_service_code": "ai", "material": "ss316"},
            "insignificant",
            1e-5,
            "medium",
        ),
        (
            "internal",
            {"product_service_code": "AI", "operating_temperature_c": 151.0},
            "unknown",
            1,
            "rupture",
        ),
        ("internal", {"product_service_code": "CB"}, "unknown", 1, "rupture"),
        ("internal", {"product_service_code": "ZZ"}, "unknown", 1, "rupture"),
        ("co2_local", WET_GAS | {"ph": 7.0}, "unknown", 1, "rupture"),
        ("co2_local", WET_GAS | {"co2_mol_pct": None}, "unknown", 1, "rupture"),
        ("co2_local", WET_GAS | {"h2s_partial_pressure_kpa": 5.0}, "unknown", 1, "rupture"),
        ("h2s_cracking", WET_GAS | {"h2s_ppm": 50.0}, "susceptibility", 1, "rupture"),
        (
            "h2s_cracking",
            WET_GAS | {"h2s_ppm": 50.0, "sour_service_compliant": True, "leak_before_break": True},
            "susceptibility",
            1e-5,
            "medium",
        ),
        (
            "fatigue",
            {"weld_adequate": True, "sn_class": "D", "stress_range_mpa": 52.0},
            "susceptibility",
            1e-5,
            "rupture",
        ),
        (
            "fatigue",
            {
                "weld_adequate": True,
                "sn_class": "D",
                "stress_range_mpa": 48.0,
                "thickness_mm": 40.0,
            },
            "susceptibility",
            1,
            "rupture",
        ),
        (
            "fatigue",
            {"weld_adequate": False, "inside_diameter_mm": 20.0},
            "susceptibility",
            1,
            "medium",
        ),
        ("fatigue", {"shaking": "severe"}, "unknown", 1, "rupture"),
    ],
)
def test_model_selection(mechanism, columns, model, pof, hole):
    result = row(mechanism, **columns)
    assert result["model"] == model
    assert result["pof"] == approx(pof)
    assert result[f"hole_{hole}"] == 1


@pytest.mark.parametrize(
    ("figure", "mechanism", "columns", "keys", "column", "expected"),
    [
        (
            "A-3",
            "water",
            {"product_service_code": "WS", "velocity_m_s": 50.0},
            {},
            "mean_rate_mm_y",
            0.2,
        ),
        ("A-4", "mic", {"product_service_code": "DS"}, {}, "pof", 0.02),
        (
            "A-5",
            "cui",
            {"material": "ss316", "insulated": True},
            {"material": "ss316"},
            "pof",
            0.02,
        ),
        (
            "A-6",
            "escc",
            {
                "material": "ss316",
                "insulated": True,
                "coating_quality": "high",
                "coating_date": ago(8),
            },
            {"material": "ss316"},
            "pof",
            0.06,
        ),
        (
            "A-7",
            "water",
            FRESH | {"material": "ss316"},
            {"material": "ss316", "water_category": "fresh_water"},
            "pof",
            0.02,
        ),
    ],
)
def test_lost_figures_come_from_the_owner_or_not_at_all(
    figure, mechanism, columns, keys, column, expected
):
    def curve(last_x):  # test values, not the standard's
        return {
            "curves": (
                Point(figure=figure, x=0, y=0.1, **keys),
                Point(figure=figure, x=last_x, y=0.3, **keys),
            )
        }

    assert row(mechanism, curve(100), **columns)[column] == approx(expected)
    assert row(mechanism, curve(40), **columns)["model"] == "unknown"
    assert (
        f"Figure {figure}"
        in found(assessed(**columns), mechanism=f"dnv:{mechanism}", code="refer_to_specialist")[
            "message"
        ][0]
    )


def test_the_event_tree_and_the_governing_limit():
    dnv = {"segments": {"S": Segment(**TREE)}, "risk_limits": {"safety": 1e-5, "economic": 1000}}
    result = row("cui", dnv, insulated=True, segment_id="S")
    ignition = 0.8 * 0.01 + 0.2 * 0.1
    assert result["cof_safety"] == approx(ignition * (0.8 * 1 + 0.2 * 6))
    assert result["cof_economic"] == approx((1 - ignition) * 1e5 + ignition * (0.8e6 + 2e6))
    assert result["cof_environmental"] == approx((1 - ignition) * 2 * 0.85 * 10_000)
    assert result["limit_type"] == "safety"
    assert result["pof_limit"] == approx(1e-5 / 0.056)
    assert result["risk_economic"] == approx(result["pof"] * result["cof_economic"])


def test_corrections_for_reusing_a_qra():
    gas = Segment(**TREE, phase="gas", pressure_mpa=5 - 0.101325, temperature_c=26.85)
    oil = Segment(**TREE, phase="liquid", pressure_mpa=2 - 0.101325)
    assert hole_for_release_mm(1, gas) == approx(13.31, abs=0.01)
    assert hole_for_release_mm(1, oil) == approx(6.06, abs=0.01)
    segment = Segment(
        ignition=0.01,
        escalation=0,
        fatalities={"leak": 0, "fire": 1, "explosion": 1},
        qra_hole_mm=(1, 10, 50, 100),
    )
    assert row(
        "h2s_cracking",
        {"segments": {"S": segment}},
        h2s_ppm=5.0,
        leak_before_break=True,
        segment_id="S",
    )["cof_safety"] == approx(0.0625)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({}, ("E", 1e-5)),
        ({"fluid_category": "I", "system_type": "utility"}, ("D", 1e-3)),
        ({"fluid_category": "I", "essential_system": True}, ("E", 1e-5)),
        ({"cof_category": "C", "system_type": "utility"}, ("C", 1e-2)),
    ],
)
def test_limits_from_categories(columns, expected):
    result = row("external_corrosion", **columns)
    category, limit = expected
    assert result["cof_category"] == category
    assert result["pof_limit"] == limit


def test_only_a_rate_is_planned_for_inspection():
    rows = assessed(**WET_GAS, h2s_ppm=50.0).dnv
    assert rows.filter(mechanism="co2_local").select(
        "action", "inspection_coverage", "pof_category"
    ).row(0) == ("inspect", "30% of hot spots", 5)
    assert rows.filter(mechanism="h2s_cracking").select(
        "action", "inspection_method", "years_to_limit"
    ).row(0) == ("mitigate", "Chosen case by case", 0)


@pytest.mark.parametrize(
    ("columns", "risk", "action"),
    [
        ({"cof_category": "A"}, "low", "maintenance"),
        ({}, "medium", "detailed_assessment"),
        ({"material": "frp"}, "high", "detailed_assessment"),
    ],
)
def test_screening(columns, risk, action):
    result = assessed(
        {"service_codes": {"AIR": "AI"}},
        **{"material": "titanium", "product_service_code": "AIR", "loop_id": "L"} | columns,
    )
    assert result.dnv_screening.select("name", "risk", "action").rows() == [("L", risk, action)]


def test_the_methods_are_independent():
    both = one(**FRESH, options={"methods": ("api581", "dnv_g101")})
    assert total(both) == total(one(**FRESH))
    no_rate = one(**FRESH, corrosion_rate_mm_y=None, options={"methods": ("api581", "dnv_g101")})
    assert total(no_rate)["status"] == "rejected"
    assert no_rate.dnv.equals(both.dnv)
    assert total(assessed(**FRESH, corrosion_rate_mm_y=None))["status"] != "rejected"
