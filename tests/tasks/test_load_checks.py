import json
import multiprocessing
import shutil
import sys
from datetime import date, timedelta

import polars as pl
import pytest

from rbi_calc import InputError
from rbi_tasks.validate import expectations
from support.calc import AS_OF
from support.studies import append, copy_example, run, table, write


def change(folder, name, how):
    how(pl.read_csv(folder / f"{name}.csv", infer_schema=False)).write_csv(folder / f"{name}.csv")


def scaled(column, factor, offset=0):
    return lambda rows: rows.with_columns(
        pl.col(column).cast(float, strict=False) * factor + offset
    )


def failed(published):
    return {check["check"] for check in published.manifest["load_checks"] if not check["passed"]}


def test_the_example_passes(refinery):
    assert failed(refinery[1]) == set()
    assert len(refinery[1].manifest["load_checks"]) > 8


def first_rows(count):
    return lambda rows: rows.head(count)


@pytest.mark.parametrize(
    ("name", "how", "check"),
    [
        ("readings", first_rows(200), "row_count"),
        ("readings", scaled("thickness_mm", 1 / 25.4), "distribution"),
        ("process", scaled("operating_temperature_c", 1.8, 32), "distribution"),
        (
            "inspections",
            lambda rows: rows.with_columns(component_id="X" + pl.col("component_id")),
            "set_aside",
        ),
    ],
)
def test_a_bad_load_is_blocked(refinery, tmp_path, name, how, check):
    shutil.copytree(refinery[0], tmp_path, symlinks=True, dirs_exist_ok=True)
    change(tmp_path, name, how)
    with pytest.raises(InputError, match=f"{check}, {name}.csv(.|\n)*--accept-load"):
        run(tmp_path)


def test_a_blocked_load_can_be_accepted_once_on_record(refinery, tmp_path):
    shutil.copytree(refinery[0], tmp_path, symlinks=True, dirs_exist_ok=True)
    change(tmp_path, "readings", first_rows(200))
    accepted = run(tmp_path, accept_load=True)
    assert accepted.manifest["load_accepted"]
    found = table(accepted, "findings").filter(code="load_row_count")
    assert "--accept-load" in found["message"][0]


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
            '{ column = "thickness_mm", max_value = 9 }',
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
    write(
        tmp_path,
        f'[[checks.expectations]]\ntable = "readings"\ntype = "{kind}"\nkwargs = {kwargs}\n'
        'action = "block"\n',
        readings="component_id,date,thickness_mm\nA,2026-01-01,7.5\nB,2026-01-01,9.5\n",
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


def test_the_run_keeps_a_suite_of_named_expectations_on_its_tables(refinery, tmp_path):
    shutil.copytree(refinery[0], tmp_path, symlinks=True, dirs_exist_ok=True)
    published = run(tmp_path)
    suites = json.loads((published.folder / "expectations.json").read_text())
    assert "expectations.json" in published.manifest["results"]
    verdicts = {
        (suite["suite_name"], result["expectation_config"]["type"], kwargs.get("column")): result
        for suite in suites
        for result in suite["results"]
        for kwargs in [result["expectation_config"]["kwargs"]]
    }
    assert sum(len(suite["results"]) for suite in suites) == len(published.manifest["load_checks"])
    readings = pl.read_csv(tmp_path / "readings.csv", infer_schema=False)
    count = verdicts["readings.rows", "expect_table_row_count_to_be_between", None]
    assert count["result"]["observed_value"] == readings.height
    newest = verdicts["readings.rows", "expect_column_max_to_be_between", "date"]
    past = readings["date"].str.to_date("%Y-%m-%d", strict=False)
    assert newest["result"]["observed_value"].startswith(str(past.filter(past <= AS_OF).max()))
    assert ("readings.values", "expect_column_median_to_be_between", "thickness_mm") in verdicts


@pytest.mark.parametrize(("orphans", "checks"), [(5, set()), (6, {"orphans"})])
def test_a_share_at_its_limit_passes(tmp_path, orphans, checks):
    rows = [f"{'nobody' if n < orphans else 'A'},{n},2026-01-01,9" for n in range(100)]
    write(tmp_path, readings="\n".join(["component_id,cml_id,date,thickness_mm", *rows, ""]))
    assert failed(run(tmp_path)) == checks


@pytest.mark.parametrize(("days", "checks"), [(1095, set()), (1096, {"freshness"})])
def test_an_age_at_its_limit_passes(tmp_path, days, checks):
    write(tmp_path, readings=f"component_id,date,thickness_mm\nA,{AS_OF - timedelta(days)},9\n")
    assert failed(run(tmp_path)) == checks


def test_a_table_that_has_gone_blocks_the_load(refinery, tmp_path):
    shutil.copytree(refinery[0], tmp_path, symlinks=True, dirs_exist_ok=True)
    (tmp_path / "readings.csv").unlink()
    with pytest.raises(InputError, match="readings has 0 rows"):
        run(tmp_path)


def test_the_second_process_gives_results_and_errors(monkeypatch):
    monkeypatch.delitem(sys.modules, "great_expectations", raising=False)  # or none would start
    halves = {"values": [1, 2], "weights": [0.5, 0.5]}
    kwargs = {"column": "a", "partition_object": halves, "threshold": 0.01}
    rows = pl.DataFrame({"a": [1, 1, 1, 2]}).to_arrow()

    def validated(kind):
        expected = expectations.Expected(kind, kwargs, "own", "warn", 0)
        return expectations.validate([expectations.Suite("table", rows, [expected])])

    with expectations.second_process():
        assert multiprocessing.active_children()
        (suite,) = validated("expect_column_kl_divergence_to_be_less_than")
    with expectations.second_process(), pytest.raises(expectations.UnknownType):
        validated("expect_nothing")
    assert not suite["success"]
    # 0.75 ln 1.5 + 0.25 ln 0.5
    assert suite["results"][0]["result"]["observed_value"] == pytest.approx(0.13081, rel=1e-4)
