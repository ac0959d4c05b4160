"""The plan, the comparison, the explanation and the export, on whole studies."""

import shutil
from datetime import date

import openpyxl
import polars as pl
import pytest
from pytest import approx

from rbi_calc import InputError
from rbi_tasks.review.explain import explain
from rbi_tasks.review.export import export
from rbi_tasks.review.field_pack.writing import write_field_pack
from rbi_tasks.store.runs import find_run
from support.studies import (
    ROOT,
    ROW,
    append,
    copy_example,
    edit,
    latest,
    register,
    run,
    table,
    write,
)


def test_doing_the_schedule_gives_the_planned_df(tmp_path, refinery):
    plan = table(refinery[1], "plan")
    schedule = table(refinery[1], "schedule")
    work = schedule.filter("funded", pl.col("component_id").is_in(plan["component_id"].implode()))
    done = work.filter(action="inspect").select(
        "component_id", "mechanism", "effectiveness", date="planned_date"
    )
    assert done.height > 15
    history = pl.read_csv(copy_example(tmp_path) / "inspections.csv", infer_schema=False)
    pl.concat([history, done.drop_nulls().cast(pl.String)], how="diagonal").write_csv(
        tmp_path / "inspections.csv"
    )
    both = plan.join(work.filter(action="repair_or_replace"), on="component_id", how="anti").join(
        table(run(tmp_path, plan["plan_date"][0]), "pof"), on="component_id"
    )
    assert dict(both["component_id", "df_total"].rows()) == approx(
        dict(both["component_id", "df_plan_with"].rows()), rel=1e-9
    )


def test_roll_ups_add_frequencies_and_count_what_they_leave_out(refinery):
    tanks = table(refinery[1], "pof").filter(unit="Tank farm")
    row = table(refinery[1], "rollups").filter(level="unit", name="Tank farm").row(0, named=True)
    assert row["components"] == 10
    assert row["rejected"] == 1
    assert row["financial_risk"] == approx((tanks["pof"] * tanks["cof_financial"]).sum())
    assert row["pof"] == approx(tanks["pof"].sum())
    assert row["area_risk"] == approx((tanks["pof"] * tanks["cof_area_m2"]).sum())


def test_new_process_samples_move_the_rate_the_pof_and_the_due_date(tmp_path):
    components = (
        register(2, "loop_id,driver", ["L,none", "M,none"])
        .replace(",0.1,", ",,")
        .replace("carbon_steel", "cr9")
    )
    samples = (
        "loop_id,date,operating_temperature_c,sulfur_pct,tan_mg_koh_g,velocity_m_s\n"
        "L,2026-01-01,310,0.5,0.1,2\nM,2026-01-01,310,0.5,0.1,2\n"
    )
    before = run(write(tmp_path, "[plan]\nyears = 30", components=components, process=samples))
    append(tmp_path / "process.csv", "L,2026-11-01,350,2.5,,\n")
    after = run(tmp_path)
    for name, column in (("corrosion_rates", "rate_mm_y"), ("pof", "pof")):
        a, b = table(after, name)[column]
        a_then, b_then = table(before, name)[column]
        assert a > a_then
        assert b == b_then
    now = table(after, "schedule").filter(component_id="A", basis="df")["due_date"].min()
    then = table(before, "schedule").filter(component_id="A", basis="df")["due_date"].min()
    assert now < then
    ((tag, cause),) = table(after, "changes").select("component_id", "cause").rows()
    assert tag == "A"
    assert (
        "operating_temperature_c changed (310 -> 350); sulfur_pct changed (0.5 -> 2.5); "
        "calculated corrosion rate" in cause
    )


def test_each_change_has_its_cause(tmp_path):
    inspections = "component_id,date,mechanism,effectiveness\n"
    readings = "component_id,date,thickness_mm\nH,2020-01-01,9\n"
    first = run(write(tmp_path, components=register(9), inspections=inspections, readings=readings))
    assert table(first, "changes").is_empty()
    write(
        tmp_path,
        components=register(10),
        inspections=inspections + "A,2025-01-01,thinning,A\n",
        readings=readings.replace(",9", ",8") + "B,2025-01-01,7\n",
    )
    for tag, row in (
        ("C", ROW.format("C").replace(",10,", ",9,")),
        ("D", ROW.format("D").replace(",10,", ",,")),
        ("E", ""),
    ):
        edit(tmp_path / "components.csv", ROW.format(tag), row)
    assert dict(table(run(tmp_path), "changes").select("component_id", "cause").rows()) == {
        "A": "a new inspection",
        "B": "a new reading",
        "C": "thickness_mm changed (10 -> 9)",
        "D": "newly rejected",
        "E": "removed",
        "H": "a changed reading",
        "J": "added",
    }
    assert table(run(tmp_path), "changes").is_empty()
    later = run(
        write(tmp_path, "[study]\nmanagement_score = 50", components=None), date(2027, 12, 1)
    )
    assert set(table(later, "changes")["cause"]) == {
        "option management_score changed (unset -> 50.0); time passing (365 days)"
    }


def test_a_dnv_change_shows_apart_from_the_api_one(tmp_path):
    run(copy_example(tmp_path, "platform"))
    edit(tmp_path / "components.csv", ",46,", ",20,")
    row = table(run(tmp_path), "changes").row(0, named=True)
    assert row["component_id"] == "27-PV-2002"
    assert row["dnv_pof_before"] == 1
    assert row["cause"] == "stress_range_mpa changed (46 -> 20)"
    assert row["df_before"] == row["df_after"]


def text_of(sections):
    return "\n".join(
        [
            *(f"{s.title}\n{s.note}" for s in sections),
            *(" | ".join(row) for s in sections for row in s.rows),
        ]
    )


def test_explain_gives_inputs_screens_steps_and_credit(refinery):
    text = text_of(explain(refinery[1], "10-P-102", []))
    for line in (
        "thickness_mm | 12.7 mm | components.csv, row 4",
        "ph | 6.2 | process.csv, row 2",
        "yield_strength_mpa | 240 MPa | material_spec",
        "caustic | applies only where caustic is present",
        "f_ip | 3 | Factor for injection points | Eq. 2.20",
        "not counted: it is older than the starting thickness",
        "hcl | 0.5334 | local",
    ):
        assert line in text


def test_every_kind_of_example_component_can_be_explained_as_published(refinery, tmp_path):
    for published in (refinery[1], run(copy_example(tmp_path, "platform"))):
        kinds = ["governing_mechanism", "status"]
        for tag in table(published, "pof").unique(kinds, keep="first")["component_id"]:
            text = text_of(explain(published, tag, []))
            assert "published a POF of" not in text
            assert "df_total" in text or "This is not a number" in text or "retired" in text


def test_a_what_if_gives_what_a_run_would_and_touches_nothing(tmp_path):
    published = run(write(tmp_path, process="component_id,operating_temperature_c\nA,60\n"))
    answer = text_of(explain(published, "A", ["thickness_in=0.5", "operating_temperature_f=392"]))
    assert published.altered_files() == []
    real = run(
        write(
            tmp_path,
            components=register().replace(",10,", ",12.7,"),
            process="component_id,operating_temperature_c\nA,200\n",
        )
    )
    assert f"-> {table(real, 'pof')['pof'][0]:.4g} per year" in answer


@pytest.mark.parametrize(
    ("tag", "change", "message"),
    [
        ("10-P102", [], "Did you mean 10-P-102"),
        ("10-P-102", ["pwth=yes"], "Did you mean pwht"),
        ("10-P-102", ["ph=15"], "up to 14"),
        ("10-P-102", ["thickness=5"], "thickness_mm"),
    ],
)
def test_explain_refuses_clearly(refinery, tag, change, message):
    with pytest.raises(InputError, match=message):
        explain(refinery[1], tag, change)


def test_export_keeps_text_converts_units_and_continues_long_tables(tmp_path):
    texts = ["=1+1", "http://example.invalid", "<r>&</r>", "007"]
    published = run(write(tmp_path, components=register(4, "description", texts)))
    export(
        published,
        path := tmp_path / "out.xlsx",
        us_units=True,
        progress=lambda *_: None,
        sheet_rows=20,
    )
    book = openpyxl.load_workbook(path)

    def column(sheet, name):
        return next(cells[1:] for cells in book[sheet].columns if cells[0].value == name)

    assert [
        (cell.value, cell.data_type, cell.hyperlink) for cell in column("POF", "description")
    ] == [(text, "s", None) for text in texts]
    assert column("Damage factors", "rate_mpy")[0].value == approx(0.1 / 0.0254)
    assert [len(column(sheet, "date")) for sheet in ("Forecast", "Forecast 2", "Forecast 3")] == [
        20,
        20,
        4,
    ]


def test_a_result_of_format_1_still_opens_whole(tmp_path):
    study = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "study")
    stored = find_run(study / "results")
    assert stored.manifest["format_version"] == 1
    assert stored.altered_files() == []
    text = text_of(explain(stored, "P-1", []))
    assert "thickness_mm | 10 mm | components.csv, row 2" in text
    assert "DNV-RP-G101: Corrosion in water" in text
    export(stored, tmp_path / "out.xlsx", us_units=False, progress=lambda *_: None)
    assert len(list(openpyxl.load_workbook(tmp_path / "out.xlsx")["POF"].rows)) == 4
    later = run(study, date(2027, 12, 1))
    assert later.manifest["previous_run_id"] == stored.id
    assert all("time passing (365 days)" in cause for cause in table(later, "changes")["cause"])
    assert table(later, "changes").height == 2


def test_a_result_of_release_0_2_opens_with_its_added_tables(tmp_path):
    study = shutil.copytree(ROOT / "tests" / "stored" / "release-0.2", tmp_path / "study")
    stored = find_run(study / "results")
    assert stored.manifest["product_version"] == "0.2.0"
    assert stored.altered_files() == []
    for tag in ("P-1", "V-1", "B-1"):
        assert "Schedule" in [section.title for section in explain(stored, tag, [])]
    export(stored, tmp_path / "out.xlsx", us_units=False, progress=lambda *_: None)
    sheets = openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames
    assert {"Work list", "Budget", "Relief devices", "Bundles"} <= set(sheets)
    assert write_field_pack(stored, tmp_path / "pack.xlsx", unit=None, until=None, us_units=False)
    later = run(study, date(2027, 12, 1))
    assert later.manifest["previous_run_id"] == stored.id
    assert "P-1" in table(later, "changes")["component_id"]


def test_a_what_if_shows_the_dnv_pof_before_and_after(tmp_path):
    published = run(write(tmp_path, '[study]\nmethods = ["dnv_g101"]'))
    what_if = explain(published, "A", ["operating_temperature_c=-10"])[1]
    name, before, after = what_if.rows[0]
    # Frozen bare steel is insignificant (Table A-7).
    assert name == "external_corrosion"
    assert float(before) > 0.1
    assert float(after) == 1e-5


@pytest.mark.parametrize(("velocity", "equation"), [("", "Eq. 2.3"), ("9", "Eq. 2.2")])
def test_explain_names_the_equation_that_gave_the_total(tmp_path, velocity, equation):
    columns = "external_type,amine_type,amine_solution,velocity_m_s"
    published = run(
        write(tmp_path, components=register(1, columns, [f"local,mdea,lean,{velocity}"]))
    )
    (total,) = (section for section in explain(published, "A", []) if section.title == "Total")
    assert {name: clause for name, _, clause in total.rows}["df_total"].startswith(equation)


def test_explain_quotes_an_input_as_it_was_given(tmp_path):
    published = run(
        write(tmp_path, components=register(1, "critical_exposure_temperature_c", ["60"]))
    )
    assert "critical_exposure_temperature_c | 60 C" in text_of(explain(published, "A", []))


def test_explain_gives_each_cmls_life_and_the_row_behind_the_start(tmp_path):
    readings = "component_id,cml_id,date,thickness_mm\nA,N,2022-12-01,9\nA,N,2026-12-01,8\n"
    text = text_of(
        explain(
            run(write(tmp_path, components=register(1, "t_min_mm", ["6"]), readings=readings)),
            "A",
            [],
        )
    )
    assert "8 | 6 | given | 0.25 | long_term | 8 | measured | API 570 | 2030-12-01" in text
    assert "start_source | readings.csv, row 3" in text


def test_diff_ranks_a_fall_with_a_rise_and_shows_a_moved_date(tmp_path):
    run(write(tmp_path, components=register(3, "fatigue_df", ["900", "0", "0"])))
    changed = write(
        tmp_path, "[plan]\ndf_target = 1", components=register(3, "fatigue_df", ["0", "50", "0"])
    )
    changes = table(run(changed), "changes")
    assert changes["component_id"].to_list()[:2] == ["A", "B"]
    run(write(tmp_path, "[plan]\ndf_target = 1e5", components=None))
    moved = latest(tmp_path, "changes").row(0, named=True)
    # Under so high a target, only the thickness survey is left.
    assert moved["df_before"] == moved["df_after"]
    assert moved["action_after"] == "inspect"
    assert moved["due_date_after"] > moved["due_date_before"]
