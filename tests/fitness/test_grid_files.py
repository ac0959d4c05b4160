"""Grids as people keep them; their bad rows; and what explain and the report show of them."""

import openpyxl
import pytest
from polars.testing import assert_frame_equal

from rbi_calc import InputError
from rbi_schemas.settings import Source
from rbi_tasks.ingest.layout.contents import tables_held
from rbi_tasks.ingest.loading.fetch import single_table
from rbi_tasks.review.explain import explain
from support.browser import page
from support.commands import rbi_here
from support.studies import latest, load, run, table, write

REGISTER = (
    "component_id,component_type,material_spec,service_start_date,thickness_mm,inside_diameter_mm,"
    "design_pressure_mpa,allowable_stress_mpa,joint_efficiency,design_temperature_c,"
    "operating_temperature_c,corrosion_rate_mm_y,future_loss_mm,ffs_conditions_met\n"
    "V-1,DRUM,SA-516-70,2006-12-01,19.05,1219.2,2.0684,137.9,0.85,50,40,0.2,2.54,yes\n"
)
AREAS = "component_id,area_id,date,discontinuity_distance_mm\nV-1,LTA-1,2026-06-01,900\n"
AXIAL = (0, 25.4, 50.8)
AROUND = (0, 50.8, 101.6, 152.4)
WALLS = ((19.05, 19.05, 19.05, 19.05), (19.05, 7.62, 12.7, 19.05), (19.05, 15.24, 17.78, 19.05))
POINTS = [(x, y, WALLS[i][j]) for i, x in enumerate(AXIAL) for j, y in enumerate(AROUND)]
LABELS = "Component:,V-1\nArea:,LTA-1\n"


def block(corner, *, turned=False, scale=1.0, before=""):
    side, top, walls = (
        (AROUND, AXIAL, zip(*WALLS, strict=True)) if turned else (AXIAL, AROUND, WALLS)
    )
    lines = [[corner, *(f"{position / scale:g}" for position in top)]]
    for position, line in zip(side, walls, strict=True):
        lines.append([before + f"{position / scale:g}", *(f"{wall / scale:g}" for wall in line)])
    return "".join(",".join(line) + "\n" for line in lines)


FORMS = {
    "long": "Tag,LTA,Axial (mm),Circumferential (mm),Reading (mm)\n"
    + "".join(f"V-1,LTA-1,{x},{y},{wall}\n" for x, y, wall in POINTS),
    "labelled": LABELS + block("axial mm \\ around mm"),
    "turned": LABELS + block("Circumferential / Axial (mm)", turned=True),
    "in inches": "Tag: V-1\nLTA: LTA-1\nUnits: in\n\n" + block("Longitudinal", scale=25.4),
    "titled over its top": LABELS + "Thickness (mm)\n,Axial position\n" + block("", turned=True),
    "in words": LABELS
    + "All in mm; rows are axial\n"
    + block("")
    + "Minimum,19.05,7.62,12.7,19.05\n",
    "with its names on each row": block("component_id,area_id,axial_mm", before="V-1,LTA-1,"),
    "under a remark": LABELS + "Axial distance from top tangent line\n" + block("axial mm"),
    "with arrows": LABELS + "Units: mm\n" + block("Axial → Circ ↓", turned=True),
    "in a part of the plant": "Tag:,V-1\nLTA:,LTA-1\nArea:,Crude unit\n" + block("axial mm"),
    "with positions in metres": LABELS
    + "Thickness (mm)\naxial (m) \\ around (mm),0,50.8,101.6,152.4\n"
    + "".join(f"{x / 1000},{','.join(map(str, WALLS[i]))}\n" for i, x in enumerate(AXIAL)),
    "with decimal commas": (LABELS + block("axial_mm")).replace(",", ";").replace(".", ","),
}


def study(folder, grids, areas=AREAS, toml=None):
    return write(folder, toml, components=REGISTER, thin_areas=areas, thin_area_readings=grids)


def points(folder, area="LTA-1"):
    rows = (
        load(folder).inputs.records["thin_area_readings"].filter(component_id="V-1", area_id=area)
    )
    return sorted(
        tuple(round(n, 6) for n in row)
        for row in rows[["axial_mm", "around_mm", "thickness_mm"]].rows()
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(tmp_path, form):
    assert points(study(tmp_path, FORMS[form])) == POINTS
    assert load(tmp_path).findings.filter(severity="error").is_empty()


def test_several_blocks_on_one_sheet(tmp_path):
    second = "\nArea:,LTA-2\n" + block("").replace("7.62", "9")
    study(tmp_path, FORMS["labelled"] + second, AREAS + "V-1,LTA-2,2026-06-01,900\n")
    assert points(tmp_path) == POINTS
    assert (25.4, 50.8, 9) in points(tmp_path, "LTA-2")


@pytest.mark.parametrize(
    ("grids", "message"),
    [
        (LABELS + block("mm"), "does not say which way its grid lies"),
        (LABELS + block("axial"), "unit"),
        (LABELS + block("axial mm \\ around deg"), "row 3: the grid's positions are angles"),
        (LABELS + "Near circumferential weld\n" + block("mm"), "does not say which way"),
        (LABELS + "Columns are axial\n" + block("axial mm"), "disagree on which way"),
        (LABELS + "Metal loss (mm)\n" + block("axial mm"), "titled as a loss"),
        (LABELS + "axial mm,1,2,3\n1,9,9,9\n2,9,8,9\n", "numbers of its rows and columns"),
        (FORMS["labelled"] + "LTA-2\n" + block("axial mm"), "same names and positions"),
        (block("axial mm"), "lacks the required columns component_id, area_id"),
    ],
)
def test_what_a_block_leaves_unsaid_is_asked(tmp_path, grids, message):
    with pytest.raises(InputError, match=message):
        load(study(tmp_path, grids))


@pytest.mark.parametrize(
    "grids",
    [
        "axial mm,0,50,\n0,18,18,18\n50,18,18,2\n",
        "axial mm,0,50,1OO\n0,18,18,18\n50,18,18,2\n",
        "axial mm,0,50,100\n0,18,18,18\n50,18,18,18\n75a,,2,\n",
        "axial mm,0,50,100\n0,18,18,18\n25,,,\n50,18,18,18\n",
        "axial mm,0,50\n0,x,x\n50,x,x\n",
    ],
)
def test_no_cell_of_a_block_is_dropped_in_silence(tmp_path, grids):
    published = run(study(tmp_path, LABELS + grids))
    errors = table(published, "findings").filter(severity="error", table="thin_area_readings")
    assert errors.height
    assert table(published, "fitness")["provisional"].all()


def test_inches_with_no_leading_zero_and_as_fractions(tmp_path):
    study(tmp_path, LABELS + "axial (in),0,1/2,1\n0,.75,.75,.75\n.5,.75,.1,.75\n")
    assert (12.7, 12.7, 2.54) in points(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "Tag,CML,Date,Thickness (mm)\nV-1,1,01.06.2015,9.5\nV-1,2,01.06.2015,9.4\n",
        "Tag,CML,Axial location,2015,2020,2025\nV-1,1,100,9.5,9.4,9.3\n",
        "Area: Crude unit\n,2015,2020,2025\n1,9.5,9.4,9.3\n",
        "Tag,Date,Circ band,0,90,180,270\nV-1,2020-01-01,1,9.5,9.4,9.3,9.5\n",
        "Tag,CML,Area,Date,Axial (mm),Circ (mm),Thickness (mm)\nV-1,1,Crude,2020-01-01,0,0,9\n",
        "Tag,Area,Type,Date,Min thickness (mm),Length (mm),Width (mm),Material\n"
        "V-1,Crude,DRUM,2020-01-01,5,900,80,CS\n",
    ],
)
def test_other_sheets_are_not_taken_for_thin_areas(text):
    held = tables_held(single_table(text.encode(), "export.csv", Source(), ("readings",)))
    assert not {"thin_areas", "thin_area_readings"} & set(held)


def test_bad_rows_are_named_and_leave_the_verdict_in_doubt(tmp_path):
    areas = AREAS + "V-1,LTA-2,2026-06-01,900\nV-9,LTA-1,2026-06-01,900\n"
    grids = FORMS["labelled"].replace("7.62", "7.6x") + "Area:,LTA-3\n" + block("")
    published = run(study(tmp_path, grids, areas))
    errors = table(published, "findings").filter(severity="error")
    named = set(errors.select("source", "row", "column", "code").rows())
    assert ("thin_area_readings.csv", 5, "thickness_mm", "unreadable_value") in named
    assert ("thin_area_readings.csv", 9, "area_id", "orphan") in named
    assert ("thin_areas.csv", 3, "min_thickness_mm", "missing_value") in named
    assert ("thin_areas.csv", 4, "component_id", "orphan") in named
    assert table(published, "fitness")["provisional"].to_list() == [True, True]
    assert table(published, "pof")["status"].item() == "incomplete"


def test_a_workbook_from_init_to_the_report(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets = {"Register": REGISTER, "LTAs": AREAS, "UT map": FORMS["turned"]}
    for name, text in sheets.items():
        sheet = book.create_sheet(name.replace("LTAs", "Thin areas"))
        for line in text.splitlines():
            cells = line.split(",")
            sheet.append([float(c) if c.replace(".", "").isdecimal() else c for c in cells])
    book.save(tmp_path / "vessel.xlsx")
    assert rbi_here("init", tmp_path / "own", "--from", tmp_path / "vessel.xlsx").returncode == 0
    published = run(tmp_path / "own")
    run(study(tmp_path / "plain", FORMS["long"]))
    assert_frame_equal(
        table(published, "fitness"), latest(tmp_path / "plain", "fitness").drop("run_id")
    )

    steps = {
        section.title.rpartition(", ")[2]: {row[0]: row[1] for row in section.rows}
        for section in explain(published, "V-1", [])
        if section.title.startswith("Fitness for service")
    }
    # (7.62 - 2.54) / (15.24 - 2.54), by the thinnest point on the grid's border
    assert steps["as a local thin area (Part 5)"]["thickness_ratio"] == "0.4"
    assert "averaging_length_mm" in steps["its thickness profiles (Part 4)"]

    with page() as tab:
        tab.goto((published.folder / "report.html").as_uri())
        tab.evaluate("showSheets(['V-1'])")
        picture = tab.locator("#pages .heat-map")
        assert picture.locator(".cell").count() == len(POINTS)
        heights = [
            float(point.split(",")[1])
            for point in picture.locator(".profile").get_attribute("points").split()
        ]
        assert heights[1] > heights[2] > heights[0]  # 7.62, 15.24 and 19.05 mm, from the top down
        tab.screenshot(path=tmp_path / "sheet.png", full_page=True)
