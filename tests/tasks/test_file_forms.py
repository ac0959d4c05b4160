"""Files as people save them give the clean file's result, or a message that names the cause."""

from datetime import date, datetime

import openpyxl
import polars as pl
import pytest
import xlwt
from polars.testing import assert_frame_equal
from pytest import approx

from rbi_calc import InputError
from rbi_calc.inputs.tables import TABLES
from rbi_tasks.ingest.spelling.units import in_us_units
from support.studies import HEADER, ROW, copy_example, load, register, run, table, write

CLEAN = "component_id,cml_id,date,thickness_mm\nA,007,2020-03-14,9.5\nB,µ1,2021-04-02,8.25\n"
EXPECTED = [(0, "007", date(2020, 3, 14), 9.5), (1, "µ1", date(2021, 4, 2), 8.25)]


def readings_of(folder):
    return load(folder).inputs.readings.select("_key", "cml_id", "date", "thickness_mm").rows()


def with_dates(first, second):
    return CLEAN.replace("2020-03-14", first).replace("2021-04-02", second)


FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.splitlines()),
    "padded": CLEAN.replace(",", " ,\u00a0"),
    "title, gaps and footer": "UT survey\n\n"
    + CLEAN.replace("\nB", "\n,,,\nB")
    + "\nExported by the inspection system\n",
    "offset": "".join(f",,{line},\n" for line in CLEAN.splitlines()),
    "help row": CLEAN.replace(
        "\nA", "\nThe tag of the part,Its number,YYYY-MM-DD,Minimum of the shots\nA"
    ),
    "units row": CLEAN.replace("thickness_mm\n", "Thickness\n,,,(mm)\n"),
    "two-line header": CLEAN.replace(
        "component_id,cml_id,date,thickness_mm",
        "Component,TML,Reading,Actual\nNumber,No,Date,Thk [mm]",
    ),
    "line break in a header": CLEAN.replace("thickness_mm", '"Measured Thickness\n(mm)"'),
    "repeated header": CLEAN.replace("\nB", "\ncomponent_id,cml_id,date,thickness_mm\nB"),
    "camel case": CLEAN.replace(
        "component_id,cml_id,date,thickness_mm", "ComponentID,CmlId,DATE,ThicknessMm"
    ),
    "units in cells": CLEAN.replace("_mm", "").replace("9.5", "9.5 mm").replace("8.25", "0.825cm"),
    "two units": CLEAN.replace("_mm", "_mm,thickness_cm")
    .replace("9.5", "9.5,0.95")
    .replace("8.25", ",0.825"),
    "inch marks": CLEAN.replace("_mm", "_mm,note")
    .replace("9.5", '9.5,6" pipe')
    .replace("8.25", '8.25,2" x 4" tee'),
    "respelt tags": CLEAN.replace("\nA,", "\n a\u200b,"),
    "day first": with_dates("14/03/2020", "02/04/2021"),
    "month first": with_dates("3/14/20 2:30 PM", "4/2/21"),
    "dots": with_dates("14.03.2020", "2.4.2021"),
    "month names": with_dates("14-Mar-2020", '"April 2nd, 2021"'),
    "times": with_dates("2020-03-14T23:30:00-04:00", "2021-04-02 06:00"),
    "serials": with_dates("43904", "44288.5"),
    "compact": with_dates("20200314", "2021/04/02"),
}


@pytest.mark.parametrize("form", FORMS)
def test_usual_spellings(tmp_path, form):
    assert readings_of(write(tmp_path, readings=FORMS[form])) == EXPECTED


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (with_dates("03/04/2020", "02/04/2021"), 'row 3, column "date"(.|\n)*date_format = '),
        (with_dates("14/03/2020", "04/22/2021"), "date_format = "),
        (
            CLEAN.replace("_mm", ""),
            'row 2(.|\n)*\\[sources.readings\\]\nunits = { thickness = "mm" }',
        ),
        (CLEAN.replace("_mm", " (furlongs)"), "not a known unit"),
        (CLEAN.replace("\nA", "\n,,,in\nA"), "contradicts"),
        (
            CLEAN.replace("thickness_mm", "thikness_mm"),
            'lacks the required column thickness_mm. Did you mean "thikness_mm"',
        ),
        (CLEAN.replace("007", '"007') + "A,1,2022-01-01,9\n" * 3, "line 2: a quote"),
        (CLEAN.replace("007", "7" * 40_000), "row 2(.|\n)*limit is 32,767"),
        ("a,b\n1,2\n", "no header row"),
        ("", "is empty"),
        (bytes(range(256)) * 9, "readings.csv"),
        (b"PK\x03\x04 broken", "cannot be opened as a workbook"),
        (b"PAR1 broken", "cannot be read as Parquet"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_settled_is_refused_with_its_cause(tmp_path, content, named):
    with pytest.raises(InputError, match=named):
        load(write(tmp_path, readings=content))


def test_the_lines_that_a_refusal_asks_for_work(tmp_path):
    content = (
        with_dates("03/04/2020", "02/04/2021")
        .replace("thickness_mm", "Thk")
        .replace("cml_id", "Spot")
    )
    toml = (
        '[sources.readings]\ncolumns = { "Thk" = "thickness_in", "Spot" = "cml_id" }\n'
        'date_format = "%m/%d/%Y"\n'
    )
    assert readings_of(
        write(tmp_path, toml, readings=content.replace("9.5", "0.5").replace("8.25", "0.25"))
    ) == [(0, "007", date(2020, 3, 4), 12.7), (1, "µ1", date(2021, 2, 4), 6.35)]


@pytest.mark.parametrize(
    ("cells", "toml", "expected"),
    [
        (['"1,200"', '"1,200.5"'], None, [1200, 1200.5]),
        (["1.200", '"1.200,5"'], None, [1200, 1200.5]),
        (["1 200", "1'200.5"], None, [1200, 1200.5]),
        (['"1,200"', "800"], '[sources.components]\ndecimal = ","', [1.2, 800]),
        (["$1e3", "3/8"], None, [1000, 0.375]),
    ],
)
def test_thousands_marks(tmp_path, cells, toml, expected):
    content = register(2, "cof_financial", cells).replace(",0.1,", ",1,")
    assert (
        load(write(tmp_path, toml, components=content)).inputs.components["cof_financial"].to_list()
        == expected
    )


def test_a_mark_that_nothing_settles_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match='decimal = ","'):
        load(
            write(tmp_path, components=register(2, "h2s_ppm", ['"1,200"']).replace(",0.1,", ",1,"))
        )


@pytest.mark.parametrize(
    ("header", "cell", "column", "expected"),
    [
        ("Op. Press (barg)", "10", "operating_pressure_mpa", 1),
        ("operating_pressure_psia", "114.696", "operating_pressure_mpa", 0.689476),
        ("H2 partial pressure [psig]", "100", "h2_partial_pressure_mpa", 0.790801),
        ("Des. Temp (oC)", "200", "design_temperature_c", 200),
        ("Max Op Temp (°F)", "212", "max_temperature_c", 100),
        ("delta_fatt_f", "180", "delta_fatt_c", 100),
        ("Exp. External C.R (mpy)", "10", "external_rate_mm_y", 0.254),
        ("H2S (mol %)", "2", "h2s_mol_pct", 2),
        ("NaOH Concentration (%)", "5%", "caustic_pct", 5),
        ("J.E", "85%", "joint_efficiency", 0.85),
        ("Op Press (psig)", "ATM", "operating_pressure_mpa", 0),
        ("Hardness", "Greater than 237", "hardness_hb", 238),
        ("PWHT (oC)", "Y", "pwht", True),
        ("Heat Traced", "Steam", "heat_traced", True),
        ("deadleg", "0", "deadleg", False),
        ("ph", "N/A", "ph", None),
        ("Shape", "Bend / Elbow", "geometry", "ELB"),
        ("External Environment", "Arid/dry", "driver", "dry"),
        ("Coating (Best / Average / None)", "None", "coating_quality", "none"),
        ("liner_type", "Organic - Medium  Quality", "liner_type", "organic_medium"),
        ("liner_type", "None", "liner_type", None),
        ("insulation_type", "Pearlite", "insulation_type", "expanded_perlite"),
        (
            "Online Monitoring",
            "Amine high velocity corrosion - Corrosion coupons",
            "monitoring",
            "coupons",
        ),
        ("monitoring", "Probes + process variables", "monitoring", "process_variables+probes"),
        ("coating_date", "2011", "coating_date", date(2011, 1, 1)),
        ("Unit", "10\u2011A  B", "unit", "10-A B"),
    ],
)
def test_headers_and_values_as_people_type_them(tmp_path, header, cell, column, expected):
    loaded = load(write(tmp_path, components=register(1, header, [cell])))
    value = loaded.inputs.components[column][0]
    assert value == (approx(expected, rel=1e-5) if isinstance(value, float) else expected)
    assert loaded.set_aside["components"] == 0


def test_unknown_in_a_presence_column_is_not_a_quiet_no(tmp_path):
    published = run(write(tmp_path, components=register(2, "hf_present", ["Unknown"])))
    assert table(published, "findings").filter(column="hf_present").select(
        "severity", "component_id"
    ).rows() == [("assumed", "A")]


def save_xlsx(path, sheets, start="A1"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        corner = sheet[start]
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.cell(corner.row + r, corner.column + c, value)
    book.save(path)
    return book


def cells_of(text):
    return [line.split(",") for line in text.splitlines()]


def test_one_workbook_with_tables_at_b4_and_merged_tags(tmp_path):
    readings = [
        ["Tag", "CML", "Date", "t act (mm)"],
        ["A", "007", datetime(2020, 3, 14), 9.5],
        [None, 8, 43904, "<0.1"],
    ]
    book = save_xlsx(
        tmp_path / "plant.xlsx",
        {"Read me": [["Hello"]], "Components": cells_of(register()), "readings ": readings},
        "B4",
    )
    book["readings "].merge_cells("B5:B6")
    book.save(tmp_path / "plant.xlsx")
    assert readings_of(tmp_path) == EXPECTED[:1]
    assert load(tmp_path).findings.filter(severity="error").select(
        "source", "row", "value", "component_id"
    ).rows() == [("plant.xlsx [readings ]", 6, "<0.1", "A")]


def test_what_a_workbook_hides_does_not_become_a_blank(tmp_path):
    rows = [
        [*row, value]
        for row, value in zip(
            cells_of(register()), ["caustic_pct", 0.2, "#REF!", "=1+1", 20], strict=True
        )
    ]
    book = save_xlsx(tmp_path / "components.xlsx", {"Sheet": rows})
    book["Sheet"]["L2"].number_format = "0%"
    book.save(tmp_path / "components.xlsx")
    assert load(tmp_path).inputs.components.select("caustic_pct", "_rejected").rows() == [
        (20, False),
        (50, False),  # the top band stands in for the error
        (None, True),
        (20, False),
    ]


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("UT")
    for r, row in enumerate(
        [
            ["Tag", "CML", "Date", "Thickness (mm)"],
            [None, "007", date(2020, 3, 14), 9.5],
            [None, "2", date(2021, 4, 2), 8.25],
        ]
    ):
        for c, value in enumerate(row):
            if value:
                sheet.write(
                    r, c, value, xlwt.easyxf(num_format_str="DD-MM-YY" if c == 2 else "General")
                )
    sheet.write_merge(1, 2, 0, 0, "A")
    book.save(write(tmp_path) / "readings.xls")
    assert readings_of(tmp_path) == [EXPECTED[0], (0, "2", date(2021, 4, 2), 8.25)]


def test_parquet_with_its_own_types(tmp_path):
    write(tmp_path, components=HEADER + "\n" + ROW.format("101"))
    pl.DataFrame(
        {
            "component_id": [101.0],
            "cml_id": [7],
            "date": [datetime(2020, 3, 14, 5)],
            "thickness_mm": pl.Series([9.1], dtype=pl.Float32),
        }
    ).write_parquet(tmp_path / "readings.parquet")
    assert readings_of(tmp_path) == [(0, "7", date(2020, 3, 14), 9.1)]


def test_a_glob_of_overlapping_exports_counts_an_inspection_once(tmp_path):
    inspection = (
        "Tag,Inspection Date,Damage Mechanism,Effectiveness\nA,2020-01-01,Internal "
        "Thinning,Usually Effective\n"
    )
    write(
        tmp_path,
        '[sources.inspections]\npath = "ut_*.csv"',
        ut_1=inspection,
        ut_2=inspection + "A,2022-01-01,thinning,B\n",
    )
    assert (
        table(run(tmp_path), "damage_factors").filter(component_id="A", mechanism="thinning")[
            "inspections_b"
        ][0]
        == 2
    )


def test_wide_readings_with_dates_as_headers(tmp_path):
    content = "Tag,CML,1-Jun-2008,1-Jun-2002\nA,1,7.62 mm,0.4 inch\nB,1,,9 mm\n"
    assert readings_of(write(tmp_path, readings=content)) == [
        (0, "1", date(2008, 6, 1), 7.62),
        (0, "1", date(2002, 6, 1), 10.16),
        (1, "1", date(2002, 6, 1), 9),
    ]


def test_several_shots_with_the_date_and_unit_in_rbi_toml(tmp_path):
    toml = (
        '[sources.readings]\nunits = { thickness = "in" }\nconstants = { date = 2017-06-20 }\n'
        'fill_down = ["component_id"]'
    )
    content = (
        'CML,Comp ID,Location,tml-1,tml-2,t act\n001,A,2" Nozzle,0.35,0.30,0.30\n'
        "002,,Shell,0.40,,0.40\n"
    )
    cmls = table(run(write(tmp_path, toml, readings=content)), "cmls")
    assert cmls.select("cml_id", "last_date", "last_thickness_mm").rows() == [
        ("001", date(2017, 6, 20), 7.62),
        ("002", date(2017, 6, 20), 10.16),
    ]


def test_inactive_and_nominal_readings_enter_no_rate(tmp_path):
    content = (
        "Tag,TML,Date,Measurement (mm),Measurement Status Indicator,Method\n"
        "A,1,2010-01-01,12,Inactive,UT\nA,1,2012-01-01,11,Active,NOM\nA,1,2020-01-01,9,Active,UT\n"
    )
    assert table(run(write(tmp_path, readings=content)), "cmls").select(
        "first_thickness_mm", "long_term_rate_mm_y"
    ).rows() == [(9, None)]


def test_a_line_list_with_only_size_and_schedule(tmp_path):
    toml = (
        '[sources.components.constants]\ncomponent_type = "PIPE-6"\n'
        'material = "ASTM A106 Gr B SMLS"\nservice_start_date = 2001\ncorrosion_rate_mpy = 4'
    )
    content = (
        "Line Number,Sortable Size,Schedule,Design Press (psig),Norm Op Temp (F)\n"
        '00-6"-A,6,S-40,150,100\n00-6"-B,6",S-10S,150,100\n00-6"-C,6,SDR 11,150,100\n'
    )
    components = load(write(tmp_path, toml, components=content)).inputs.components
    assert components.select(
        "component_id", "thickness_mm", "outside_diameter_mm", "material_spec", "_rejected"
    ).rows()[::2] == [
        ('00-6"-A', 7.11, 168.3, "ASTM A106 Gr B SMLS", False),
        ('00-6"-C', None, 168.3, "ASTM A106 Gr B SMLS", True),
    ]
    assert components["thickness_mm"][1] == approx(3.4, abs=0.01)


def test_a_data_collection_sheet_with_group_titles_and_site_words(tmp_path):
    content = (
        "1,2,3,4,5,6,7,8,9,10\nBasic Data,,,,,,,,,Internal Corrosion\n"
        "Comp ID,Component Type,Date in service,Des. Press (barg),Op. Temp (oC),Diameter "
        '(mm),Rep. Thickness (mm),Material Specification,Material Grade,"Exp. Internal C.R\n'
        '(mm/yr)"\n'
        "E-1,Bundle,1998,12,80,900,14,SA-516,60,0.1\nE-2,Channel,1998,12,270 / "
        "247,900,14,SA-516,60,0.1\n"
    )
    published = run(
        write(
            tmp_path,
            "[study]\nmax_rejected_fraction = 0.5\n[sources.components.values]\n"
            'component_type = { Bundle = "HEXTS" }',
            components=content,
        )
    )
    assert table(published, "damage_factors")["flow_stress_mpa"][0] == approx(317.5 * 0.7 * 1.1)
    unread = table(published, "findings").filter(code="unreadable_value", severity="warning")
    assert unread["row", "value"].rows() == [(6, "270 / 247")]


TAGS = '[sources.process.tags]\n"TI-1" = { loop_id = "L", column = "operating_temperature_f" }\n'


@pytest.mark.parametrize(
    "content",
    [
        "Tag;Timestamp;Value\nTI-1;2026-01-01 06:00;122,0\nTI-1;2026-01-01 18:00;212\n"
        "TI-1;2026-01-02;[-11059] No Good Data For Calculation\nFI-9;2026-01-02;3\n",
        "Unit 10 historian\nTime,TI-1\n2026-01-01 06:00,122\n2026-01-01 18:00,212\n"
        "2026-01-02,I/O Timeout\n",
    ],
)
def test_historian_series(tmp_path, content):
    loaded = load(write(tmp_path, TAGS, components=register(2, "loop_id", ["L"]), process=content))
    assert loaded.inputs.process["operating_temperature_c"].to_list() == [50, 100, None]
    assert loaded.findings.filter(code="missing_sample")["severity"].to_list() == ["info"]
    assert not loaded.inputs.components["_incomplete"].any()


def test_a_series_with_no_good_sample_leaves_its_components_incomplete(tmp_path):
    loaded = load(
        write(
            tmp_path,
            components=register(2, "loop_id", ["L"]),
            process="loop_id,h2s_ppm\nL,Bad Input\n",
        )
    )
    assert loaded.inputs.components["_incomplete"].to_list() == [True, False]


def test_the_example_plant_in_us_units_gives_the_si_result(tmp_path, refinery):
    copy_example(tmp_path)
    is_a_block = {"thin_area_readings"}  # tests/fitness has those in inches
    for name in sorted({path.stem for path in tmp_path.glob("*.csv")} - is_a_block):
        declared = TABLES[name]
        rows = pl.read_csv(tmp_path / f"{name}.csv", infer_schema=False)
        for column in (declared.columns[n] for n in rows.columns if declared.columns[n].unit):
            us_name, conversion = in_us_units(column)
            converted = (
                pl.col(column.name).cast(pl.Float64, strict=False) - conversion.offset
            ) / conversion.scale
            rows = rows.with_columns(pl.coalesce(converted.cast(pl.String), column.name)).rename(
                {column.name: us_name}
            )
        rows.write_csv(tmp_path / f"{name}.csv")
    assert "thickness_in,inside_diameter_in" in (tmp_path / "components.csv").read_text()
    published = run(tmp_path)
    for name in ("pof", "damage_factors", "plan"):
        assert_frame_equal(table(published, name), table(refinery[1], name), rel_tol=1e-6)


def test_two_files_for_one_table_are_refused(tmp_path):
    save_xlsx(write(tmp_path) / "components.xlsx", {"Sheet": cells_of(register())})
    with pytest.raises(InputError, match=r"components\.csv and components\.xlsx"):
        load(tmp_path)
