"""The bands of sigma phase, fatigue and HTHA (API RP 581 Part 2), at each side of their edges."""

import pytest
from pytest import approx

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame

BASES = {
    "sigma": {
        "material": "ss304",
        "operating_temperature_c": 700.0,
        "min_pressurization_temperature_c": 38.0,
        "sigma_pct": 7.0,
    },
    # Its factors come to 2, for a vibration that nobody has corrected.
    "fatigue": {
        "shaking": "severe",
        "shaking_weeks": 1.0,
        "fittings_count": 8,
        "pipe_condition": "good",
        "joint_type": "saddle_in",
    },
    "htha": {
        "material": "cr225_mo1",
        "h2_partial_pressure_mpa": 5.0,
        "htha_curve_temperature_c": 450.0,
    },
    "embrittlement_885f": {"material": "cr12", "operating_temperature_c": 450.0},
}
STEEL = {"material": "carbon_steel", "htha_curve_temperature_c": None}
DAMAGE_FACTORS = {  # None where the mechanism is screened out
    "sigma": [  # section 23
        ({"sigma_pct": 4.9}, 0.6),
        ({"sigma_pct": 5.0}, 7),
        ({"sigma_pct": 9.9}, 7),
        ({"sigma_pct": 10.0}, 4196),
        ({"operating_temperature_c": 592.5}, None),
        ({"operating_temperature_c": 593.0}, 7),
        ({"operating_temperature_c": 927.0}, 7),
        ({"operating_temperature_c": 927.5}, None),
    ],
    "fatigue": [  # section 24
        ({"shaking_weeks": 2.0}, 500 * 2),
        ({"shaking_weeks": 2.5}, 500 * 0.2 * 2),
        ({"shaking_weeks": 13.0}, 500 * 0.2 * 2),
        ({"shaking_weeks": 13.5}, 500 * 0.02 * 2),
        ({"shaking": "moderate"}, 50 * 2),
        ({"shaking": "minor"}, 2),
        ({"shaking": None, "fatigue_failures": 1}, 50 * 2),
        ({"shaking": None, "fatigue_failures": 2}, 500 * 2),
        ({"shaking": None, "cyclic_source": "high_dp_valve"}, 10 * 2),
        ({"shaking": None, "cyclic_source": "reciprocating"}, 50 * 2),
        ({"fittings_count": 5}, 500 * 2 * 0.5),
        ({"fittings_count": 6}, 500 * 2),
        ({"fittings_count": 10}, 500 * 2),
        ({"fittings_count": 11}, 500 * 2 * 2),
        ({"fatigue_correction": "engineering_analysis"}, 500 * 0.002),
        ({"pipe_condition": "bad_gussets"}, 500 * 2 * 2),
        ({"joint_type": "socket_weld"}, 500 * 2 * 2),
        ({"joint_type": "saddle_on"}, 500 * 2 * 2),
        ({"joint_type": "weldolet"}, 500 * 2 * 0.2),
        ({"joint_type": "sweepolet"}, 500 * 2 * 0.02),
    ],
    "htha": [  # section 19
        ({"operating_temperature_c": 450.0}, 5000),
        ({"operating_temperature_c": 449.9}, 2000),
        ({"operating_temperature_c": 422.3}, 2000),
        ({"operating_temperature_c": 422.1}, 100),
        ({"operating_temperature_c": 394.5}, 100),
        ({"operating_temperature_c": 394.3}, 0),
        (STEEL | {"operating_temperature_c": 177.0}, None),
        (STEEL | {"operating_temperature_c": 177.5}, 5000),
        (STEEL | {"operating_temperature_c": 250.0, "h2_partial_pressure_mpa": 0.345}, None),
        (STEEL | {"operating_temperature_c": 250.0, "h2_partial_pressure_mpa": 0.346}, 5000),
    ],
    "embrittlement_885f": [  # section 22, whose reference temperature is 28 C
        ({"min_pressurization_temperature_c": 84.0}, 2),
        ({"min_pressurization_temperature_c": 84.5}, 0),
        ({"min_pressurization_temperature_c": 28.0, "operating_temperature_c": 370.5}, None),
        ({"min_pressurization_temperature_c": 28.0, "operating_temperature_c": 371.0}, 371),
        ({"min_pressurization_temperature_c": 28.0, "operating_temperature_c": 566.0}, 371),
        ({"min_pressurization_temperature_c": 28.0, "operating_temperature_c": 566.5}, None),
    ],
}
CASES = {
    f"{mechanism} {number}": (mechanism, BASES[mechanism] | columns, df)
    for mechanism, cases in DAMAGE_FACTORS.items()
    for number, (columns, df) in enumerate(cases)
}


@pytest.fixture(scope="module")
def damage_factors():
    rows = [PIPE | columns | {"component_id": name} for name, (_, columns, _) in CASES.items()]
    return assess(frame(rows), as_of=AS_OF).damage_factors


@pytest.mark.parametrize("name", CASES)
def test_the_damage_factor(damage_factors, name):
    mechanism, _, df = CASES[name]
    rows = damage_factors.filter(component_id=name, mechanism=mechanism)
    assert rows["df"].to_list() == approx([] if df is None else [df])
