"""A pack goes out, is filled in, and comes back as the rows that someone would have typed."""

import shutil
from datetime import date, datetime

import pytest

from rbi_tasks.errors import Refused
from rbi_tasks.review.field_pack.writing import write_field_pack
from support.calc import AS_OF
from support.commands import rbi_here
from support.packs import Pack
from support.studies import load, register, run, table, write

DAY = date(2026, 11, 30)
DONE = {"Date done": DAY, "Grade achieved": "B"}
READINGS = "component_id,cml_id,date,thickness_mm\nA,01,2012-12-01,9.4\nA,1.10,2012-12-01,9.5\n"
TABLES = {
    "components": register(
        3,
        "unit,ssc_susceptibility,description,fatigue_df",
        ["North,medium,=1+1,", "North,,<r>,", "South & <b>,,,500"],
    ),
    "readings": READINGS,
    "relief_devices": "device_id,unit,service_start_date,set_pressure_mpa\nV,North,2010-01-01,5\n",
    "bundles": "bundle_id,unit,service_start_date,mttf_years,thickness_mm\n"
    "T,North,2014-01-01,15,2\n",
}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    return run(write(tmp_path_factory.mktemp("plant"), **TABLES))


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "plant", **TABLES)


def exported(published, path, unit=None, until=None, us_units=False):
    write_field_pack(published, path, unit=unit, until=until, us_units=us_units)
    return Pack(path)


@pytest.fixture
def pack(published, tmp_path):
    return exported(published, tmp_path / "pack.xlsx")


def filled(pack):
    pack.fill("Tasks", {"Task": "A/thinning/1"}, DONE)
    pack.fill("Tasks", {"Task": "A/ssc/1"}, DONE | {"Cracks found": "repaired"})
    pack.fill("Readings", {"CML": "01"}, {"Reading (mm)": 8.1})
    pack.fill("Readings", {"CML": "1.10"}, {"Reading (mm)": 8.3, "Date done": date(2026, 11, 28)})
    tested = {"Grade achieved": "A", "Pop pressure (MPa)": 5.1, "Work done": "overhauled"}
    pack.fill("Relief devices", {"Device": "V"}, DONE | tested)
    return pack.fill("Tube bundles", {"Bundle": "T"}, DONE | {"Tube wall (mm)": 1.8})


def test_it_has_the_next_tasks_and_each_cml_with_its_walls(pack, published):
    schedule = table(published, "schedule")
    listed = [
        row["Task"]
        for sheet in ("Tasks", "Relief devices", "Tube bundles", "Other work")
        for row in pack.rows(sheet)
    ]
    assert set(schedule.filter(provisional=False)["task_id"]) <= set(listed)
    assert set(listed) <= set(schedule["task_id"])
    first = pack.rows("Readings")[0]
    required = table(published, "cmls")["t_required_mm"][0]
    assert first["CML"] == "01"
    assert first["Last thickness (mm)"] == 9.4
    assert first["Reading (mm)"] is None
    assert first["Least allowed (mm)"] == pytest.approx(required, abs=1e-4)
    assert {row["Component"] for row in pack.rows("Readings")} == {"A", "B", "C"}


def test_its_entries_are_validated_and_turn_red_and_its_text_stays_text(pack):
    for sheet, entries in (("Tasks", 5), ("Readings", 2), ("Relief devices", 7)):
        assert len(pack.book[sheet].data_validations.dataValidation) == entries
        assert len(pack.book[sheet].conditional_formatting) == entries
    cells = [cell for sheet in pack.book for row in sheet.iter_rows() for cell in row]
    assert [cell for cell in cells if cell.data_type == "f"] == []
    assert "North: =1+1" in [cell.value for cell in cells]


def test_it_can_be_cut_to_a_unit_and_a_date(published, tmp_path):
    south = exported(published, tmp_path / "s.xlsx", unit="south & <b>")
    assert {row["Component"] for row in south.rows("Tasks")} == {"C"}
    now = exported(published, tmp_path / "n.xlsx", until=AS_OF)
    assert {row["Planned"] for row in now.rows("Tasks")} == {datetime(2026, 12, 1)}
    with pytest.raises(Refused, match="Did you mean North"):
        exported(published, tmp_path / "x.xlsx", unit="Norht")
    with pytest.raises(Refused, match="No funded task is planned by 2020-01-01"):
        exported(published, tmp_path / "x.xlsx", until=date(2020, 1, 1))


def test_it_comes_back_as_if_it_were_typed_in_and_twice_counts_once(pack, folder, tmp_path):
    before = run(folder)
    filled(pack).save(folder / "returned" / "a.xlsx")
    shutil.copy(folder / "returned" / "a.xlsx", folder / "returned" / "a (1).xlsx")
    pack.save(folder / "returned" / "saved again" / "b.xlsx")
    after = run(folder)

    typed = TABLES | {
        "readings": READINGS + "A,01,2026-11-30,8.1\nA,1.10,2026-11-28,8.3\n",
        "inspections": "component_id,date,mechanism,effectiveness,cracks\n"
        "A,2026-11-30,thinning,B,\nA,2026-11-30,ssc,B,repaired\n",
        "relief_tests": "device_id,date,effectiveness,pop_pressure_mpa,work_done\n"
        "V,2026-11-30,A,5.1,overhauled\n",
        "bundle_inspections": "bundle_id,date,effectiveness,thickness_mm\nT,2026-11-30,B,1.8\n",
    }
    by_hand = run(write(tmp_path / "typed", **typed))
    for name in ("pof", "schedule", "cmls", "relief_risk", "bundle_risk"):
        assert table(after, name).equals(table(by_hand, name)), name
    done = table(after, "task_changes").filter(change="done")["task_id"]
    assert set(done) == {"A/thinning/1", "A/ssc/1", "V/relief/1", "T/bundle/1"}
    assert set(done) <= set(table(before, "schedule")["task_id"])

    # And it counts once even where the plant's own tables have it too.
    both = run(write(folder, **typed))
    for name in ("damage_factors", "schedule", "relief_risk", "bundle_risk"):
        assert table(both, name).equals(table(by_hand, name)), name


def test_a_grade_with_nothing_found_beside_it_is_a_warning(pack, folder):
    pack.fill("Tasks", {"Component": "A"}, DONE).save(folder / "returned" / "a.xlsx")
    assert set(load(folder).findings.filter(code="left_blank")["column"]) == {
        "cracks",
        "external_loss_mm",
        "mechanism",
    }


def test_rows_left_empty_are_work_not_done(pack, folder):
    pack.fill("Tasks", {"Component": "B"}, {"Notes": "No scaffold"})
    pack.fill("Readings", {"Component": "A"}, {"Date done": DAY, "Reading (mm)": "N/A"})
    plain = load(folder)
    pack.save(folder / "returned" / "a.xlsx")
    after = load(folder)
    assert after.findings.equals(plain.findings)
    assert after.inputs.inspections.height == 0
    assert after.inputs.readings.height == 2


def test_a_pack_in_us_units_comes_back_in_si(published, folder, tmp_path):
    pack = exported(published, tmp_path / "us.xlsx", us_units=True)
    assert pack.rows("Readings")[0]["Last thickness (in)"] == pytest.approx(9.4 / 25.4, abs=1e-4)
    pack.fill("Readings", {"CML": "01"}, {"Reading (in)": 0.25, "Date done": DAY})
    pack.fill("Relief devices", {"Device": "V"}, DONE | {"Pop pressure (psi)": 1000})
    pack.save(folder / "returned" / "a.xlsx")
    inputs = load(folder).inputs
    assert inputs.readings["thickness_mm"].min() == pytest.approx(6.35)
    assert inputs.special["relief_tests"]["pop_pressure_mpa"][0] == pytest.approx(6.894757)


@pytest.mark.parametrize(
    ("sheet", "where", "entries", "column"),
    [
        ("Tasks", {"Task": "A/ssc/1"}, {"Date done": DAY}, "effectiveness"),
        ("Tasks", {"Task": "A/ssc/1"}, {"Cracks found": "unrepaired"}, "date"),
        ("Tasks", {"Task": "A/ssc/1"}, DONE | {"Grade achieved": "good"}, "effectiveness"),
        ("Tasks", {"Task": "A/ssc/1"}, DONE | {"Date done": "03/04/2026"}, "date"),
        ("Readings", {"CML": "01"}, {"Reading (mm)": 8.1}, "date"),
        ("Readings", {"CML": "01"}, {"Reading (mm)": "thin", "Date done": DAY}, "thickness_mm"),
    ],
)
def test_a_bad_entry_is_an_error_that_names_its_cell(pack, folder, sheet, where, entries, column):
    pack.fill(sheet, where, entries).save(folder / "returned" / "a.xlsx")
    row = next(n for n, row in enumerate(pack.rows(sheet), 2) if where.items() <= row.items())
    loaded = load(folder)
    errors = loaded.findings.filter(severity="error", column=column)
    assert errors[["source", "row", "component_id"]].rows() == [
        (f"returned/a.xlsx [{sheet}]", row, "A")
    ]
    assert loaded.inputs.inspections.height == 0
    assert loaded.inputs.readings.height == 2


def test_nothing_that_comes_back_is_passed_over_in_silence(pack, folder):
    filled(pack).save(folder / "in the wrong place.xlsx")
    pack.book["Tasks"].cell(1, 20, "Pit depth")
    pack.book["Tasks"].cell(2, 20, 3)
    pack.book["Readings"].title = "UT"
    pack.save(folder / "returned" / "a.xlsx")
    (folder / "returned" / "b.ods").write_bytes(b"PK")
    warnings = load(folder).findings.filter(severity="warning")
    assert set(warnings[["code", "source"]].rows()) == {
        ("unused_file", "in the wrong place.xlsx"),
        ("unused_file", "returned/b.ods"),
        ("unused_sheet", "returned/a.xlsx [UT]"),
        ("left_blank", "returned/a.xlsx [Tasks]"),
        ("unknown_column", "returned/a.xlsx [Tasks]"),
    }


def test_a_pack_that_has_lost_a_header_is_refused(pack, folder):
    filled(pack).book["Readings"].cell(1, 8, "UT")
    pack.save(folder / "returned" / "a.xlsx")
    with pytest.raises(Refused, match=r'a.xlsx \[Readings\] has no column "Reading"'):
        load(folder)


def test_the_command_keeps_a_pack_that_is_filled_in(pack, published, tmp_path):
    study = published.folder.parents[2]
    filled(pack).save(tmp_path / "pack.xlsx")
    done = rbi_here("export", study, tmp_path / "pack.xlsx", "--field-pack", "--unit", "North")
    assert done.returncode == 1
    assert "Name a new file" in done.stderr
    assert Pack(tmp_path / "pack.xlsx").rows("Readings")[0]["Reading (mm)"] == 8.1
