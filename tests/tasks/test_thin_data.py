"""A line list and a few surveys, taken to a work list."""

import tomllib

import polars as pl
import pytest
from pytest import approx

from rbi_calc import InputError
from rbi_calc.inputs.services import fluid_of
from rbi_flows.first_trial import first_trial
from rbi_tasks.ingest.new_study.mapping_file import mapping_file, open_points
from rbi_tasks.ingest.new_study.survey import survey
from rbi_tasks.report.to_do import things_to_do
from support.calc import AS_OF
from support.layouts import save
from support.sound_unit import SERVICES, write_sound_unit
from support.studies import load, register, run, table, write

PARTS = 140


@pytest.fixture(scope="module")
def settings_text(tmp_path_factory):
    folder = write_sound_unit(tmp_path_factory.mktemp("unit"), parts=PARTS)
    text = mapping_file(survey([folder / "components.csv", folder / "readings.csv"], folder))
    (folder / "rbi.toml").write_text(text, encoding="utf-8")
    return folder, text


@pytest.fixture(scope="module")
def sound(settings_text):
    return run(settings_text[0])


def test_a_sound_unit_is_not_condemned(sound):
    pof = table(sound, "pof")
    due_now = table(sound, "schedule").filter(pl.col("due_date") <= AS_OF)
    warnings = table(sound, "findings").filter(severity="warning")
    assert pof["pof"].count() == PARTS
    assert set(due_now["action"]) <= {"inspect"}
    assert not pof["ffs_required"].any()
    assert pof["cof_area_m2"].count() >= 0.9 * PARTS
    assert warnings.height < PARTS / 4
    assert warnings.filter(code="accelerating").height <= 0.05 * PARTS


def test_each_service_gets_an_entry_with_a_fluid_its_questions_and_no_rate(settings_text):
    entries = tomllib.loads(settings_text[1])["services"]
    assert set(entries) == set(SERVICES)
    assert all(set(entry) == {"representative_fluid"} for entry in entries.values())
    asked = " ".join(open_points(settings_text[1]))
    assert '"Sour water": Wet H2S' in asked
    assert '"Lean amine": Amine' in asked
    assert '"Caustic": Caustic' in asked
    assert "Diesel" not in asked


@pytest.mark.parametrize(
    ("service", "fluid"),
    [
        ("Sour water", "water"),
        ("Lean amine", "acid_caustic"),
        ("Desalted crude", "c17_c25"),
        ("Gas oil", "c17_c25"),
        ("Fuel gas to crude heater", "c1_c2"),
        ("Instrument air", None),
        ("Product X", None),
        ("Chlorine gas", "chlorine"),
        ("Hydrogen chloride", "hcl"),
        ("Bromine gas", None),
        ("Unstabilized condensate", "c6_c8"),
        ("Steam condensate", "water"),
        ("HC/water", None),
    ],
)
def test_a_services_name_suggests_its_fluid(service, fluid):
    assert fluid_of(service) == fluid


@pytest.mark.parametrize(
    ("service", "water_present", "asked"),
    [
        ("Sour water", "yes", {"h2s_ppm"}),
        ("Sour gas", "no", set()),
        ("Amine (rich)", "", {"h2s_ppm", "amine_type"}),
        ("Sodium hydroxide", "", {"caustic_pct"}),
        ("Hydrogen feed", "", {"h2_partial_pressure_mpa"}),
        ("Hydrogen peroxide", "", set()),
    ],
)
def test_a_services_question_stands_until_it_is_answered(tmp_path, service, water_present, asked):
    text = register(1, "service,water_present", [f"{service},{water_present}"])
    found = table(run(write(tmp_path, components=text)), "findings")
    assert set(found.filter(code="service_question")["column"]) - {"toxic_fluid"} == asked


def test_a_services_value_never_stands_against_what_a_line_says(tmp_path):
    toml = '[services.Feed]\nrepresentative_fluid = "water"\nph = 7\n'
    toml += 'toxic_fluid = "h2s"\ntoxic_pct = 0.1\n'
    cells = ["Feed,,,", "Feed,propane,,", "Feed,,acidic,", "Feed,,,chlorine"]
    text = register(4, "service,stream_id,ph,toxic_fluid", cells)
    rows = load(write(tmp_path, toml, components=text)).inputs.components
    assert rows["representative_fluid", "ph", "toxic_fluid", "toxic_pct"].rows() == [
        ("water", 7, "h2s", 0.1),
        (None, 7, None, None),
        ("water", None, "h2s", 0.1),
        ("water", 7, "chlorine", None),
    ]


def test_a_stream_number_with_no_composition_takes_nothing_from_a_line(tmp_path):
    toml = '[services."Sour gas"]\nrepresentative_fluid = "c1_c2"\n'
    toml += 'toxic_fluid = "h2s"\ntoxic_pct = 10\n'
    cells = ["Sour gas,,", "Sour gas,101,", "Sour gas,101,c1_c2", "Sour feed,101,c1_c2"]
    text = register(4, "service,stream_id,representative_fluid", cells)
    published = run(write(tmp_path, toml, components=text))
    plain, *numbered, _ = table(published, "consequence").sort("component_id")["toxic_area_m2"]
    assert plain > 0
    assert numbered == [plain, plain]
    asked = table(published, "findings").filter(code="service_question", column="toxic_fluid")
    assert asked["component_id"].to_list() == ["D"]


def test_a_services_values_fill_its_lines_and_a_lines_own_cell_wins(tmp_path):
    toml = '[services."Sour water"]\nph = 6\nh2s_ppm = 500\nmax_temperature_f = 212\n'
    text = register(3, "service,ph", ["SOUR WATER,", "Sour water,8", "Diesel,"])
    rows = load(write(tmp_path, toml, components=text)).inputs.components
    assert rows["ph", "h2s_ppm"].rows() == [(6, 500), (8, 500), (None, None)]
    assert rows["max_temperature_c"].to_list() == approx([100, 100, None])


@pytest.mark.parametrize("entry", ["ph = 99", 'pwht = "perhaps"', "colour = 1"])
def test_a_wrong_value_of_a_service_is_refused_by_its_name(tmp_path, entry):
    write(tmp_path, f"[services.Brine]\n{entry}", components=register(1, "service", ["Brine"]))
    with pytest.raises(InputError, match=r'services\."Brine"'):
        load(tmp_path)


@pytest.mark.parametrize("wall", ["9.5", "0.37"])
def test_the_trial_run_counts_on_readings_whose_unit_is_open(tmp_path, wall):
    rows = "".join(f"{tag},1,2020-01-20,{wall}\n" for tag in "ABC")
    without_rates = register(3).replace(",0.1,50", ",,50")
    write(tmp_path, components=without_rates, readings="Tag,CML,Date,Thickness\n" + rows)
    text = mapping_file(survey(sorted(tmp_path.glob("*.csv")), tmp_path))
    trial = first_trial(tmp_path, text, AS_OF)
    assert 'unit = "?"' in text
    assert trial.computed == 3
    assert trial.total == 3
    assert trial.blocks == []


def test_init_asks_for_a_workbooks_unit_and_leaves_out_a_sheet_of_deleted_lines(tmp_path):
    header, row = (line.split(",") for line in register(1).splitlines())
    header[header.index("design_pressure_mpa")] = "Design pressure"
    row = [float(cell) if cell.isdigit() else cell for cell in row]
    sheets = {"Lines": [header, row], "Deleted lines": [header, ["B", *row[1:]]]}
    text = mapping_file(survey([save(tmp_path / "plant.xlsx", sheets)], tmp_path))
    points = " ".join(open_points(text))
    assert "has no unit" in points
    assert "[Deleted lines]: not read" in points
    assert first_trial(tmp_path, text, AS_OF).total == 1


def test_unread_columns_are_one_thing_to_do(tmp_path):
    text = register(1, "Vibration,NACE", ["Severe,Y"])
    items = [item.what for item in things_to_do(run(write(tmp_path, components=text)))]
    assert len([what for what in items if "Vibration" in what or "NACE" in what]) == 1
    assert any('"Vibration", "NACE"' in what for what in items)


def test_a_column_of_services_may_be_empty(tmp_path):
    published = run(write(tmp_path, components=register(2, "service,stream_id")))
    assert table(published, "pof")["pof"].count() == 2


def test_an_assumed_length_is_priced(tmp_path):
    extra = "representative_fluid,operating_pressure_mpa,length_m"
    text = register(2, extra, ["c6_c8,1,", "c6_c8,1,100"])
    published = run(write(tmp_path, components=text))
    assumed, given = table(published, "pof").sort("component_id")["cof_area_m2"]
    assert assumed == approx(given)
    priced = table(published, "assumptions").filter(column="length_m")
    assert priced["component_id"].to_list() == ["A"]
    assert priced["area_risk_saved"].item() > 0


def test_a_cause_that_many_share_is_one_warning_with_its_count(sound):
    found = table(sound, "findings").filter(code="service_question", column="caustic_pct")
    assert found.filter(severity="warning")["message"].item().startswith("On 14 components")
    assert found["component_id"].count() == 14


def test_the_things_to_do_are_at_most_ten_with_the_weightiest_first(sound):
    items = things_to_do(sound)
    places = {
        word: next(place for place, item in enumerate(items) if word in item.what)
        for word in ("driver", "Wet H2S", "Amine", "Caustic", "inventory_mass_kg")
    }
    assert len(items) == 10
    assert max(places, key=places.get) == "inventory_mass_kg"
    assert items[places["Caustic"]].where.startswith("14 components")
    assert 'id="to-do"' in (sound.folder / "report.html").read_text(encoding="utf-8")


def test_a_blank_is_worth_the_share_of_the_risk_that_its_best_value_removes(tmp_path):
    # Two like lines hold half of the risk each. With no thinning, a dry climate leaves them none.
    text = register(2, "driver,coating_quality", [",none", "severe,none"])
    published = run(write(tmp_path, components=text.replace(",0.1,50", ",0,50")))
    (item,) = (item for item in things_to_do(published) if "driver" in item.what)
    assert item.where == "A"
    assert item.moves.startswith("Up to 50% of the risk")


def test_a_rejected_component_is_among_the_things_to_do(tmp_path):
    text = register(8).replace(",10,200,", ",1O,200,", 1)
    places = [item.where for item in things_to_do(run(write(tmp_path, components=text)))]
    assert "components.csv, row 2, column thickness_mm" in places
