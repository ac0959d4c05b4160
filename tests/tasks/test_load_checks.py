import shutil
from datetime import date

import pandas as pd
import polars as pl
import pytest

from rbi_calc import InputError
from rbi_tasks.loading import expectations
from support.studies import append, copy_example, run, table


def change(folder, name, how):
    how(pl.read_csv(folder / f"{name}.csv", infer_schema=False)).write_csv(folder / f"{name}.csv")


def scaled(column, factor, offset=0):
    return lambda rows: rows.with_columns(
        pl.col(column).cast(float, strict=False) * factor + offset
    )


def failed(published):
    return {check["check"] for check in published.manifest["load_checks"] if not check["passed"]}


def test_the_example_passes(refinery):
    assert (failed(refinery[1]), len(refinery[1].manifest["load_checks"]) > 8) == (set(), True)


@pytest.mark.parametrize(
    ("name", "how", "check"),
    [
        ("readings", lambda rows: rows.head(200), "row_count"),
        ("readings", scaled("thickness_mm", 1 / 25.4), "distribution"),
        ("process", scaled("operating_temperature_c", 1.8, 32), "distribution"),
        (
            "inspections",
            lambda rows: rows.with_columns(component_id="X" + pl.col("component_id")),
            "set_aside",
        ),
    ],
)
def test_a_bad_load_is_blocked_and_can_be_accepted_once_on_record(
    refinery, tmp_path, name, how, check
):
    shutil.copytree(refinery[0], tmp_path, symlinks=True, dirs_exist_ok=True)
    change(tmp_path, name, how)
    with pytest.raises(InputError, match=f"{check}, {name}.csv(.|\n)*--accept-load"):
        run(tmp_path)
    accepted = run(tmp_path, accept_load=True)
    assert accepted.manifest["load_accepted"]
    assert "--accept-load" in table(accepted, "findings").filter(code=f"load_{check}")["message"][0]


def test_inches_are_caught_with_no_earlier_run(tmp_path):
    change(copy_example(tmp_path), "readings", scaled("thickness_mm", 1 / 25.4))
    with pytest.raises(InputError, match="scale, readings"):
        run(tmp_path)


def test_warnings_publish_and_the_action_is_the_users(tmp_path):
    change(
        copy_example(tmp_path),
        "readings",
        lambda rows: rows.with_columns(
            pl.col("thickness_mm").reverse().over("component_id", "cml_id")
        ),
    )
    append(tmp_path / "readings.csv", "nobody,1,2020-01-01,5\n" * 40)
    assert failed(run(tmp_path, date(2031, 1, 1))) == {"freshness", "growth", "orphans"}
    append(
        tmp_path / "rbi.toml",
        '[checks]\nfreshness = "off"\norphans = { limit = 0.5 }\ngrowth = "block"\n',
    )
    with pytest.raises(InputError, match=r"load:\n  growth, readings\.csv[^\n]*\nIf"):
        run(tmp_path, date(2031, 1, 1))


@pytest.mark.parametrize(
    ("kind", "kwargs", "refusal"),
    [
        (
            "expect_column_values_to_be_between",
            '{ column = "thickness_mm", max_value = 200 }',
            None,
        ),
        (
            "expect_column_values_to_be_between",
            '{ column = "thickness_mm", max_value = 20 }',
            "values are unexpected",
        ),
        ("expect_column_values_to_not_be_null", '{ column = "absent" }', "column is not there"),
        (
            "expect_column_values_to_be_betwen",
            "{}",
            "Did you mean expect_column_values_to_be_between",
        ),
    ],
)
def test_the_users_own_expectations(tmp_path, kind, kwargs, refusal):
    append(
        copy_example(tmp_path) / "rbi.toml",
        f'[[checks.expectations]]\ntable = "readings"\ntype = "{kind}"\nkwargs = {kwargs}\n'
        'action = "block"\n',
    )
    if refusal:
        with pytest.raises(InputError, match=refusal):
            run(tmp_path)
    else:
        assert run(tmp_path).manifest["load_checks"][-1] | {"message": ""} == {
            "check": kind,
            "table": "readings",
            "column": "thickness_mm",
            "action": "block",
            "passed": True,
            "observed": 0,
            "message": "",
        }


def test_the_early_process_answers_even_where_it_needs_scipy():
    halves = {"values": [1, 2], "weights": [0.5, 0.5]}
    kwargs = {"column": "a", "partition_object": halves, "threshold": 0.01}
    own = ("expect_column_kl_divergence_to_be_less_than", kwargs, pd.DataFrame({"a": [1, 1, 1, 2]}))
    expectations.start_early()
    process = expectations._started[-1]
    broken, (verdict,) = expectations.judge([(0, 1, 2), (0, 2, 1)], [own])
    assert (process.returncode, broken, verdict.success) == (0, {1}, False)
    # 0.75 ln 1.5 + 0.25 ln 0.5
    assert verdict.result["observed_value"] == pytest.approx(0.13081, rel=1e-4)
