"""`rbi init --from`: a plant's own sheets to a mapping, which a run applies as it stands."""

import tomllib

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rbi_calc import InputError
from rbi_flows.first_trial import first_trial
from rbi_tasks.ingest.new_study.mapping_file import is_untouched, mapping_file, open_points
from rbi_tasks.ingest.new_study.survey import survey
from support import layouts
from support.calc import AS_OF
from support.commands import rbi_here
from support.studies import ROOT, edit, latest, load, register, run, table, write
from support.threads import THOROUGH


def init(folder, *files):
    folder.mkdir(exist_ok=True)
    text = mapping_file(survey(list(files), folder))
    (folder / "rbi.toml").write_text(text, encoding="utf-8")
    return text


SHAPES = st.builds(
    layouts.Shape,
    **dict.fromkeys(("two_part_id", "tag_once", "type_in_words", "group_titles"), st.booleans()),
    **dict.fromkeys(("title", "filler", "footnote", "dates_as_text"), st.booleans()),
    register=st.sampled_from(["whole", "split", "with_readings"]),
    readings=st.sampled_from(["long", "pairs", "groups", "dated_headers", "reports"]),
)


@settings(max_examples=30 if THOROUGH else 12)
@given(SHAPES)
def test_any_layout_of_one_plant_gives_that_plant(tmp_path_factory, shape):
    folder = tmp_path_factory.mktemp("layout")
    text = init(folder / "study", layouts.save(folder / "plant.xlsx", layouts.sheets(shape)))
    assert not [point for point in open_points(text) if point.startswith("DECIDE")]
    loaded = load(folder / "study")
    components = loaded.inputs.components
    readings = loaded.inputs.readings
    assert loaded.findings.filter(severity="error").is_empty()
    names = ["component_id", "component_type", "thickness_mm", "outside_diameter_mm"]
    names += [
        "service_start_date",
        "material_spec",
        "design_pressure_mpa",
        "operating_temperature_c",
    ]
    assert set(components[names].rows()) == {
        (f"{tag} {part}", kind, wall, diameter, *layouts.EQUIPMENT[tag][1:])
        for tag, part, kind, wall, diameter, _ in layouts.PARTS
    }
    owners = components["component_id"].gather(readings["_key"])
    assert sorted(zip(owners, *readings["cml_id", "date", "thickness_mm"], strict=True)) == sorted(
        (f"{tag} {part}", cml, day, wall)
        for tag, part, *_, cmls in layouts.PARTS
        for cml, walls in cmls.items()
        for day, wall in zip(layouts.SURVEYS, walls, strict=True)
    )


def test_the_tutorial_workbook_runs_with_no_edit(tmp_path):
    workbook = ROOT / "examples" / "consultant-workbook.xlsx"
    assert "DECIDE" not in rbi_here("init", tmp_path, "--from", workbook).stdout
    assert rbi_here("run", tmp_path, "--no-prefect", "--as-of", "2026-12-01").returncode == 0
    assert (tmp_path / "results" / "latest" / "report.html").exists()
    assert latest(tmp_path)["pof"].count() == 14
    assert latest(tmp_path, "cmls").height == 21
    boot = (
        latest(tmp_path, "cmls")
        .filter(component_id="V-101 Boot", cml_id="Interface")
        .row(0, named=True)
    )
    assert boot["first_thickness_mm"] == 11.2
    assert boot["last_thickness_mm"] == 7.4


UNCLEAR = (
    "Tag,CML,Date,Thickness,Previous Thickness,Inspector\n"
    "A,1,03/04/2020,9.5,9.8,QA\nB,1,05/06/2020,9.1,9.4,QA\n"
)


def test_all_that_is_open_is_marked_at_once_and_one_edit_settles_it(tmp_path):
    files = write(
        tmp_path / "files",
        components=register(2, "insulation_type", ["straw"]).replace("service_start_date", "Memo"),
        ut=UNCLEAR,
    )
    text = init(tmp_path, files / "components.csv", files / "ut.csv")
    points = "\n".join(open_points(text))
    for expected in (
        "DECIDE components.csv: no column gives service_start_date",
        'DECIDE ut.csv, column C "Date": "03/04/2020" could have its day or its month first',
        'DECIDE ut.csv, column D "Thickness": "9.5" has no unit',
        'CHECK ut.csv, column E "Previous Thickness": not read',
        'insulation_type that rbi cannot read, such as "straw"',
    ):
        assert expected in points
    assert "Inspector" not in points
    assert "# 9.5 | 9.1" in text
    with pytest.raises(InputError, match="service_start_date"):
        load(tmp_path)
    for old, new in {
        'service_start_date = "?"': "service_start_date = 2006",
        'date_format = "?"': 'date_format = "%m/%d/%Y"',
        'unit = "?"': 'unit = "mm"',
        '# "straw" = "?"': '"straw" = "fiberglass"',
    }.items():
        edit(tmp_path / "rbi.toml", old, new)
    loaded = load(tmp_path)
    assert [
        (str(day), wall) for day, wall in loaded.inputs.readings["date", "thickness_mm"].rows()
    ] == [
        ("2020-03-04", 9.5),
        ("2020-05-06", 9.1),
    ]
    assert loaded.findings.filter(severity="warning")["column"].to_list() == ["Previous Thickness"]


@pytest.fixture
def pinned(tmp_path):
    write(tmp_path, ut="Tag,Date,Actual (mm)\nA,2020-01-01,9\n")
    init(tmp_path, tmp_path / "components.csv", tmp_path / "ut.csv")
    return tmp_path


def test_a_pinned_column_may_move_and_a_new_one_is_not_guessed_at(pinned):
    write(pinned, ut="Tag,CML,Date,Actual (mm)\nA,7,2020-01-01,9\n")
    loaded = load(pinned)
    assert "cml_id" not in loaded.inputs.readings
    assert loaded.inputs.readings["thickness_mm"].to_list() == [9]
    assert loaded.findings.filter(severity="warning")["column"].to_list() == ["CML"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Tag,Date,Actual (in)\nA,2020-01-01,0.3\n", r'no longer has .* C "Actual \(mm\)"'),
        ("Tag,Date,Actual (mm)\nA,25/03/2020,9\n", "date_format"),
    ],
)
def test_a_pinned_source_that_changes_is_refused(pinned, content, cause):
    with pytest.raises(InputError, match=cause):
        load(write(pinned, ut=content))


def test_text_in_a_file_cannot_become_a_setting(tmp_path):
    hostile = 'x\n[study]\nname = ""y""\\'
    write(tmp_path, components=register(1, f'"{hostile}"', [f'"{hostile}"']))
    assert tomllib.loads(init(tmp_path, tmp_path / "components.csv"))["study"] == {}


def test_a_specification_under_material_leaves_no_strength_to_decide(tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text(
        "Tag,Type,Service Start,Material,Thickness (mm),OD (mm),Design Pressure (barg),"
        "Temperature (C)\nV-1,DRUM,2006-03-01,SA-516-70,12,1100,9,55\n",
        encoding="utf-8",
    )
    init(tmp_path / "study", path)
    assert load(tmp_path / "study").inputs.components["material_spec"].to_list() == ["SA-516-70"]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("ut", "Tag,Date,Thickness (mm)\nA,2020-01-01,9\n", "readings"),
        ("ut", "Tag,Date,Effectiveness,Mechanism\nA,2020-01-01,B,thinning\n", "inspections"),
        ("ut", "Bundle ID,Date,Thickness (mm)\nA,2020-01-01,2\n", "bundle_inspections"),
        ("bundle surveys", "Tag,Date,Thickness (mm)\nA,2020-01-01,2\n", "bundle_inspections"),
        ("shop", "Tag,Date,Effectiveness,Pop pressure (barg)\nA,2020-01-01,A,9\n", "relief_tests"),
    ],
)
def test_a_components_record_is_not_taken_for_a_bundles_or_a_valves(
    tmp_path, name, content, expected
):
    write(tmp_path, **{name: content})
    text = init(tmp_path, tmp_path / "components.csv", tmp_path / f"{name}.csv")
    assert set(tomllib.loads(text)["sources"]) == {"components", expected}


VESSELS = [line.split(",") for line in register(2).splitlines()]


def workbook(folder, hidden=(), **sheets):
    path = layouts.save(folder / "plant.xlsx", sheets)
    book = openpyxl.load_workbook(path)
    for name in hidden:
        book[name].sheet_state = "hidden"
    book.save(path)
    return path


def test_a_hidden_register_is_laid_out_and_read_once_it_is_named(tmp_path):
    path = workbook(tmp_path, ["Vessels"], Cover=[["Survey pack"]], Vessels=VESSELS)
    assert "--sheet Vessels" in rbi_here("init", tmp_path, "--from", path).stdout
    text = (tmp_path / "rbi.toml").read_text(encoding="utf-8")
    assert "sources" not in tomllib.loads(text)
    assert '# sheet = "Vessels"' in text
    assert '# sheet = "Cover"' in text
    again = rbi_here("init", tmp_path, "--from", path, "--sheet", "vessels")
    assert "2 of 2 would be computed" in again.stdout
    assert load(tmp_path).inputs.components.height == 2


def test_settings_that_were_edited_are_never_replaced(tmp_path):
    path = workbook(tmp_path, ["Vessels"], Cover=[["Survey pack"]], Vessels=VESSELS)
    text = init(tmp_path, path)
    assert is_untouched(text)
    assert not is_untouched(text.replace("# name =", "name ="))
    assert not is_untouched(mapping_file(survey([path], tmp_path, ["Vessels"])))


def test_a_sheet_that_is_not_there_is_named_with_those_that_are(tmp_path):
    with pytest.raises(InputError, match=r'"Vesels".*Vessels'):
        survey([workbook(tmp_path, Vessels=VESSELS)], tmp_path, ["Vesels"])


def test_a_layout_that_is_commented_out_is_sound_once_the_marks_are_off(tmp_path):
    odd = [["Kennung", "Tag der Messung", "Rest"], ["A", "2020-01-20", 9]]
    text = init(tmp_path, workbook(tmp_path, Vessels=VESSELS, Messung=odd))
    assert "CHECK plant.xlsx [Messung]: not read" in open_points(text)[0]
    block = next(part for part in text.split("\n\n") if "[Messung]" in part)
    (sources,) = tomllib.loads("\n".join(line[2:] for line in block.splitlines()[1:]))[
        "sources"
    ].values()
    assert [column["header"] for column in sources[0]["layout"].values()] == odd[0]


def test_a_forms_lists_of_choices_are_no_register(tmp_path):
    choices = [
        ["Part", "Type", "Material", "Unit"],
        ["Shell", "Drum", "SA-516-70", "10"],
        ["Head", "Column"],
        ["Boot"],
    ]
    text = init(tmp_path, workbook(tmp_path, Data=VESSELS, Choices=choices))
    assert [source["sheet"] for source in tomllib.loads(text)["sources"]["components"]] == ["Data"]


def test_each_register_of_other_items_is_asked_for_what_it_lacks(tmp_path):
    header, first, second = ([*row[:3], *row[4:]] for row in VESSELS)
    text = init(tmp_path, workbook(tmp_path, North=[header, first], South=[header, second]))
    assert sum("no column gives service_start_date" in point for point in open_points(text)) == 2


def test_the_trial_counts_what_a_run_computes_and_names_the_causes_of_later_rounds(tmp_path):
    lines = register(8).splitlines()
    lines[1] = lines[1].replace(",10,200,", ",1O,200,").replace(",0.1,50", ",,50")
    lines[2] = lines[2].replace(",200,5,", ",200,,")
    write(tmp_path, components="\n".join(lines) + "\n")
    trial = first_trial(tmp_path, init(tmp_path, tmp_path / "components.csv"), AS_OF)
    assert trial.computed == 6
    assert trial.total == 8
    assert table(run(tmp_path), "pof")["pof"].count() == 6
    assert set(trial.errors["component_id", "column"].rows()) == {
        ("A", "thickness_mm"),
        ("A", "corrosion_rate_mm_y"),
        ("B", "design_pressure_mpa"),
    }
