"""Files that could be read as something else, or in part, with no sign of it."""

import openpyxl
import pytest
from pytest import approx

from rbi_calc import InputError
from rbi_tasks.ingest.spelling.headers import meaning
from support.studies import load, register, write

READING = [["component_id", "date", "thickness_mm"], ["A", "2020-01-01", 4]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def sources_of(loaded, code):
    return loaded.findings.filter(code=code)["source"].to_list()


@pytest.mark.parametrize(
    ("table", "header", "column"),
    [
        ("components", "Corrosion rate (external) (mm/y)", "external_rate_mm_y"),
        ("components", "Diameter (OD) (mm)", "outside_diameter_mm"),
        ("components", "Temperature (design) (C)", "design_temperature_c"),
        ("components", "Temperature (ambient) (C)", None),
        ("components", "Thickness (nominal) (mm)", "thickness_mm"),
        ("components", "Pipe size (DN)", "dn"),
        ("components", "Size (mm)", None),
        ("components", "Size (in)", "nps"),
        ("components", "COF Financial (k$)", None),
        ("components", "Ca (ppm)", None),
        ("components", "Insulated (Y/N)", "insulated"),
        ("components", "Component ID (required)", "component_id"),
        ("readings", "Thickness (nominal) (mm)", None),
        ("readings", "Thickness (UT) (mm)", "thickness_mm"),
        ("inspections", "Inspection date (planned)", None),
        ("inspections", "Inspection Date (dd-MMM-yyyy)", "date"),
        ("inspections", "Effectiveness (required)", None),
        ("inspections", "Effectiveness (A-E)", "effectiveness"),
    ],
)
def test_words_in_brackets_count(table, header, column):
    found = meaning(table, header)
    assert (found and found.column.name) == column


def test_site_words_that_differ_only_in_script_or_sign_stay_apart(tmp_path):
    toml = (
        '[sources.components.values]\npwht = { "да" = "yes", "нет" = "no" }\n'
        'h2s_ppm = { "<10" = "0" }'
    )
    write(tmp_path, toml, components=register(2, "pwht,h2s_ppm", ["Да,<10", "нет,10"]))
    assert load(tmp_path).inputs.components["pwht", "h2s_ppm"].rows() == [(True, 0), (False, 10)]


def test_sheets_and_files_that_are_not_read_are_named(tmp_path):
    write(tmp_path)
    workbook(tmp_path / "plant.xlsx", About=[["Ours"]], readings=READING, Older=READING)
    workbook(tmp_path / "survey.xlsx", **{"Process Data": READING})
    (tmp_path / "inspections.ods").write_text("x")
    loaded = load(tmp_path)
    assert loaded.inputs.readings.height == 1
    assert "plant.xlsx [Older]" in sources_of(loaded, "unused_sheet")
    assert sources_of(loaded, "unused_file") == ["inspections.ods", "survey.xlsx"]


@pytest.mark.parametrize("rows_between", [1, 100])
@pytest.mark.parametrize(
    "second", ["component_id,date,cml_id,thickness_in", "component_id,date,thickness_mm,cml_id"]
)
def test_a_second_table_in_the_file_is_refused(tmp_path, second, rows_between):
    first = "component_id,date,cml_id,thickness_mm\n" + "A,2020-01-01,1,4\n" * rows_between
    write(tmp_path, readings=f"{first}{second}\nB,2020-01-01,1,9\n")
    with pytest.raises(InputError, match=f"rows 1 and {rows_between + 2}"):
        load(tmp_path)


def test_rows_above_a_fuller_header_are_not_dropped(tmp_path):
    first = "component_id,date,thickness_mm\nA,2020-01-01,4\n"
    write(tmp_path, readings=first + "component_id,cml_id,date,thickness_mm\nB,1,2020-01-01,9\n")
    with pytest.raises(InputError, match="two tables"):
        load(tmp_path)


def test_a_workbooks_true_numbers_ignore_the_decimal_setting(tmp_path):
    write(tmp_path, '[sources.process]\ndecimal = ","')
    rows = [["component_id", "h2s_ppm"], ["A", 1.125], ["B", "1.500"], ["C", "5,5"]]
    workbook(tmp_path / "process.xlsx", process=rows)
    assert load(tmp_path).inputs.process["h2s_ppm"].to_list() == [1.125, 1500, 5.5]


def test_a_failed_lookup_and_unknown_cracks_are_guesses(tmp_path):
    inspections = "component_id,date,mechanism,effectiveness,cracks\nB,2020-01-01,ssc,A,unknown\n"
    write(tmp_path, components=register(2, "h2s_ppm", ["#N/A"]), inspections=inspections)
    guesses = load(tmp_path).findings.filter(severity="assumed")
    assert set(guesses["component_id", "column"].rows()) == {("A", "h2s_ppm"), ("B", "cracks")}


def test_a_group_title_holds_for_all_its_columns(tmp_path):
    header, row = register(1).splitlines()
    header = header.replace("design_pressure_mpa,", "").replace(",operating_temperature_c", "")
    row = row.replace("200,5,", "200,").removesuffix(",50")
    titles = "," * header.count(",") + ",Design,,Operating conditions,"
    write(
        tmp_path,
        components=f"{titles}\n{header}{',Pressure (barg),Temp (C)' * 2}\n{row},50,300,20,90\n",
    )
    read = load(tmp_path).inputs.components
    assert read["design_temperature_c", "operating_temperature_c"].row(0) == (300, 90)


@pytest.mark.parametrize(
    "process",
    [
        "loop_id,ph\nL1,7\nSource water,4\n",
        "loop_id,ph\nL1,7\nEND CAP 1,4\n",
        "loop_id,ph,amine_type\nLean amine,n/a,mea\nL1,7,\n",
    ],
)
def test_real_rows_are_not_taken_for_help_or_a_footer(tmp_path, process):
    assert sources_of(load(write(tmp_path, process=process)), "not_data") == []


def test_a_short_year_first_as_the_header_says(tmp_path):
    write(tmp_path, readings="component_id,date (yy-mm-dd),thickness_mm\nA,15-03-20,9\n")
    assert str(load(tmp_path).inputs.readings["date"][0]) == "2015-03-20"


def test_a_setting_does_not_overrule_the_unit_in_a_header(tmp_path):
    components = register().replace("corrosion_rate_mm_y", "Corrosion rate (mm/month)")
    write(
        tmp_path, '[sources.components]\nunits = { corrosion_rate = "mm/y" }', components=components
    )
    with pytest.raises(InputError, match="mm/month"):
        load(tmp_path)


def test_worse_than_a_grade_is_not_that_grade(tmp_path):
    write(
        tmp_path,
        inspections="component_id,date,mechanism,effectiveness\nA,2020-01-01,thinning,<B\n",
    )
    assert load(tmp_path).findings.filter(severity="error")["column"].to_list() == ["effectiveness"]


def test_shots_beside_their_minimum(tmp_path):
    readings = "component_id,date,TML 1 (in),TML 2 (in),T Actual (in)\nA,2020-01-01,.3,.29,.25\n"
    loaded = load(write(tmp_path, readings=readings))
    assert loaded.inputs.readings["thickness_mm"].min() == approx(6.35)
    assert loaded.findings.filter(severity="error").is_empty()


def test_two_tags_of_one_quantity_both_count(tmp_path):
    toml = """[sources.process.tags]
"TI-1.01" = { component_id = "A", column = "operating_temperature_c" }
"TI-10.1" = { component_id = "B", column = "temperature_f" }"""
    write(tmp_path, toml, process="tag,time,value\nTI-1.01,2026-01-01,70\nTI-10.1,2026-01-01,212\n")
    assert load(tmp_path).inputs.process["operating_temperature_c"].to_list() == [70, 100]


@pytest.mark.parametrize("cell", ["(29)", "29-", "－２９"])
def test_other_ways_to_write_a_negative_number(tmp_path, cell):
    write(tmp_path, components=register(1, "mdmt_c", [cell]))
    assert load(tmp_path).inputs.components["mdmt_c"][0] == -29


@pytest.mark.parametrize(
    ("saved", "text"),
    [
        ("Верх колонны".encode("cp1251"), "Верх колонны"),
        ("Kühler süd Öl".encode() + b"\xff", "Kühler süd Öl\ufffd"),
    ],
)
def test_a_little_text_in_another_encoding(tmp_path, saved, text):
    write(tmp_path, components=register(1, "description", ["@"]).encode().replace(b"@", saved))
    assert load(tmp_path).inputs.components["description"][0] == text
