import pytest
from pytest import approx

from rbi_calc.inputs.vocabulary import MECHANISM_NAMES, WITH_SUSCEPTIBILITY
from support.calc import ago, found, one, steps, total


@pytest.mark.parametrize(
    ("mechanism", "columns", "years", "grade", "level", "df"),
    [
        ("amine", {"amine_type": "mea", "operating_temperature_c": 60.0}, 5, None, "medium", 587.3),
        ("amine", {"amine_type": "dea", "heat_traced": True}, 5, None, "low", 58.73),
        ("amine", {"amine_type": "mea", "operating_temperature_c": 90.0}, 3, "B", "high", 334.8),
        (
            "caustic",
            {"caustic_pct": 3.0, "operating_temperature_c": 40.0, "steamed_out": True},
            5,
            None,
            "low",
            293.7,
        ),
        (
            "caustic",
            {"caustic_pct": 20.0, "operating_temperature_c": 40.0, "steamed_out": True},
            4,
            "C",
            "medium",
            781.1,
        ),
        ("caustic", {"caustic_pct": 30.0, "operating_temperature_c": 70.0}, 2, "A", "high", 535.9),
    ],
)
def test_check_values_of_api581_engine(mechanism, columns, years, grade, level, df):
    history = (
        {"inspections": [(years, mechanism, grade)]}
        if grade
        else {"service_start_date": ago(years)}
    )
    row = steps(one(**columns, **history), mechanism)
    assert row["susceptibility"] == level
    assert row["df"] == approx(df, rel=1e-3)


SOUR = {"h2s_ppm": 2000.0, "ph": 6.0, "hardness_hb": 240.0}
BRINE = {"material": "ss316", "chloride_ppm": 50.0, "ph": 7.0}
HOT = {"pta_exposure": "shutdown", "material": "ss321"}


@pytest.mark.parametrize(
    ("mechanism", "columns", "level"),
    [
        ("ssc", SOUR, "medium"),
        ("ssc", SOUR | {"hardness_hb": 237.0}, "low"),
        ("ssc", SOUR | {"ph": 7.6}, "high"),  # a shared edge
        ("ssc", SOUR | {"h2s_ppm": 50 + 1e-10}, "none"),  # conversion noise
        ("ssc", SOUR | {"h2s_ppm": 50.1}, "medium"),
        ("ssc", SOUR | {"h2s_partial_pressure_kpa": 0.29}, "none"),
        ("ssc", SOUR | {"h2s_ppm": None, "h2s_partial_pressure_kpa": 0.3}, "high"),
        ("ssc", SOUR | {"h2s_ppm": 20.0, "ph": 8.0, "cyanide_ppm": 21.0}, "low"),
        ("ssc", SOUR | {"water_present": False}, None),
        ("hic_h2s", {"h2s_ppm": 20_000.0, "ph": 8.35, "steel_sulfur_pct": 0.01}, "high"),  # a gap
        ("hic_h2s", {"h2s_ppm": 20_000.0, "ph": 8.3, "steel_sulfur_pct": 0.01}, "medium"),
        ("acscc", {"carbonate_ppm": 100.0, "ph": 8.2}, "medium"),
        ("acscc", {"carbonate_ppm": 5.0, "ph": 9.5}, "medium"),
        ("acscc", {"carbonate_ppm": 5.0}, "high"),
        ("acscc", {"carbonate_ppm": 5000.0, "ph": 10.0, "pwht": True}, "none"),
        ("clscc", BRINE, "medium"),
        ("clscc", BRINE | {"ph": 5.7}, "high"),
        ("clscc", BRINE | {"chloride_ppm": None}, "high"),
        ("clscc", BRINE | {"chloride_ppm": 5.0, "oxygen_ppb": 10.0, "deposits": True}, "low"),
        ("clscc", BRINE | {"max_temperature_c": 300.0}, "high"),
        (
            "clscc",
            BRINE | {"ph": 3.0, "operating_temperature_c": 15.0},
            "low",
        ),  # outside the window
        ("clscc", BRINE | {"operating_temperature_c": 15.0, "deposits": True}, "none"),
        ("clscc", BRINE | {"ph": 10.0, "operating_temperature_c": 30.0, "deposits": True}, "low"),
        ("clscc", BRINE | {"chloride_ppm": 0.0}, None),
        ("pascc", HOT | {"operating_temperature_c": 427.0}, "high"),
        ("pascc", HOT | {"downtime_protection": True}, "low"),
        ("pascc", HOT | {"downtime_protection": True, "pta_exposure": "operation"}, "medium"),
        (
            "pascc",
            HOT | {"material": "alloy_600", "heat_treatment": "stabilized_after_welding"},
            "medium",
        ),
        ("hsc_hf", {"hf_present": True, "pwht": True, "hardness_hb": 200.0}, "low"),
        ("hic_hf", {"hf_present": True, "pwht": True}, "high"),
        ("amine", {"amine_type": "mea", "operating_temperature_c": (100 - 32) / 1.8}, "medium"),
        ("amine", {"amine_type": "dea", "operating_temperature_c": (180 - 32) / 1.8}, "low"),
        ("amine", {"amine_type": "mea", "amine_solution": "rich"}, "none"),
        ("caustic", {"caustic_pct": 55.0, "operating_temperature_c": 46.0}, "high"),
    ],
)
def test_susceptibility(mechanism, columns, level):
    row = steps(one(**columns), mechanism)
    assert (row and row["susceptibility"]) == level


@pytest.mark.parametrize(
    ("grades", "base"),
    [
        ("", 5000),
        ("BBB", 80),
        ("ABB", 50),
        ("BDDDD", 250),
        ("CD", 1670),
        ("D" * 9, 250),
        ("EE", 5000),
    ],
)
def test_equivalent_inspections(grades, base):
    history = [(n + 1, "caustic", grade) for n, grade in enumerate(grades)]
    assert (
        steps(one(caustic_susceptibility="high", inspections=history), "caustic")["base_df"] == base
    )


def test_escalation_monitoring_and_the_cap():
    assert steps(
        one(hic_h2s_susceptibility="medium", hic_monitoring="process_variables+probes"), "hic_h2s"
    )["df"] == approx(10 * 20**1.1 / 4)
    assert steps(one(caustic_susceptibility="medium"), "caustic")["df"] == 5000
    assert steps(one(pascc_susceptibility="low"), "pascc")["df"] == 50
    assert steps(one(ssc_susceptibility="high", inspections=[(0.1, "ssc", "C")]), "ssc")["df"] == 33


@pytest.mark.parametrize(
    ("history", "assigned", "level", "age", "ffs"),
    [
        ([(8, "A", "unrepaired")], None, "high", 20, True),
        ([(8, "A", "unrepaired"), (4, "D", "none")], "low", "high", 20, True),
        ([(8, "A", "unrepaired"), (4, "B", "repaired")], "low", "high", 4, False),
        ([(8, "A", "repaired"), (4, "C", "none")], None, "high", 4, False),
        ([(8, "A", "repaired"), (4, "C", "none")], "low", "low", 4, False),
    ],
)
def test_cracks_found_override_the_screen(history, assigned, level, age, ffs):
    result = one(
        ssc_susceptibility=assigned,
        inspections=[(years, "ssc", grade, {"cracks": cracks}) for years, grade, cracks in history],
    )
    row = steps(result, "ssc")
    assert row["susceptibility"] == level
    assert row["age_years"] == age
    assert total(result)["ffs_required"] == ffs


@pytest.mark.parametrize("mechanism", MECHANISM_NAMES)
def test_any_df_can_be_assigned(mechanism):
    result = one(
        **{"thinning_df": 500.0, f"{mechanism}_df": 123.0}, liner_type="glass", outlook=True
    )
    assert steps(result, mechanism)["df"] == 123
    assert total(result)["df_total"] == (123 if mechanism in ("thinning", "lining") else 623)


@pytest.mark.parametrize("mechanism", WITH_SUSCEPTIBILITY)
def test_any_susceptibility_can_be_assigned(mechanism):
    row = steps(one(material="titanium", **{f"{mechanism}_susceptibility": "medium"}), mechanism)
    assert row["susceptibility"] == "medium"
    assert row["susceptibility_source"] == "assigned"
    assert row["df"] > 0


@pytest.mark.parametrize(
    ("columns", "code", "mechanism"),
    [
        ({"material": "duplex_22cr", "chloride_ppm": 500.0}, "not_covered", "clscc"),
        ({"material": "cr12", "h2s_ppm": 500.0}, "not_covered", "ssc"),
        ({"ph": 9.0}, "not_evaluated", "acscc"),
        (SOUR | {"h2s_partial_pressure_kpa": 0.1}, "low_partial_pressure", "hic_h2s"),
        ({"h2s_ppm": 2000.0, "ph": 6.0}, "assumed", "ssc"),
    ],
)
def test_what_no_table_settles_is_never_a_quiet_zero(columns, code, mechanism):
    assert found(one(**columns), code=code, mechanism=mechanism).height
