"""A plant's own files: columns judged by their cells, and cells that cannot be read."""

import zipfile
from datetime import date

import pytest
from pytest import approx

from rbi_calc import InputError
from support.layouts import save
from support.studies import load, register, run, table, write

COLUMNS = (
    "Service Start,Material Specification,Nominal Thickness (mm),OD (mm),Design Pressure (barg),"
    "Operating Temperature (C),Corrosion Rate (mm/y)"
)
VALUES = "2008-04-01,SA-516-70,12,900,9,55,0.08"


def vessels(header, *rows):
    return "".join([f"{header},{COLUMNS}\n", *(f"{row},{VALUES}\n" for row in rows)])


def components(folder, text, **others):
    return load(write(folder, components=text, **others)).inputs.components


def readings(folder, text):
    return load(write(folder, readings=text)).inputs.readings


def warned(loaded):
    return loaded.findings.filter(severity="warning")["column"].to_list()


@pytest.mark.parametrize("header", ["Parts", "Section", "Bauteil"])
def test_a_column_of_shells_and_heads_is_the_part(tmp_path, header):
    text = vessels(f"Equipment No,Description,{header}", "D-1,Drum,Shell", "D-1,Drum,Top head")
    assert components(tmp_path, text)["component_id"].to_list() == ["D-1 Shell", "D-1 Top head"]


def test_a_first_column_of_different_tags_names_the_components(tmp_path):
    text = vessels("Spool ref,Type", "P-001,DRUM", "P-002,DRUM")
    assert components(tmp_path, text)["component_id"].to_list() == ["P-001", "P-002"]


def test_the_equipment_that_an_item_serves_is_not_its_type(tmp_path):
    rows = [f"E-1,Cools gas from the reactor,{part}" for part in ("Shell", "Channel")]
    found = components(tmp_path, vessels("Equipment,Description,Part", *rows))
    assert dict(found["component_id", "component_type"].rows()) == {
        "E-1 Shell": "HEXSS",
        "E-1 Channel": "HEXTS",
    }


@pytest.mark.parametrize(
    ("description", "kind"),
    [
        ("Stripper reflux pump", "PUMP1S"),
        ("Absorber KO drum", "KODRUM"),
        ("Double pipe exchanger", "HEXSS"),
        ("Pump suction filter", "FILTER"),
    ],
)
def test_the_last_noun_of_a_description_is_its_type(tmp_path, description, kind):
    found = components(tmp_path, vessels("Tag,Description", f"X-1,{description}"))
    assert found["component_type"].to_list() == [kind]


def test_a_bundle_in_a_tank_does_not_make_it_an_exchanger(tmp_path):
    rows = [f"T-1,Storage tank,{part}" for part in ("Floor", "Heater bundle")]
    found = components(tmp_path, vessels("Equipment,Description,Part", *rows))
    assert found["component_type"].to_list() == ["TANKBOTTOM", "HEXTS"]


@pytest.mark.parametrize("mark", ["-do-", "Ditto"])
def test_a_ditto_is_no_tag(tmp_path, mark):
    text = vessels("Equipment,Type,Part", "D-1,DRUM,Shell", f"{mark},DRUM,Top head")
    assert components(tmp_path, text)["component_id"].to_list() == ["D-1 Shell", "D-1 Top head"]


@pytest.mark.parametrize(
    ("header", "cells", "left_mm"),
    [
        ("wt_mm,depth_pct_wt", "10,55", 4.5),
        ("Nominal thickness (mm),Wall loss (mm)", "10,1.5", 8.5),
        ("Measured thickness (mm),Pit depth (mm)", "9,2", 7),
        ("Measured thickness (mm),Wall loss (mm)", "9,1", 9),
        ("Nominal (mm),Loss (mm)", "10,4", 6),
        ("WT (mm),d/t (%)", "10,60", 4),
        ("WT (mm),Remaining WT (mm)", "10,4", 4),
        ("WT (mm),Depth (mm),Depth (%)", "10,6,60", 4),
        ("UT Reading (mm),Mean pit depth (mm),Max pit depth (mm)", "9,1,3", 6),
        ("Nominal (mm),Thickness (mm),Loss (mm)", "10,6.5,3.5", 6.5),
        ("Nominal (mm),Thickness (mm),Loss (%)", "10,7.5,25", 7.5),
        ("Nominal (in),Thickness (in),Pit depth (mils)", "0.4,0.3,100", 7.62),
    ],
)
def test_a_loss_beside_a_wall_gives_the_wall_that_is_left(tmp_path, header, cells, left_mm):
    found = readings(tmp_path, f"Tag,Date,{header}\nA,2020-01-20,{cells}\n")
    assert found["thickness_mm"].to_list() == approx([left_mm])


def test_walls_and_losses_that_add_up_to_one_figure_are_not_subtracted_again(tmp_path):
    text = "Tag,CML,Date,Thickness (mm),Loss (mm)\nA,1,2020-01-20,6,4\nA,2,2020-01-20,9,1\n"
    assert readings(tmp_path, text)["thickness_mm"].to_list() == [6, 9]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Min WT (mm)", "4"),
        ("Remaining (%)", "40"),
        ("Corrosion (mm)", "5"),
        ("External metal loss (mm)", "5"),
        ("Zustand 2019", "durch"),
        ("Gauge reading by RT (mm)", "5"),
        ("Extrados", "5.1"),
        ("Remarks", "Leaking at the weld"),
    ],
)
def test_what_may_be_a_thinner_wall_is_marked_if_it_is_not_read(tmp_path, header, cell):
    text = f"Tag,Date,Nominal (mm),UT Reading (mm),{header},Distance (mm),Notes\n"
    text += f"A,2020-01-20,10,9.5,{cell},300,No leak\n"
    assert warned(load(write(tmp_path, readings=text))) == [header]


@pytest.mark.parametrize("last_rows", [["6,0", "0,5"], ["3,3"]])
def test_a_second_loss_is_marked_though_most_rows_have_none(tmp_path, last_rows):
    rows = (f"A,{cml},2020-01-20,10,{own}\n" for cml, own in enumerate(["0,0"] * 9 + last_rows))
    text = "Tag,CML,Date,WT (mm),Internal loss (mm),External loss (mm)\n" + "".join(rows)
    assert warned(load(write(tmp_path, readings=text))) == ["External loss (mm)"]


def test_a_loss_that_is_mapped_is_taken_off(tmp_path):
    toml = '[sources.readings]\ncolumns = { "Outside" = "loss_in" }\n'
    text = "Tag,Date,UT Reading (mm),Outside\nA,2020-01-20,9,0.1\n"
    found = load(write(tmp_path, toml, readings=text)).inputs.readings
    assert found["thickness_mm"].to_list() == approx([6.46])


def test_losses_that_may_be_fractions_or_signed_are_not_taken_for_small(tmp_path):
    def findings_on(header, *losses):
        rows = (f"A,{cml},2020-01-20,10,{loss}\n" for cml, loss in enumerate(losses))
        text = f"Tag,CML,Date,WT (mm),{header}\n" + "".join(rows)
        return load(write(tmp_path, readings=text)).findings.filter(table="readings")["code"]

    assert findings_on("Loss (%)", 0.55, 0.3).to_list() == ["doubtful_value"]
    assert findings_on("Loss (mm)", -0.4, -0.3).to_list() == ["out_of_range"] * 2
    assert findings_on("Loss (mm)", -0.2, 1).is_empty()


@pytest.mark.parametrize("cell", ["=3+3", "<3"])
def test_a_survey_with_no_plain_number_is_not_passed_over(tmp_path, cell):
    rows = [["Tag", "CML", "2016-01-20 (mm)", "2020-01-20 (mm)"], ["A", 1, 9.5, cell]]
    save(write(tmp_path) / "readings.xlsx", {"UT": rows})
    errors = load(tmp_path).findings.filter(severity="error")
    assert errors["component_id", "column"].rows() == [("A", "thickness_mm")]


@pytest.mark.parametrize(("value", "cause"), [(700, "70 times"), (10, "nominal and not measured")])
def test_a_column_that_cannot_be_measured_walls_is_asked_about(tmp_path, value, cause):
    rows = "".join(f"{tag},2020-01-20,{value}\n" for tag in "ABC")
    with pytest.raises(InputError, match=cause):
        readings(tmp_path, "Tag,Date,Wall (mm)\n" + rows)


@pytest.mark.parametrize("nominal", ["Wall Thickness (mm)", "New (mm)"])
def test_a_nominal_wall_beside_the_readings_is_no_reading(tmp_path, nominal):
    text = f"Tag,CML,{nominal},2016-01-20 (mm),2020-01-20 (mm)\nA,1,10,9.5,9\nA,2,10,9.4,8.8\n"
    assert sorted(readings(tmp_path, text)["thickness_mm"]) == [8.8, 9, 9.4, 9.5]


def test_numbers_that_start_again_under_each_heading_are_other_cmls(tmp_path):
    text = "Tag,CML,Date,Actual (mm)\n,Shell,,\nA,1,2020-01-20,9\n,Top head,,\nA,1,2020-01-20,7\n"
    assert readings(tmp_path, text)["cml_id"].n_unique() == 2


@pytest.mark.parametrize(("first", "second", "cmls"), [("North.", "north", 1), ("1.1", "11", 2)])
def test_a_full_stop_after_a_name_makes_no_other_cml(tmp_path, first, second, cmls):
    text = f"Tag,CML,Date,Actual (mm)\nA,{first},2016-01-20,9\nA,{second},2020-01-20,8\n"
    assert readings(tmp_path, text)["cml_id"].n_unique() == cmls


def test_a_column_of_good_and_bad_is_the_quality_of_samples(tmp_path):
    text = "component_id,date,ph,Q\nA,2020-01-20,5,Good\nA,2021-01-20,9,Bad\n"
    assert load(write(tmp_path, process=text)).inputs.process["ph"].drop_nulls().to_list() == [5]


def test_a_header_that_looks_like_a_unit_is_still_read_under_a_group_title(tmp_path):
    text = "Details,,Values\nstream_id,chemical,mol_pct\nGas,methane,90\nGas,ethane,10\n"
    assert load(write(tmp_path, streams=text)).inputs.streams["mol_pct"].to_list() == [90, 10]


def test_tubing_has_its_size_as_its_outside_diameter(tmp_path):
    text = (
        "Tag,Type,Size (in),Service Start,Material,Thickness (mm),Design Pressure (barg),"
        "Temperature (C)\nT-1,Tubing,1,2008-04-01,SA-106 B,2,9,55\n"
    )
    assert components(tmp_path, text)["outside_diameter_mm"].to_list() == approx([25.4])


def test_units_that_are_stated_above_the_table_hold_for_it(tmp_path):
    text = "Units: in,,\nTag,Date,Actual\nA,2020-01-20,0.25\n"
    assert readings(tmp_path, text)["thickness_mm"].to_list() == approx([6.35])


def test_a_line_that_is_marked_deleted_is_not_planned_for(tmp_path):
    published = run(write(tmp_path, components=register(2, "Deleted", ["", "Y"])))
    assert dict(table(published, "pof")["component_id", "status"].rows())["B"] == "retired"
    assert "B" not in table(published, "schedule")["component_id"]


def test_only_a_column_that_could_matter_is_marked(tmp_path):
    extra = "Drawing,Flange rating,Colour,From,Upset temperature,Former state"
    text = register(1, extra, ["D-7,300,red,V-1,400,abandoned"])
    assert warned(load(write(tmp_path, components=text))) == ["Upset temperature", "Former state"]


@pytest.mark.parametrize(
    ("header", "harmless", "dangerous"),
    [
        ("Outlet (C)", "40", "400"),  # beside 50 C
        ("Rerated (barg)", "30", "60"),  # beside 5 MPa
        ("Head thickness (in)", "0.5", "0.25"),  # beside 10 mm
        ("Probe (mpy)", "0", "20"),
        ("Cl (ppm)", "0", "500"),
        ("CUI risk", "No", "High"),
        ("Remarks", "No leak", "Failed in 2019, no spares"),
    ],
)
def test_an_unread_column_is_marked_by_what_it_holds(tmp_path, header, harmless, dangerous):
    marked = [
        warned(load(write(tmp_path, components=register(1, header, [f'"{cell}"']))))
        for cell in (harmless, dangerous)
    ]
    assert marked == [[], [header]]


@pytest.mark.parametrize(
    ("header", "passed", "failed"),
    [
        ("As Received (barg)", "9.1", "13.5"),
        ("Pop Pressure (barg),Pre-pop (barg)", "9,9.1", "9,13.5"),
        ("Result", "Pass", "Stuck"),
        ("Test Status", "OK", "FAIL"),
    ],
)
def test_a_valve_list_gives_its_last_tests(tmp_path, header, passed, failed):
    valves = (
        f"Tag No,Type,Service Start,Set Pressure (barg),Date,{header}\n"
        f"RV-1,Conventional,2009-01-01,9,2026-06-20,{passed}\n"
        f"RV-2,Conventional,2009-01-01,9,2026-06-21,{failed}\n"
    )
    risk = table(run(write(tmp_path, relief_devices=valves)), "relief_risk")
    assert dict(risk["device_id", "failed_to_open"].rows()) == {"RV-1": False, "RV-2": True}
    assert risk.filter(device_id="RV-1")["due_date"].item() > date(2026, 12, 1)


@pytest.mark.parametrize(
    ("column", "others", "mildest", "worst"),
    [
        ("insulation_type", {}, "cellular_glass", "unknown"),
        ("driver", {}, "dry", "severe"),
        ("rate_confidence", {}, "high", "low"),
        ("ssc_susceptibility", {}, "low", "high"),
        ("insulated", {}, "no", "yes"),
        ("pwht", {"caustic_pct": "40"}, "yes", "no"),
    ],
)
def test_an_unreadable_optional_cell_is_never_the_kinder_value(
    tmp_path, column, others, mildest, worst
):
    cells = [",".join([word, *others.values()]) for word in (mildest, worst, "zq?")]
    text = register(3, ",".join([column, *others]), cells).replace(",0.1,50", ",0.1,80")
    published = run(write(tmp_path, components=text))
    kind, cautious, unread = table(published, "pof").sort("component_id")["pof"]
    assert kind < cautious == approx(unread)
    found = table(published, "findings").filter(code="unreadable_value", component_id="C")
    assert set(found["severity"]) == {"assumed", "warning"}


@pytest.mark.parametrize("header", ["insulated", "Insulation", "Insulation type"])
def test_insulation_that_nobody_knows_is_not_taken_for_bare(tmp_path, header):
    text = register(3, header, ["TBC", "?", "None"]).replace(",0.1,50", ",0.1,80")
    factors = table(run(write(tmp_path, components=text)), "damage_factors")
    assert factors.filter(mechanism="cui")["component_id"].sort().to_list() == ["A", "B"]


def test_a_sites_own_word_may_stand_for_a_number_without_quotes(tmp_path):
    toml = "[sources.components.values]\noperating_temperature_c = { warm = 40 }\n"
    write(tmp_path, toml, components=register(1).replace(",0.1,50", ",0.1,warm"))
    assert load(tmp_path).inputs.components["operating_temperature_c"].to_list() == [40]


@pytest.mark.parametrize(
    ("cell", "taken_c"),
    [
        ("AMB", 30),
        ("270 / 120", 270),
        ("20-60", 60),
        ("AMB to 120", 120),
        ("<60", 60),
        ("80 max", 80),
    ],
)
def test_a_temperature_in_a_line_lists_words_is_assumed(tmp_path, cell, taken_c):
    found = components(tmp_path, register(1).replace(",0.1,50", f",0.1,{cell}"))
    assert found["operating_temperature_c"].to_list() == [taken_c]


@pytest.mark.parametrize(("header", "unit"), [("(kPag)", "in kPa"), ("(psig)", "in psi")])
def test_a_cure_is_in_the_columns_own_unit(tmp_path, header, unit):
    text = register(8).replace("design_pressure_mpa", f"Design pressure {header}")
    found = load(write(tmp_path, components=text.replace(",200,5,", ",200,see note,", 1))).findings
    assert unit in found.filter(severity="error")["message"].item()


def workbook_with(folder, old, new):
    """One register whose last cell, under heat_traced, is replaced in the sheet's XML."""
    header, row = (line.split(",") for line in register(1).splitlines())
    path = save(folder / "plain.zip", {"components": [[*header, "heat_traced"], [*row, 777]]})
    with zipfile.ZipFile(path) as plain, zipfile.ZipFile(folder / "components.xlsx", "w") as book:
        for name in plain.namelist():
            text = plain.read(name).decode()
            assert old in text or "sheet1" not in name
            book.writestr(name, text.replace(old, new))
    path.unlink()
    return folder


NUMBER_CELL = ' t="n"><v>777</v>'


def test_a_stored_line_break_is_no_part_of_a_word(tmp_path):
    cell = ' t="inlineStr"><is><t>yes_x000D_</t></is>'
    loaded = load(workbook_with(tmp_path, NUMBER_CELL, cell))
    assert loaded.inputs.components["heat_traced"].to_list() == [True]
    assert loaded.findings.filter(code="unreadable_value").is_empty()


@pytest.mark.parametrize("kind", ["", ' t="n"', ' t="str"', ' t="b"', ' t="e"'])
@pytest.mark.parametrize("value", ["", "<v/>"])
def test_a_formula_with_no_stored_value_is_an_error(tmp_path, kind, value):
    with pytest.raises(InputError) as refusal:
        run(workbook_with(tmp_path, NUMBER_CELL, f"{kind}><f>Z9</f>{value}"))
    assert "formula" in refusal.value.findings["message"][0]
