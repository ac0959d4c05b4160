"""Relief devices, bundles, fluids and tasks, from a study's files to its next run."""

import polars as pl
import pytest

from rbi_calc import InputError
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.report.summary import first_actions
from rbi_tasks.review.explain import explain
from support.studies import append, copy_example, edit, load, register, run, table, write


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    """The refinery, before and after some work is recorded and one cell is spoilt."""
    folder = copy_example(tmp_path_factory.mktemp("work"))
    before = run(folder)
    append(folder / "inspections.csv", "50-P-510,2026-11-30,cui,A,,,,,\n")
    append(folder / "relief_tests.csv", "10-PSV-101,2026-11-30,A,0.46,pass,overhauled\n")
    edit(folder / "relief_devices.csv", "2003-09-01,0.8,", "2003-09-01,O.8,")
    return before, run(folder)


def test_a_recorded_inspection_marks_its_task_done_and_other_tasks_keep_their_ids(two_runs):
    changes = table(two_runs[1], "task_changes")
    assert "50-P-510" in changes.filter(change="done", mechanism="cui")["component_id"]
    before, after = (
        set(table(published, "schedule").filter(unit="Tank farm")["task_id"])
        for published in two_runs
    )
    assert before == after != set()


def test_an_overhaul_lowers_the_chance_that_a_valve_fails_to_open(two_runs):
    before, after = (
        table(published, "relief_risk").filter(device_id="10-PSV-101")["pofod"].item()
        for published in two_runs
    )
    assert after < before
    assert "10-PSV-101" in table(two_runs[1], "changes")["component_id"]


def test_a_bad_cell_rejects_its_device_alone(two_runs):
    error = table(two_runs[1], "findings").filter(severity="error", column="set_pressure_mpa")
    assert error["source", "row", "value"].rows() == [("relief_devices.csv", 4, "O.8")]
    unknown = table(two_runs[1], "relief_risk").filter(pl.col("pofod").is_null())
    assert unknown["device_id", "status"].rows() == [("20-PSV-201", "rejected")]


@pytest.mark.parametrize(
    ("tag", "source"),
    [("10-PSV-102", "relief_devices.csv, row 3"), ("20-e-202-bundle", "bundles.csv, row 3")],
)
def test_a_device_or_bundle_is_explained_from_its_rows(two_runs, tag, source):
    sections = explain(two_runs[1], tag, [])
    assert any(source in " ".join(map(str, row)) for section in sections for row in section.rows)


def test_work_for_unseen_damage_is_not_explained_as_a_target_reached(refinery):
    (plan,) = (part for part in explain(refinery[1], "30-P-320", []) if part.title == "Plan")
    assert "target not reached. Its work is due for other reasons" in plan.note


def test_a_fluid_is_known_by_its_usual_name(tmp_path):
    fluids = register(2, "representative_fluid", ["LPG", "C3-C4"])
    loaded = load(write(tmp_path, components=fluids))
    assert loaded.inputs.components["representative_fluid"].to_list() == ["c3_c4", "c3_c4"]


def test_a_fault_in_the_owners_scopes_names_its_row(tmp_path):
    scopes = "mechanism,access,grade,technique,coverage_pct\ncui,non_intrusive,A,VT,most\n"
    write(tmp_path, '[plan]\nscopes = "scopes.csv"', scopes=scopes)
    with pytest.raises(InputError, match=r'scopes.csv, row 2.*coverage_pct: "most"'):
        open_study(tmp_path)


def test_the_summary_gives_no_date_for_a_task_that_is_not_funded(two_runs):
    funded = table(two_runs[0], "schedule")["funded"]
    shown = first_actions(two_runs[0], len(funded))["planned_date"]
    assert not funded.all()
    assert (shown == "not funded").to_list() == (~funded).to_list()
