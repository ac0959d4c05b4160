"""Check values are from api581-engine 0.1.4, to 0.1 %, unless a comment says otherwise."""

import pytest
from pytest import approx

from support.calc import ago, found, one, steps, total

COLD = {
    "yield_strength_mpa": 260.0,
    "exemption_curve": "B",
    "critical_exposure_temperature_c": -20.0,
    "thickness_mm": 25.4,
}
CR_MO = {"material": "cr125_mo05", "yield_strength_mpa": 310.0, "operating_temperature_c": 400.0}
STAINLESS = {"material": "ss304h", "operating_temperature_c": 650.0}
CHROME = {"material": "cr12", "operating_temperature_c": 450.0}
BOTTOM = {
    "component_type": "TANKBOTTOM",
    "thickness_mm": 6.35,
    "design_pressure_mpa": None,
    "corrosion_rate_mm_y": 0.2,
    "corrosion_allowance_mm": 1.5,
}
BY_DF = {"options": {"liner_method": "lining_df"}}
AT = "min_pressurization_temperature_c"


@pytest.mark.parametrize(
    ("mechanism", "columns", "df"),
    [
        (
            "lining",
            BY_DF
            | {
                "liner_type": "glass",
                "liner_date": ago(5),
                "liner_condition": "average",
                "liner_monitored": True,
            },
            1.8,
        ),
        (
            "lining",
            BY_DF | {"liner_type": "refractory", "liner_date": ago(7.5), "liner_condition": "good"},
            41.5,
        ),
        (
            "lining",
            BY_DF
            | {
                "liner_type": "organic_high",
                "liner_date": ago(8),
                "inspections": [(1, "lining", "A")],
            },
            160,
        ),
        (
            "lining",
            BY_DF
            | {
                "liner_type": "glass",
                "liner_condition": "good",
                "inspections": [(4, "lining", "B")],
            },
            7,
        ),  # the table's cell
        ("htha", {"operating_temperature_c": 250.0, "h2_partial_pressure_mpa": 2.0}, 5000),
        ("htha", {"operating_temperature_c": 150.0, "h2_partial_pressure_mpa": 0.2}, None),
        (
            "htha",
            {
                "operating_temperature_c": 150.0,
                "h2_partial_pressure_mpa": 0.2,
                "htha_damage": "replaced_in_kind",
            },
            5000,
        ),
        *(  # the curve is at 457 C
            (
                "htha",
                {
                    "material": "cr225_mo1",
                    "operating_temperature_c": t,
                    "h2_partial_pressure_mpa": 15.0,
                },
                df,
            )
            for t, df in ((457.0, 5000), (440.0, 2000), (429.2, 2000), (401.4, 100), (401.0, 0))
        ),
        ("brittle", COLD, 273.3),
        ("brittle", COLD | {"pwht": True}, 3.821),
        (
            "brittle",
            COLD
            | {
                "yield_strength_mpa": 240.0,
                "exemption_curve": "A",
                "critical_exposure_temperature_c": -10.0,
                "thickness_mm": 12.0,
            },
            0.3817,
        ),
        ("brittle", COLD | {"mdmt_c": -29.0}, None),
        (
            "temper",
            CR_MO
            | {
                "exemption_curve": "C",
                AT: 50.0,
                "delta_fatt_c": 66.0,
                "thickness_mm": 76.2,
                "pwht": True,
            },
            39.57,
        ),
        (
            "temper",
            CR_MO | {"exemption_curve": "A", AT: 60.0, "delta_fatt_c": 83.0, "thickness_mm": 50.8},
            2237,
        ),
        *(
            ("embrittlement_885f", CHROME | {AT: t}, df)
            for t, df in ((28.0, 371), (0.0, 923.8), (84.0, 2), (90.0, 0))
        ),
        ("sigma", STAINLESS | {"sigma_pct": 5.0}, 9.571),
        ("sigma", STAINLESS | {AT: 150.0}, 2242),
        ("sigma", STAINLESS | {"sigma_pct": 2.0, AT: 38.0}, 0.6),
        (
            "fatigue",
            {
                "fatigue_failures": 1,
                "shaking": "moderate",
                "shaking_weeks": 8.0,
                "fittings_count": 8,
                "pipe_condition": "good",
                "joint_type": "threaded",
            },
            200,
        ),
        (
            "fatigue",
            {
                "shaking": "severe",
                "shaking_weeks": 1.0,
                "cyclic_source": "reciprocating",
                "fatigue_correction": "experience",
                "fittings_count": 12,
                "pipe_condition": "bad_supports",
                "joint_type": "tee",
            },
            80,
        ),
        (
            "fatigue",
            {
                "shaking": "minor",
                "shaking_weeks": 20.0,
                "cyclic_source": "prv_chatter",
                "fittings_count": 3,
                "pipe_condition": "good",
                "joint_type": "saddle_in",
                "branch_over_nps2": True,
            },
            0.5,
        ),
        ("thinning", BOTTOM | {"api653_maintained": True, "settlement": "meets"}, 243.6),
        ("thinning", BOTTOM | {"inspections": [(4, "thinning", "B"), (8, "thinning", "C")]}, 267.0),
        (
            "thinning",
            BOTTOM
            | {
                "corrosion_rate_mm_y": 0.1,
                "service_start_date": ago(10),
                "corrosion_allowance_mm": 3.0,
                "release_barrier": True,
                "tank_riveted": True,
                "api653_maintained": True,
                "settlement": "exceeds",
            },
            2.0,
        ),
    ],
)
def test_check_values(mechanism, columns, df):
    row = steps(one(**columns), mechanism)
    assert (row and row["df"]) == (None if df is None else approx(df, rel=1e-3))


@pytest.mark.parametrize(
    ("columns", "shift"),
    [
        ({"x_bar": 18.0}, 70.84),
        ({"material": "cr225_mo1", "j_factor": 200.0}, 15.760),  # by hand, as are the rest
        ({"material": "cr225_mo1", "j_factor": 50.0}, 0),
        ({"delta_sce_c": 10.0}, 29.037),  # 175,320 hours
        ({"fabrication_year": 1988}, 138.9),
        ({}, 83.3),
    ],
)
def test_routes_to_the_embrittlement_shift(columns, shift):
    assert steps(one(**CR_MO | columns), "temper")["delta_fatt_c"] == approx(shift, rel=1e-3)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"brittle_df": 1.0, "temper_df": 5.0}, 5),
        ({"brittle_df": 2.0, "temper_df": 5.0, "sigma_df": 6.0}, 7),
        ({"brittle_df": 0.9, "temper_df": 0.9}, 0),
    ],
)
def test_equation_2_8_drops_inactive_terms(given, expected):
    assert total(one(**given))["df_brittle"] == expected


def test_a_liner_is_credited_once():
    result = one(**BY_DF, liner_type="acid_brick", liner_condition="good", corrosion_rate_mm_y=0.2)
    assert steps(result, "thinning")["a_rt"] == approx(0.4)
    assert total(result)["df_thinning"] == 40
    assert total(result)["governing_mechanism"] == "lining"


def test_doubts_are_reported():
    assert (
        found(
            one(material="cr5", operating_temperature_c=300.0, h2_partial_pressure_mpa=5.0),
            code="approximate_curve",
        ).height
        == 1
    )
    assert found(one(**BOTTOM | {"corrosion_rate_mm_y": 0.5}), code="predicted_holed").height == 1
    assert found(one(), code="not_evaluated", mechanism="brittle").height == 1
    assert (
        "critical_exposure_temperature_c" in found(one(**STAINLESS), severity="assumed")["column"]
    )
