"""The shapes that plants' own sheets have, read with no mapping."""

from datetime import date

import polars as pl
import pytest
from pytest import approx

from rbi_calc import InputError
from rbi_calc.findings.catalogue.source_rows import NOT_DATA
from rbi_calc.inputs.specifications import built_in_specification
from rbi_tasks.errors import RunFailed
from rbi_tasks.ingest.reading.ledger import RowLedger
from support import layouts
from support.commands import rbi_here
from support.studies import HEADER, ROW, load, register, run, table, write

DAY = "2025-06-10"


def readings(folder, content, toml=None):
    rows = load(write(folder, toml, readings=content)).inputs.readings
    cmls = rows["cml_id"] if "cml_id" in rows else [None] * rows.height
    return sorted(zip(cmls, rows["date"].dt.year(), rows["thickness_mm"], strict=True), key=str)


def component(folder, content, toml=None):
    return load(write(folder, toml, components=content)).inputs.components


def warned(folder):
    return load(folder).findings.filter(severity="warning")["column"].to_list()


ONE = [("1", 2025, 7.3)]
TWO = [("1", 2019, 9.4), ("1", 2025, 7.3)]
SHEETS = {
    "sub-header": (
        f"Tag,CML,Date,Thickness (mm),,\n,,,Nominal,Minimum,Actual\nA,1,{DAY},10,6,7.3",
        ONE,
    ),
    "unit below": (
        f"Tag,CML,Date,Wall thickness,\n,,,Nom.,Measured\n,,,mm,mm\nA,1,{DAY},10,7.3",
        ONE,
    ),
    "least of several": (f"Tag,CML,Date,Thk (mm),,\n,,,Max,Avg,Min\nA,1,{DAY},9,8,7.3", ONE),
    "bare beside measured": (
        f"Tag,CML,Date,Thickness (mm),Measured Thk (mm)\nA,1,{DAY},10,7.3",
        ONE,
    ),
    "location": (f"Tag,Position,Date,Thickness (mm)\nA,1,{DAY},7.3", ONE),
    "verdicts": (f"Tag,CML,Date,Thickness (mm),Status\nA,1,{DAY},7.3,Critical", ONE),
    "title block": (f"Vessel No:,A,,Date of survey:,{DAY}\n\nCML,Reading (mm)\n1,7.3", ONE),
    "labels in a cell": (f"Tag: A\nDate: {DAY}\nCML,Reading (mm)\n1,7.3", ONE),
    "labels with no colon": (f"Tag:,A\nDate,{DAY}\nCML,Reading (mm)\n1,7.3", ONE),
    "stacked reports": (
        f"Tag:,A\nDate:,2019-01-01\nCML,UT (mm)\n1,9.4\n\nTag:,A\nDate:,{DAY}\nCML,UT (mm)\n1,7.3",
        TWO,
    ),
    "previous": (
        f"Tag,CML,Prev Thk (mm),Current Thk (mm),Date,Previous Date\nA,1,9.4,7.3,{DAY},2019-01-01",
        TWO,
    ),
    "same headers": (f"Tag,CML,Date,Thk (mm),Date,Thk (mm)\nA,1,2019-01-01,9.4,{DAY},7.3", TWO),
    "numbered": (f"Tag,CML,T1 (mm),T2 (mm),Date 1,Date 2\nA,1,9.4,7.3,2019-01-01,{DAY}", TWO),
    "years below": ("Tag,CML,Thickness (mm),\n,,2019,2025\nA,1,9.4,7.3", TWO),
    "years in headers": ("Tag,CML,UT 2019 (mm),UT 2025 (mm)\nA,1,9.4,7.3", TWO),
    "tag once": (f"Tag,CML,Date,Thickness (mm)\nA,1,2019-01-01,9.4\n,1,{DAY},7.3", TWO),
    "spots across": (
        f"Tag,Date,Thickness (mm),\n,,North,South\nA,{DAY},7.3,9",
        [("North", 2025, 7.3), ("South", 2025, 9)],
    ),
}


@pytest.mark.parametrize("shape", SHEETS)
def test_readings(tmp_path, shape):
    content, expected = SHEETS[shape]
    assert readings(tmp_path, content + "\n") == expected


def test_a_column_that_could_matter_stands_out_from_the_harmless(tmp_path):
    header = "Tag,Date,Thickness (mm),Previous Thickness (mm),Surface Temp,Inspector,Drawing,Colour"
    readings(tmp_path, f"{header}\nA,{DAY},7.3,9,40,QA,D1,red\n")
    assert warned(tmp_path) == ["Previous Thickness (mm)"]


def test_a_mapped_header_that_is_not_there_stops_the_run(tmp_path):
    content = f"Tag,Date,Thickness (mm)\nA,{DAY},9\n"
    toml = '[sources.readings]\ncolumns = {{ "Min Reading" = "{}" }}'
    with pytest.raises(InputError, match=r'"Min Reading".*Its headers are: "Tag", "Date"'):
        readings(tmp_path, content, toml.format("thickness_mm"))
    readings(tmp_path, content, toml.format("ignore"))
    assert warned(tmp_path) == ["Min Reading"]


def test_a_row_range_leaves_a_finding(tmp_path):
    content = "Tag,Date,Thickness (mm)\n" + "".join(f"A,{2020 + n}-01-01,9\n" for n in range(4))
    toml = "[sources.readings]\nfirst_row = 3\nlast_row = 4"
    assert [year for _, year, _ in readings(tmp_path, content, toml)] == [2021, 2022]
    assert load(tmp_path).findings.filter(code="outside_range")["message"][0].startswith("2 rows")


def test_a_row_that_is_neither_used_nor_named_fails_the_run():
    ledger = RowLedger("ut.csv", "readings", pl.Series([2, 3, 4]))
    ledger.skip_each(pl.DataFrame({"_row": [2]}), NOT_DATA)
    assert ledger.close(pl.Series([3, 4])) == {"rows_in": 3, "rows_not_read": 1}
    with pytest.raises(RunFailed, match="1 rows, from row 3"):
        ledger.close(pl.Series([4]))


@pytest.mark.parametrize("word", ["H2S", "Velocity", "pH"])
def test_a_first_row_that_spells_a_column_is_data(tmp_path, word):
    assert component(tmp_path, register(2, "Hazard", [word])).height == 2


@pytest.mark.parametrize(
    ("sub_headers", "cells"),
    [("ST,LT,Selected", "0.4,0.1,0.3"), ("Short term,Long term", "0.1,0.3")],
)
def test_the_rate_under_a_group_title(tmp_path, sub_headers, cells):
    header = HEADER.replace("corrosion_rate_mm_y,", "")
    lines = [header + ",Corrosion Rate (mm/y)", "," * 10 + sub_headers]
    lines.append(ROW.format("A").replace("0.1,", "") + "," + cells)
    assert component(tmp_path, "\n".join(lines))["corrosion_rate_mm_y"][0] == 0.3


LINE = "Line No,{},Specification,Design Press (psig),Op Temp (F),Date in service,CR (mpy)\n"


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Size,Schedule", "3,40", {"component_type": "PIPE-4", "outside_diameter_mm": 88.9}),
        ("Size,Schedule", "24,STD", {"component_type": "PIPEGT16"}),
        ("Size,Schedule", '1.1/2",80', {"nps": 1.5}),
        ("Size,Schedule", "DN50,Sch. 80", {"nps": 2, "thickness_mm": 5.54}),
        ("DN,Schedule,Type", "150,40,Piping", {"component_type": "PIPE-6"}),
        ("Size,Schedule", '0.5,0.049" Avg. Wall', {"outside_diameter_mm": 12.7}),
        ("Size,Schedule", "3/4,16 BWG", {"outside_diameter_mm": 19.05, "thickness_mm": 1.651}),
        ("Size,Schedule", '6,0.280" wall', {"outside_diameter_mm": 168.3}),
        ("Size,Schedule,Insul Thk (mm)", "2,80,40", {"insulated": True}),
        ("Size,Schedule,Insulation Thickness", "2,80,0", {"insulated": False}),
        ("Size,Schedule,Op Press (psig),Op Press (barg)", "2,80,2,0.1", {"_rejected": False}),
        ("Size,Schedule,Op Press (psig),Op Press (barg)", "2,80,20,0.1", {"_rejected": True}),
        ("Wall (mm),Diameter (mm),Type", "7,168.3,Pipe", {"outside_diameter_mm": 168.3}),
        ("Wall (mm),ID (mm),Type,Part", "9,800,Exchanger,Channel", {"component_type": "HEXTS"}),
        (
            "Wall (mm),ID (mm),Type,Part",
            "9,800,Column,Top Head",
            {"component_type": "COLTOP", "geometry": "ELL"},
        ),
    ],
)
def test_what_a_register_leaves_out(tmp_path, headers, cells, expected):
    row = component(tmp_path, LINE.format(headers) + f"L-1,{cells},A106 B,150,90,2015,3\n").row(
        0, named=True
    )
    assert {name: row[name] for name in expected} == expected


def test_a_bare_diameter_and_a_type_against_its_size_are_findings(tmp_path):
    content = register(1, "nps", ["2"]).replace("inside_diameter_mm", "Diameter (mm)")
    found = table(run(write(tmp_path, components=content.replace(",200,", ",55,"))), "findings")
    assert ("size_against_type", "component_type") in found["code", "column"].rows()
    content = register(1).replace("inside_diameter_mm", "Diameter (mm)")
    found = table(run(write(tmp_path, components=content)), "findings")
    assert ("assumed", "diameter_mm") in found["code", "column"].rows()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SA-516M Gr. 485", ("carbon_steel", 260, 485)),
        ("SA 106 C", ("carbon_steel", 275, 485)),
        ("A179", ("carbon_steel", 180, 325)),
        ("JIS G3101 SS400", ("carbon_steel", 235, 400)),
        ("STPG 370", ("carbon_steel", 215, 370)),
        ("P265GH", ("carbon_steel", 265, 410)),
        ("EN 10028-7 1.4404", ("ss316l", 220, 520)),
        ("SA-765 II", ("carbon_steel", 250, 485)),
        ("A182 F316/316L", ("ss316l", 170, 485)),
        ("SA-387 Gr 11", ("cr125_mo05", 240, 415)),
        ("SB-265 Gr 2", ("titanium", 275, 345)),
        ("SB-443 UNS N06625", ("alloy_625", 275, 690)),
        ("API 5L L360", ("carbon_steel", 360, 460)),
        ("SA-516", None),
        ("70", None),
    ],
)
def test_everyday_specifications(text, expected):
    found = built_in_specification(text)
    assert (
        found and (found.material, found.yield_strength_mpa, found.tensile_strength_mpa)
    ) == expected


def test_the_owners_own_materials(tmp_path):
    toml = """[materials]
"Works steel" = { material = "carbon_steel", yield_strength_mpa = 200, tensile_strength_mpa = 400 }
"Class A1" = "SA-106 B"
"""
    content = LINE.format("Size,Schedule") + "1,2,80,works steel,150,90,2015,3\n"
    published = run(write(tmp_path, toml, components=content + "2,2,80,Class A1,150,90,2015,3\n"))
    flow = table(published, "damage_factors").filter(mechanism="thinning")["flow_stress_mpa"]
    assert flow.to_list() == approx([300 * 0.77, 327.5 * 0.77])


@pytest.mark.parametrize(("letters", "warnings"), [("ACE", ["cof_category"]), ("ECA", [])])
def test_consequence_letters_that_run_against_their_areas(tmp_path, letters, warnings):
    cells = [f"{letter},{area}" for letter, area in zip(letters, (24000, 400, 2), strict=True)]
    assert (
        warned(write(tmp_path, components=register(3, "cof_category,cof_area_m2", cells)))
        == warnings
    )


TAGS = """[sources.process.tags]
TI = { component_id = "A", column = "operating_temperature_c" }
AI = { component_id = "A", column = "ph" }
"""


@pytest.mark.parametrize(
    ("content", "toml"),
    [
        (
            "TagName,TimeStamp,Value,Quality\nTI,2026-11-02 08:00,71,Good\nTI,2026-11-02 "
            "09:00,0,Bad\n",
            TAGS,
        ),
        ("Tag,Time,Value,Status\nTI,2026-11-02 08:00,71,192\nTI,2026-11-02 09:00,0,0\n", TAGS),
        ("Time,AI,Time,TI\n2026-11-01,7,2026-11-09,71\n2026-11-20,7,2026-11-03,20\n", TAGS),
        ("Tag,Date,Time,Op Temp (C)\nA,2026-11-02,10:00 PM,71\nA,2026-11-02,6:00 AM,190\n", None),
        ("Tag,Date,Time,Op Temp (C)\nA,2026-11-02,2200,71\nA,2026-11-02,0600,190\n", None),
    ],
)
def test_the_latest_good_sample_by_its_own_time(tmp_path, content, toml):
    samples = load(write(tmp_path, toml, process=content)).inputs.process
    assert (
        samples.drop_nulls("operating_temperature_c").sort("date")["operating_temperature_c"][-1]
        == 71
    )


def test_a_fault_in_a_split_register_names_its_own_sheet(tmp_path):
    book = layouts.sheets(layouts.Shape(two_part_id=True, register="split"))
    book["Vessels"][2][3] = 900
    book["Vessels"].append(["V-63", date(2001, 1, 1), "SA-516-70", 1, 20])
    layouts.save(tmp_path / "components.xlsx", book)
    found = load(tmp_path).findings.filter(pl.col("code").is_in(["out_of_range", "no_parts"]))
    assert found["source", "row", "component_id"].rows() == [
        ("components.xlsx [Vessels]", 3, "E-62 Shell"),
        ("components.xlsx [Vessels]", 3, "E-62 Channel"),
        ("components.xlsx [Vessels]", 4, "V-63"),
    ]


def test_rows_of_one_component_that_disagree_reject_it(tmp_path):
    lines = [f"{ROW.format('A')},1,{DAY},9", f"{ROW.format('A').replace(',10,', ',12,')},2,{DAY},9"]
    loaded = load(write(tmp_path, components="\n".join([HEADER + ",CML,Date,Actual (mm)", *lines])))
    assert loaded.findings.filter(code="duplicate_id")["row", "column"].rows() == [
        (2, "thickness_mm"),
        (3, "thickness_mm"),
    ]
    assert loaded.inputs.components["_rejected"].to_list() == [True]
    assert loaded.inputs.readings.height == 2


def test_findings_are_grouped_by_cause_and_suggest_only_what_is_likely(tmp_path):
    write(tmp_path, components=register(200, "geometry,Water pH?x", ["Bell,7"] * 40))
    said = rbi_here("check", tmp_path).stdout
    assert "40 rows (2, 3, 4, ...)" in said
    assert "Did you mean" not in said


LONG = "Tag,CML,Date,Thickness (mm)"
MORE_SHEETS = {
    "observed": (f"{LONG},,\n,,,Nominal,Minimum,Observed\nA,1,{DAY},10,6,7.3", ONE),
    "lowest": (f"{LONG},,\n,,,Nominal,Average,Lowest\nA,1,{DAY},10,9,7.3", ONE),
    "as found": (f"{LONG},As Found (mm)\nA,1,{DAY},10,7.3", ONE),
    "last, undated": (f"Tag,CML,Last Thk (mm),Current Thk (mm),Date\nA,1,9.4,7.3,{DAY}", ONE),
    "least by year": (
        "Tag,CML,2019,,2025,\n,,Min (mm),Avg (mm),Min (mm),Avg (mm)\nA,1,9.4,9.6,7.3,8",
        TWO,
    ),
    "dated original": (
        "Tag,CML,Original (mm),DATE,Near (mm),DATE,Last (mm),DATE\n"
        f"A,1,10,2007-01-01,9.4,2019-01-01,7.3,{DAY}",
        TWO,
    ),
    "dates above": (f",Date:,2019-01-01,{DAY}\nTag,CML,Thk (mm),Thk (mm)\nA,1,9.4,7.3", TWO),
    "a method each": (
        f"Tag,CML,Date,UT (mm),Method,Date,UT (mm),Method\nA,1,2019-01-01,9.4,NOM,{DAY},7.3,UT",
        TWO,
    ),
    "tag once, over pages": (f"{LONG}\nA,1,2019-01-01,9.4\n{LONG}\n,1,{DAY},7.3", TWO),
    "cml once": (f"{LONG}\nA,1,2019-01-01,9.4\n,,{DAY},7.3", TWO),
    "month first in a label": ("Tag: A\nDate: 06/20/2025\nCML,Reading (mm)\n1,7.3", ONE),
    "signed": (
        f"Tag:,A\nInspection Date:,{DAY}\nCML,UT (mm)\n1,7.3\n\n"
        "Prepared by:,JB,Date:,2025-07-01\nChecked by:,AK,Date:,2025-07-02",
        ONE,
    ),
    "one number on two parts": (
        f"Tag,Part,CML,Date,Thickness (mm)\nA,Shell,1,{DAY},7.3\nA,Head,1,{DAY},9",
        [("Head 1", 2025, 9), ("Shell 1", 2025, 7.3)],
    ),
}


@pytest.mark.parametrize("name", MORE_SHEETS)
def test_other_spellings_of_readings(tmp_path, name):
    content, expected = MORE_SHEETS[name]
    assert readings(tmp_path, content + "\n") == expected


def test_a_tag_on_a_row_of_its_own_starts_another_vessel(tmp_path):
    content = f"{LONG}\nA,1,{DAY},9\n,2,{DAY},8\nB,,,\n,1,{DAY},5\n,2,{DAY},4\n"
    cmls = table(run(write(tmp_path, readings=content)), "cmls")
    assert sorted(cmls["component_id", "last_thickness_mm"].rows()) == [
        ("A", 8),
        ("A", 9),
        ("B", 4),
        ("B", 5),
    ]


def test_readings_under_a_heading_are_not_those_of_the_vessel_above(tmp_path):
    content = f"{LONG}\nA,1,{DAY},7.3\nV-2 Reflux drum,,,\n,1,{DAY},5\n,2,{DAY},4\n"
    assert readings(tmp_path, content) == ONE


def test_a_column_of_units_stands_out(tmp_path):
    assert "Unit" in warned(write(tmp_path, readings=f"{LONG},Unit\nA,1,{DAY},7.3,in\n"))


def test_a_later_report_with_another_label_is_not_the_first_vessels(tmp_path):
    report = f"Date:,{DAY}\nCML,UT (mm)\n1,7.3\n"
    with pytest.raises(InputError, match="Tag No"):
        readings(tmp_path, f"Tag:,A\n{report}\nTag No:,B\n{report}")


def test_a_numbered_row_with_an_unreadable_wall_is_no_footnote(tmp_path):
    content = f"No.,{LONG}\n1.,A,1,{DAY},9\n2.,A,2,{DAY},holed\n"
    errors = load(write(tmp_path, readings=content)).findings.filter(severity="error")
    assert errors["value"].to_list() == ["holed"]


def test_a_column_that_may_tell_spots_apart_stands_out(tmp_path):
    content = f"Tag,Zone,Date,Thickness (mm)\nA,N,{DAY},9\nA,W,{DAY},7\n"
    assert "Zone" in warned(write(tmp_path, readings=content))


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        ("Questionable", "FALSE", "TRUE", [71, None]),
        ("OPC Quality", "Good", "Bad_NotConnected", [71, None]),
        ("Time", "2200", "0015", [20, 71]),
    ],
)
def test_what_stands_beside_a_sample(tmp_path, header, first, second, expected):
    later = DAY if header == "Time" else "2025-06-11"
    content = f"Tag,Date,Temperature (C),{header}\nA,{DAY},71,{first}\nA,{later},20,{second}\n"
    samples = load(write(tmp_path, process=content)).inputs.process.sort("date")
    assert samples["operating_temperature_c"].to_list() == expected


DESIGN = "Service Start,Material,Design Pressure (barg),Temperature (C)"
DESIGNED = "2006-03-01,SA-106 B,9,55"
WALL = f"{DESIGN},Thickness (mm),OD (mm)"
WALLED = f"{DESIGNED},12,900"


def test_the_selected_rate_comes_before_a_bare_one(tmp_path):
    content = (
        f"Tag,Type,{WALL},Corrosion Rate (mm/y),Selected CR (mm/y)\nA,DRUM,{WALLED},0.02,0.31\n"
    )
    assert component(tmp_path, content)["corrosion_rate_mm_y"].to_list() == [0.31]


@pytest.mark.parametrize(
    ("header", "size"), [("Size", "6 NB"), ("Size (mm)", "150"), ("Nominal Diameter (in)", "6")]
)
def test_a_six_inch_line(tmp_path, header, size):
    rows = component(tmp_path, f"Line,{header},Sch,{DESIGN}\nA,{size},40,{DESIGNED}\n")
    assert rows["component_type", "thickness_mm"].rows() == [("PIPE-6", approx(7.11))]


def test_a_type_in_words_tells_the_parts_of_one_tag_apart(tmp_path):
    content = (
        f"Equipment ID,Equipment Type,Component Type,{WALL}\n"
        f"E-1,Shell and tube exchanger,Shell,{WALLED}\nE-1,HE,Channel,{WALLED}\n"
        f"T-1,Tank,Bottom course,{WALLED}\nD-1,Stripper reflux drum,Shell,{WALLED}\n"
    )
    assert dict(component(tmp_path, content)["component_id", "component_type"].rows()) == {
        "E-1 Shell": "HEXSS",
        "E-1 Channel": "HEXTS",
        "T-1 Bottom course": "COURSE-1",
        "D-1 Shell": "DRUM",
    }


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (f"Tag,Type,{WALL}\nV-1,DRUM,{WALLED}\n", "Equipment,PWHT\nV-1,Y\n", {"V-1": True}),
        (
            f"Equipment,Part,{WALL}\nV-1,Shell,{WALLED}\nV-2,Shell,{WALLED}\n",
            "Equipment,Component,PWHT\nV-1,Shell,Y\nV-2,Shell,N\n",
            {"V-1 Shell": True, "V-2 Shell": False},
        ),
    ],
)
def test_sheets_that_head_their_keys_differently_are_joined(tmp_path, first, second, expected):
    toml = '[sources.components]\npath = "sheet_*.csv"\n'
    rows = load(write(tmp_path, toml, components=None, sheet_1=first, sheet_2=second))
    assert dict(rows.inputs.components["component_id", "pwht"].rows()) == expected
