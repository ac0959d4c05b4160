import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rbi_calc import InputError
from support.studies import HEADER, ROW, edit, latest, load, register, run, table, write


def spoil(column, value):
    cells = ROW.format("B").split(",")
    cells[HEADER.split(",").index(column)] = value
    return "Title\n\n" + register().replace(ROW.format("B"), ",".join(cells))


@pytest.mark.parametrize(
    ("column", "value", "cure"),
    [
        ("thickness_mm", "NaN", "must be a number above 0"),
        ("design_pressure_mpa", "inf", "must be a number"),
        ("thickness_mm", "", "Fill in thickness_mm"),
        ("service_start_date", "2020-02-30", "YYYY-MM-DD"),
        ("service_start_date", "1900-01-05", "1901 to 2200"),
        ("service_start_date", "2030-01-01", "after the assessment date"),
        ("yield_strength_mpa", "500", "above tensile_strength_mpa"),
        ("material", "carbn steel", "Did you mean carbon_steel?"),
        ("corrosion_rate_mm_y", "", "no corrosion rate"),
    ],
)
def test_a_bad_row_is_set_aside_and_the_rest_is_computed(tmp_path, column, value, cure):
    published = run(write(tmp_path, components=spoil(column, value)))
    errors = table(published, "findings").filter(severity="error")
    assert errors.select("source", "row", "column", "component_id").rows() == [
        ("components.csv", 5, column, "B")
    ]
    assert cure in errors["message"][0]
    pof = table(published, "pof")
    assert pof.select(
        "component_id", pl.col("status") == "rejected", pl.col("pof").is_null()
    ).rows() == [(tag, tag == "B", tag == "B") for tag in "ABCD"]
    assert (
        pof.filter(component_id="B").select(pl.col("^(df|pof)_.*$")).null_count().row(0)
        == (1,) * 13
    )


def test_a_duplicate_id_rejects_the_component_once_and_names_both_rows(tmp_path):
    published = run(write(tmp_path, components=register() + ROW.format("B")))
    assert table(published, "findings").filter(code="duplicate_id")["row"].to_list() == [3, 6]
    assert table(published, "pof").filter(component_id="B")["status"].to_list() == ["rejected"]


def test_a_line_with_a_cell_too_many_is_not_read_askew(tmp_path):
    loaded = load(
        write(
            tmp_path,
            readings="component_id,date,thickness_mm\nA,2020-01-01,9,5\nB,2020-01-01,9.5\n",
        )
    )
    assert loaded.inputs.readings.height == 1
    assert loaded.findings.filter(severity="error")["code"].to_list() == ["too_many_cells"]


def test_an_unknown_column_gets_a_suggestion(tmp_path):
    found = load(write(tmp_path, components=register(extra="h2s_pmm", values=["5"]))).findings
    assert "Did you mean h2s_ppm?" in found.filter(code="unknown_column")["message"][0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            register().replace("service_start_date", "notes"),
            "lacks the required column service_start_date",
        ),
        (register().replace("operating_temperature_c", "notes"), "operating_temperature_c"),
        (HEADER, "no components"),
        (register().replace("PIPE-8", "PIPE-9", 2), "2 of 4 components are rejected"),
        (register().replace(",0.1,", ",,", 2), "2 of 4 components are rejected"),
    ],
    ids=["column", "temperature", "empty", "rejects", "uncomputable"],
)
def test_a_refused_load_leaves_the_earlier_results_alone(tmp_path, content, cause):
    first = run(write(tmp_path))
    with pytest.raises(InputError, match=cause):
        run(write(tmp_path, components=content))
    assert (
        [path.name for path in (tmp_path / "results" / "runs").iterdir()]
        == [first.id]
        == latest(tmp_path)["run_id"].unique().to_list()
    )


def mostly(good, *bad):
    return st.sampled_from([good] * 3 + list(bad))


ROWS = st.lists(
    st.tuples(
        mostly("A", "B", "nobody", ""),
        mostly("2020-01-01", "2001-01-01", "2030-01-01", "soon", ""),
        mostly("9", "0", "50", "x", "nan", ""),
    ),
    min_size=4,
    max_size=9,
)


@given(ROWS)
def test_each_reading_is_used_or_has_a_finding(tmp_path_factory, rows):
    lines = "".join(
        f"{tag},{number},{day},{wall}\n" for number, (tag, day, wall) in enumerate(rows, start=2)
    )
    published = run(
        write(
            tmp_path_factory.mktemp("rows"),
            components=spoil("thickness_mm", "-1"),
            readings="component_id,cml_id,date,thickness_mm\n" + lines,
        )
    )
    used = set(table(published, "cmls")["cml_id"].cast(int))
    explained = set(table(published, "findings").filter(table="readings")["row"].drop_nulls())
    assert used == {
        number for number, row in enumerate(rows, start=2) if row == ("A", "2020-01-01", "9")
    }
    assert explained == set(range(2, len(rows) + 2)) - used


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (
            "[study]\nmanagment_score = 72",
            "study.managment_score: There is no such option. Did you mean management_score?",
        ),
        ("[study]\nmanagement_score = 720", "from 0 to 100"),
        ("[plan]\nyears = 'ten'", "plan.years"),
        ("[sources.readings]\npath = 'nowhere/*.csv'", "No file matches"),
        ("[sources.reading]\npath = 'a.csv'", "Did you mean readings?"),
        ("[factors]\npriors = { low = [0.5, 0.5, 0.5] }", "add up to 1"),
        ("[schedule]\ntimezone = 'Mars'", "time zone"),
        ("[study\n", "line 1"),
    ],
)
def test_a_bad_option_names_its_place_and_cure(tmp_path, toml, message):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path, toml))


def test_the_owners_dnv_curves_are_read_and_checked(tmp_path):
    write(
        tmp_path,
        '[study]\nmethods = ["dnv_g101"]',
        components=register(1, "product_service_code", ["DS"]),
        dnv_figure_a4="temperature_c;pof_at_1_mm\n0;0,1\n100;0,3\n",
    )
    published = run(tmp_path)
    assert table(published, "dnv").filter(mechanism="mic")["pof"][0] == pytest.approx(0.02)
    assert table(published, "pof")["pof"].to_list() == [None]
    edit(tmp_path / "dnv_figure_a4.csv", "0,3", "-3")
    with pytest.raises(InputError, match=r"dnv_figure_a4\.csv, row 3"):
        run(tmp_path)
