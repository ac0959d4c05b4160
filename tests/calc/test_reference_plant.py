import subprocess
import sys

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from rbi_calc import InputError, assess
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import MECHANISM_NAMES
from rbi_calc.lookup.tables import LEVELS
from rbi_calc.probability.registry import MECHANISMS
from support.calc import AS_OF, CASES, found, one, reference_plant, total
from support.threads import THOROUGH

GOVERNING = ["df_thinning", "df_external", "df_scc", "df_htha", "df_brittle", "df_fatigue"]


@pytest.fixture(scope="module")
def result():
    return assess(**reference_plant(), as_of=AS_OF, outlook=True)


def test_every_value_matches_the_separate_implementation(result):
    expected = pl.read_csv(CASES / "expected.csv", schema_overrides={"component_id": pl.String})
    totals = result.pof.unpivot(
        ["df_thinning", "df_external", "df_scc", "df_total", "pof"],
        index="component_id",
        variable_name="result",
        value_name="ours",
    )
    ours = pl.concat(
        [totals, result.damage_factors.select("component_id", result="mechanism", ours="df")]
    )
    both = expected.join(ours, on=["component_id", "result"], how="full", coalesce=True).fill_null(
        0
    )
    assert both.height > 1000
    assert both["ours"].to_list() == pytest.approx(both["value"].to_list(), rel=1e-6, abs=1e-9)


def test_the_total_is_never_below_a_governing_df(result):
    assert result.pof.select((pl.col("df_total") >= pl.max_horizontal(GOVERNING)).all()).item()


@pytest.mark.parametrize("seed", range(10 if THOROUGH else 2))
def test_row_order_does_not_matter(result, seed):
    shuffled = {
        name: rows.sample(fraction=1, shuffle=True, seed=seed)
        for name, rows in reference_plant().items()
    }
    again = assess(**shuffled, as_of=AS_OF, outlook=True)
    for name in (
        "pof",
        "damage_factors",
        "forecast",
        "plan",
        "cmls",
        "corrosion_rates",
        "assumptions",
    ):
        assert_frame_equal(getattr(again, name), getattr(result, name), check_exact=True)


NO_DEFAULT = [
    "ph",
    "hardness_hb",
    "steel_sulfur_pct",
    "chloride_ppm",
    "oxygen_ppb",
    "h2s_partial_pressure_kpa",
]


@settings(max_examples=30 if THOROUGH else 4)
@given(st.sets(st.sampled_from(NO_DEFAULT), min_size=1), st.floats(0, 14), st.floats(-10, 200))
def test_a_blank_never_lowers_a_susceptibility(blanked, ph, temperature):
    assert not any(
        COMPONENTS.columns[name].presence or COMPONENTS.columns[name].default for name in blanked
    )
    varied = pl.int_range(pl.len())
    components = reference_plant()["components"].with_columns(
        water_present=True,
        ph=(ph + varied * 0.1) % 14,
        operating_temperature_c=(temperature + varied * 7) % 200,
    )

    def levels(rows):
        steps = assess(rows, as_of=AS_OF).damage_factors.drop_nulls("susceptibility")
        return {
            (tag, mechanism): LEVELS.index(level)
            for tag, mechanism, level in steps.select(
                "component_id", "mechanism", "susceptibility"
            ).rows()
        }

    before = levels(components)
    after = levels(components.drop(blanked))
    assert any(before.values())
    assert [place for place, level in before.items() if after.get(place, 0) < level] == []


def test_the_registry_has_every_named_mechanism():
    assert tuple(MECHANISMS) == MECHANISM_NAMES


def test_the_library_loads_no_orchestration():
    check = (
        "import sys, rbi_calc; print({'prefect', 'pandera', 'great_expectations'} & "
        "set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("thickness_mm", float("nan")),
        ("thickness_mm", -1.0),
        ("ph", float("inf")),
        ("material", "carbn"),
        ("yield_strength_mpa", 500.0),
        ("service_start_date", "2020-02-30"),
        ("pwht", "perhaps"),
        ("fatigue_failures", 0.5),
    ],
)
def test_a_notebook_is_told_of_a_bad_value(column, value):
    with pytest.raises(InputError, match=f"components, row 1, {column}"):
        one(**{column: value})


def test_a_notebook_is_told_of_a_misspelt_column():
    assert "Did you mean h2s_ppm?" in found(one(h2s_pmm=100.0), code="unknown_column")["message"][0]


@pytest.mark.parametrize(
    "lacking",
    ["corrosion_rate_mm_y", "design_pressure_mpa", "inside_diameter_mm", "operating_temperature_c"],
)
def test_what_cannot_be_computed_is_null_with_a_reason(lacking):
    result = one(**{lacking: None}, outlook=True)
    assert total(result)["status"] == "rejected"
    assert total(result)["pof"] is None
    assert total(result)["df_total"] is None
    assert found(result, severity="error").height == 1
    assert result.plan.is_empty()
