import re
import tomllib
from datetime import date

import polars as pl
import pytest
from pandera.errors import SchemaErrors

from rbi_calc import assess
from rbi_calc.inputs.tables import TABLES
from rbi_calc.inputs.vocabulary import MECHANISM_NAMES
from rbi_calc.probability.rates.evaluation import RATE_MODELS
from rbi_calc.probability.registry import MECHANISMS
from rbi_schemas import input_schema
from rbi_schemas.result_checks import require_sound
from rbi_schemas.results import RESULTS, TRACED, conform
from rbi_schemas.settings import Settings
from rbi_schemas.validation import broken_rules
from rbi_tasks.examples.synthetic import synthetic_plant
from rbi_tasks.ingest.new_study.templates import template_files
from rbi_tasks.ingest.spelling.headers import meaning
from rbi_tasks.ingest.spelling.units import Conversion, in_us_units
from rbi_tasks.ingest.spelling.words import read_choice


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_every_name_and_word_reads_as_itself(table):
    for column in table.columns.values():
        us_name, conversion = in_us_units(column)
        for header, expected in (
            (column.name, Conversion()),
            (column.name.upper().replace("_", " "), Conversion()),
            (us_name, conversion),
        ):
            assert meaning(table.name, header).column == column
            assert meaning(table.name, header).conversion == expected
        assert [read_choice(column, word.upper()) for word in column.choices] == list(
            column.choices
        )


def test_pandera_names_the_rows_that_break_each_rule():
    rows = pl.DataFrame(
        {
            "component_id": ["A", None, "C"],
            "date": [date(2020, 1, 1)] * 3,
            "thickness_mm": [float("inf"), 5.0, float("nan")],
        }
    )
    assert {
        (rule.code, *positions) for rule, positions in broken_rules(TABLES["readings"], rows)
    } == {("missing_value", 1), ("out_of_range", 0, 2)}


def test_every_step_of_every_mechanism_is_declared():
    assert {step for mechanism in MECHANISMS.values() for step in mechanism.steps} <= set(
        RESULTS["damage_factors"].columns | TRACED
    )


def test_every_option_in_the_template_is_real():
    uncommented = re.sub(r"(?m)^# ", "", template_files()["rbi.toml"].decode())
    assert Settings.model_validate(tomllib.loads(uncommented)).run.keep_runs == 100


def test_a_synthetic_plant_is_seeded_and_has_every_mechanism():
    plant = synthetic_plant(1000, seed=3)
    assert [plant[name].height for name in ("components", "inspections", "readings")] == [
        1000,
        5000,
        10_000,
    ]
    assert plant["readings"].equals(synthetic_plant(1000, seed=3)["readings"])
    assert not plant["readings"].equals(synthetic_plant(1000, seed=4)["readings"])
    result = assess(**plant, as_of=date(2026, 12, 1))
    assert set(result.damage_factors["mechanism"]) == set(MECHANISM_NAMES)
    assert set(result.corrosion_rates["mechanism"]) == {model.name for model in RATE_MODELS}
    assert set(result.pof["status"]) == {"ok", "assumed"}


def test_a_user_can_hold_an_export_to_the_schema():
    rows = pl.DataFrame(
        {
            "component_id": ["A", None],
            "date": [date(2020, 1, 1)] * 2,
            "thickness_mm": [0, 9],
            "reading_kind": ["guess", None],
        }
    )
    with pytest.raises(SchemaErrors) as refusal:
        input_schema("readings").validate(rows, lazy=True)
    assert set(refusal.value.failure_cases["column", "check", "index"].rows()) == {
        ("component_id", "required", 1),
        ("thickness_mm", "in_range(above 0 mm)", 0),
        ("reading_kind", "known_word", 0),
    }


@pytest.mark.parametrize(
    ("table", "columns", "rule"),
    [
        ("pof", {"status": "ok"}, "pof_is_null_only_if_rejected"),
        ("pof", {"status": "rejected", "pof": 0.0}, "pof_is_null_only_if_rejected"),
        ("pof", {"status": "ok", "pof": 1e-4, "df_scc": -1.0}, "finite_and_not_negative"),
        ("damage_factors", {"df": float("nan")}, "computed_and_not_negative"),
    ],
)
def test_an_unsound_result_is_not_published(table, columns, rule):
    with pytest.raises(RuntimeError, match=rule):
        require_sound(table, conform(RESULTS[table], pl.LazyFrame([columns])), by_api581=True)


def test_a_unit_is_declared_and_the_name_ends_in_it():
    assert RESULTS["damage_factors"].columns["f_cp"].unit == ""
    columns = [column for table in TABLES.values() for column in table.columns.values()]
    assert [column.name for column in columns if column.unit and not column.suffix] == []
