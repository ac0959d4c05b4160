"""DNV-RP-G101 where there is more to go by than its models."""

from statistics import NormalDist

import pytest
from pytest import approx

from rbi_calc import Dnv
from support.calc import AS_OF, ago, found, one

FRESH = {"product_service_code": "WD", "operating_pressure_mpa": 4.8}  # yields at a wall of 2 mm
SEA = FRESH | {"product_service_code": "WS"}
INERT = FRESH | {"product_service_code": "AI"}


def assessed(dnv=None, **inputs):
    options = {"methods": ("dnv_g101",), "dnv": Dnv(**dnv or {})}
    return one(**{"corrosion_rate_mm_y": None} | inputs, options=options, outlook=True)


def row(mechanism, dnv=None, **inputs):
    return assessed(dnv, **inputs).dnv.filter(mechanism=mechanism).row(0, named=True)


@pytest.mark.parametrize(
    ("mechanism", "inputs", "mean", "sd"),
    [
        ("water", FRESH | {"corrosion_rate_mm_y": 0.1}, 0.25, 0.1),
        ("water", FRESH | {"corrosion_rate_mm_y": 0.3}, 0.3, 0.1),
        ("water", FRESH | {"corrosion_rate_mm_y": 0.6}, 0.6, 0.3),
        ("water", SEA | {"corrosion_rate_mm_y": 0.2}, 0.2, 0.1),
        ("internal", INERT | {"corrosion_rate_mm_y": 0.2}, 0.2, 0.1),
        ("internal", INERT | {"readings": [("A", 4, 9.9), ("A", 0, 9.5)]}, 0.1, 0.05),
        ("internal", SEA | {"material": "ss316", "corrosion_rate_mm_y": 0.2}, 0.2, 0.1),
        (
            "water",
            SEA
            | {
                "readings": [("A", 4, 9.9), ("A", 0, 9.5)],
                "trend_valid": True,
                "rate_confidence": "high",
            },
            0.1,
            0.033,
        ),
        (
            "external_corrosion",
            FRESH | {"operating_temperature_c": 10.0, "external_rate_mm_y": 0.15},
            0.15,
            0.05,
        ),
        (
            "external_corrosion",
            FRESH
            | {
                "operating_temperature_c": 10.0,
                "inspections": [(8, "external_corrosion", "A", {"external_loss_mm": 6.0})],
            },
            0.5,
            0.25,
        ),
    ],
)
def test_a_known_rate_outranks_the_model(mechanism, inputs, mean, sd):
    result = row(mechanism, **inputs)
    assert result["model"] == "rate"
    assert result["mean_rate_mm_y"] == approx(mean)
    assert result["sd_rate_mm_y"] == approx(sd)


def cracks(mechanism, state):
    return {"inspections": [(4, mechanism, "A", {"cracks": state})]}


SOUR = FRESH | {"h2s_ppm": 100.0, "sour_service_compliant": True}
SOUND_WELD = FRESH | {"weld_adequate": True, "stress_range_mpa": 5.0}


@pytest.mark.parametrize(
    ("mechanism", "inputs", "model", "pof"),
    [
        ("h2s_cracking", SOUR | cracks("ssc", "unrepaired"), "susceptibility", 1),
        (
            "h2s_cracking",
            FRESH | cracks("hic_h2s", "unrepaired") | {"dnv_h2s_cracking_pof": 1e-4},
            "susceptibility",
            1,
        ),
        ("h2s_cracking", SOUR | cracks("ssc", "repaired"), "unknown", 1),
        ("cracking", FRESH | cracks("caustic", "unrepaired"), "susceptibility", 1),
        ("fatigue", SOUND_WELD, "susceptibility", 1e-5),
        ("fatigue", SOUND_WELD | {"fatigue_failures": 1}, "unknown", 1),
        ("water", SEA | {"dnv_water_pof": 0.002}, "susceptibility", 0.002),
    ],
)
def test_verdicts(mechanism, inputs, model, pof):
    result = row(mechanism, **inputs)
    assert result["model"] == model
    assert result["pof"] == pof


@pytest.mark.parametrize(
    ("columns", "release"),
    [({}, 2), ({"t_structural_mm": 3.0}, 3), ({"component_type": "DRUM", "geometry": "SPH"}, 1)],
)
def test_the_release_thickness(columns, release):
    assert row("water", **FRESH, **columns)["release_thickness_mm"] == approx(release)


def test_a_coatings_own_life_rescales_the_curve():
    # Whole until 10 years, then fading to nothing at 30: (20 - 10)^2 / (2 x 20)
    assert row("external_corrosion", **FRESH, coating_life_years=30.0)["exposed_years"] == approx(
        2.5
    )


def test_cladding_is_the_wetted_material():
    clad = SEA | {"cladding_material": "titanium", "cladding_thickness_mm": 2.0}
    assert [row(m, **clad)["material_class"] for m in ("water", "external_corrosion")] == [
        "Ti",
        "CS",
    ]


def test_slow_cycles_use_up_the_s_n_life():
    # Class D lasts 1.459e6 cycles at 100 MPa, so 20 years use the whole design life.
    result = row(
        "low_frequency_fatigue",
        **FRESH,
        sn_class="D",
        slow_stress_range_mpa=100.0,
        slow_cycles_per_year=1.459e6 / 20,
    )
    assert result["pof"] == approx(NormalDist().cdf(-0.4 / (0.2**2 + 0.13**2) ** 0.5), rel=2e-3)
    assert result["action"] == "inspect"


def test_the_total_is_the_sum_with_the_owners_allowance():
    rows = assessed(
        {"other_pof": 1e-3}, **INERT, dnv_external_corrosion_pof=0.01, dnv_mic_pof=0.02
    ).dnv
    assert rows["pof_total"].to_list() == approx([0.031] * 3)


def test_the_owners_interval_matrix_can_bring_a_date_forward():
    matrix = {"interval_matrix": ((8.0,) * 5,) * 5}
    result = row(
        "water",
        matrix,
        **FRESH | {"water_category": "closed_loop"},
        inspections=[(4, "thinning", "B")],
    )
    assert result["action"] == "inspect"
    assert result["due_date"] == ago(-4)


def test_threats_with_no_model_become_tasks():
    tasks = assessed(**FRESH, injection_point=True, dnv_threats="galvanic+bolt").dnv_tasks
    assert tasks["threat", "due_date"].rows() == [
        (name, AS_OF) for name in ("injection_point", "galvanic", "bolt")
    ]


def test_stainless_steel_has_its_own_methods_and_hot_spots():
    result = row("cui", **FRESH, material="ss316", insulated=True)
    assert "PT" in result["inspection_method"]
    assert "Welds" in result["hot_spots"]


def test_a_shutdown_sample_lowers_no_rate():
    process = [
        {"component_id": "P-1", "date": ago(y), "operating_temperature_c": t}
        for y, t in ((16, 80.0), (0.1, 10.0))
    ]
    assert row("cui", **FRESH, insulated=True, process=process)["mean_rate_mm_y"] == approx(
        0.0067 * 80 + 0.3
    )


@pytest.mark.parametrize(
    ("columns", "column"),
    [
        (SEA, "mic_possible"),
        ({"product_service_code": "PW", "water_present": False}, "water_present"),
        (FRESH | {"liner_type": "glass"}, "liner_type"),
    ],
)
def test_warnings(columns, column):
    assert found(assessed(**columns), severity="warning", column=column).height == 1


def test_a_study_by_this_method_alone_has_lives_and_minimum_checks():
    result = assessed(**FRESH, t_min_mm=8.0, readings=[("A", 4, 9), ("A", 0, 8.6), ("B", 0, 7.9)])
    # The model's 0.25 mm/y is cut to what B allows: (1.125 x 10 - 7.9 + 0.25) / 20 = 0.18 mm/y.
    assert result.cmls["remaining_life_years"].to_list() == approx([0.6 / 0.18, 0])
    assert result.pof["ffs_required"][0]
