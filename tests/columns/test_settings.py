"""The keys of `rbi.toml` that say how a file is read, and how a load is judged.

The keys that are not here have their tests in tests/tasks/ and tests/flows/.
"""

from dataclasses import dataclass
from datetime import date, datetime

import pytest

from rbi_calc import InputError
from rbi_tasks.ingest.study_file import open_study
from support.studies import load, run, write


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A key of a source, a file that needs it, and the values that a column then has.

    Without the key, the file is either refused or read in another way.
    """

    key: str
    file: str | bytes
    column: str
    values: list
    other_keys: tuple[str, ...] = ()
    table: str = "readings"


def column(letter, header, read_as):
    return f'layout.{letter}.header = "{header}"\nlayout.{letter}.read_as = "{read_as}"'


TOP_ROW = "header_rows = [1]"
ITEM = column("A", "Item", "component_id")
DAY = column("B", "Day", "date")
WALL = column("C", "Wall", "thickness_mm")
LAYOUT = (TOP_ROW, ITEM, DAY, WALL)
ONE_READING = "Item,Day,Wall\nA,2020-04-03,9\n"
TITLE_BLOCK = 'title_block = { "Spot:" = "cml_id" }'
TWO_SHOTS = "Item,Day,North,South\nA,2020-04-03,9,8\n"
LAYOUT_OF_SHOTS = (
    TOP_ROW,
    ITEM,
    DAY,
    column("C", "North", "thickness_mm"),
    column("D", "South", "thickness_mm"),
)
OWN_ROWS = "layout.C.own_rows = true\nlayout.D.own_rows = true"

SETTINGS = {
    "header_row": Setting(
        key="header_row = 2",
        file="component_id,date,thickness_mm,cml_id\ntag,date,thickness_in,\nA,2020-04-03,0.25,\n",
        column="thickness_mm",
        values=[6.35],
    ),
    "separator": Setting(
        key='separator = "~"',
        file="component_id~date~thickness_mm\nA~2020-04-03~9\n",
        column="thickness_mm",
        values=[9],
    ),
    "encoding": Setting(
        key='encoding = "koi8-r"',
        file="component_id,cml_id,date,thickness_mm\nA,Юг,2020-04-03,9\n".encode("koi8-r"),
        column="cml_id",
        values=["Юг"],
    ),
    "timezone": Setting(
        key='timezone = "Asia/Kathmandu"',
        table="process",
        file="component_id,date,ph\nA,2020-04-03T20:00:00Z,7\n",
        column="date",
        values=[datetime(2020, 4, 4, 1, 45)],
    ),
    "tags.component_id": Setting(
        key='tags.AI-1 = { component_id = "B", column = "ph" }',
        table="process",
        file="tag,time,value\nAI-1,2020-04-03,7\n",
        column="ph",
        values=[7],
    ),
    "header_rows": Setting(
        key="header_rows = [1, 2]",
        other_keys=(ITEM, DAY, column("C", "Survey > Wall", "thickness_mm")),
        file=",,Survey\nItem,Day,Wall\nA,2020-04-03,9\n",
        column="thickness_mm",
        values=[9],
    ),
    "title_block": Setting(
        key=TITLE_BLOCK,
        other_keys=("header_rows = [2]", ITEM, DAY, WALL),
        file="Spot:,North,\n" + ONE_READING,
        column="cml_id",
        values=["North"],
    ),
    "title_values": Setting(
        key='title_values = "below"',
        other_keys=("header_rows = [3]", TITLE_BLOCK, ITEM, DAY, WALL),
        file="Spot:,North,\nSouth,,\n" + ONE_READING,
        column="cml_id",
        values=["South"],
    ),
    "sections": Setting(
        key="sections = true",
        other_keys=(*LAYOUT, column("D", "Point", "cml_id")),
        file="Item,Day,Wall,Point\nShell,,,\nA,2020-04-03,9,1\nTop head,,,\nA,2020-04-03,8,1\n",
        column="cml_id",
        values=["Shell 1", "Top head 1"],
    ),
    "layout.header and read_as": Setting(
        key=column("D", "Colour", "cml_id"),
        other_keys=LAYOUT,
        file="Colour,Item,Day,Wall\nred,A,2020-04-03,9\n",
        column="cml_id",
        values=["red"],
    ),
    "layout.unit": Setting(
        key='layout.C.unit = "in"',
        other_keys=LAYOUT,
        file="Item,Day,Wall\nA,2020-04-03,0.25\n",
        column="thickness_mm",
        values=[6.35],
    ),
    "layout.decimal": Setting(
        key='layout.C.decimal = ","',
        other_keys=(TOP_ROW, ITEM, DAY, column("C", "Salt", "chloride_ppm")),
        table="process",
        file='Item,Day,Salt\nA,2020-04-03,"9,250"\n',
        column="chloride_ppm",
        values=[9.25],
    ),
    "layout.date_format": Setting(
        key='layout.B.date_format = "%d/%m/%Y"',
        other_keys=LAYOUT,
        file="Item,Day,Wall\nA,03/04/2020,9\n",
        column="date",
        values=[date(2020, 4, 3)],
    ),
    "layout.confirmed": Setting(
        key="layout.C.confirmed = true",
        other_keys=LAYOUT,
        file="Item,Day,Wall\nA,2020-04-03,10\nB,2020-04-03,10\nC,2020-04-03,10\n",
        column="thickness_mm",
        values=[10, 10, 10],
    ),
    "layout.own_rows": Setting(
        key=OWN_ROWS,
        other_keys=LAYOUT_OF_SHOTS,
        file=TWO_SHOTS,
        column="thickness_mm",
        values=[8, 9],
    ),
    "layout.constants": Setting(
        key='layout.C.constants.cml_id = "N"\nlayout.D.constants.cml_id = "S"',
        other_keys=(*LAYOUT_OF_SHOTS, OWN_ROWS),
        file=TWO_SHOTS,
        column="cml_id",
        values=["N", "S"],
    ),
    "layout.beside": Setting(
        key='layout.C.beside = ["B"]\nlayout.D.beside = ["E"]',
        other_keys=(*LAYOUT_OF_SHOTS, OWN_ROWS, column("E", "Next day", "date")),
        file="Item,Day,North,South,Next day\nA,2020-04-03,9,8,2020-04-04\n",
        column="date",
        values=[date(2020, 4, 3), date(2020, 4, 4)],
    ),
}


def loaded(folder, table, file, keys):
    toml = "\n".join([f"[sources.{table}]", f'path = "{table}.csv"', *keys])
    return load(write(folder, toml, **{table: file}))


@pytest.mark.parametrize("name", SETTINGS)
def test_the_key_of_a_source_decides_what_is_read(tmp_path, name):
    setting = SETTINGS[name]
    read = loaded(tmp_path, setting.table, setting.file, [setting.key, *setting.other_keys])
    rows = getattr(read.inputs, setting.table)
    assert rows[setting.column].sort().to_list() == setting.values


def test_the_note_of_an_unread_column_is_in_its_warning(tmp_path):
    keys = [*LAYOUT, column("D", "Colour", "unread"), 'layout.D.note = "Red means pitted."']
    file = "Item,Day,Wall,Colour\nA,2020-04-03,9,red\n"
    warnings = loaded(tmp_path, "readings", file, keys).findings.filter(severity="warning")
    assert "Red means pitted." in warnings["message"].item()


def readings(walls):
    rows = [f"A,{place},2026-01-01,{wall}\n" for place, wall in enumerate(walls)]
    return "component_id,cml_id,date,thickness_mm\n" + "".join(rows)


LENIENT_LIMITS = {"row_count": 0.7, "set_aside": 0.7, "distribution": 7, "scale": 0.1}


def test_the_limit_of_a_load_check_is_the_owners(tmp_path):
    run(write(tmp_path, readings=readings([9] * 100)))
    # It has lost 60 % of its rows, and 62 % of the rest are bad. Its walls are a sixth as thick.
    write(tmp_path, readings=readings([1.5] * 15 + [-1] * 25))
    with pytest.raises(InputError) as refusal:
        run(tmp_path)
    for check in LENIENT_LIMITS:
        assert f"{check}, readings" in str(refusal.value)

    limits = [f"{check}.limit = {limit}" for check, limit in LENIENT_LIMITS.items()]
    published = run(write(tmp_path, "\n".join(["[checks]", *limits])))
    verdicts = published.manifest["load_checks"]
    assert {verdict["check"] for verdict in verdicts} >= set(LENIENT_LIMITS)
    assert all(verdict["passed"] for verdict in verdicts)


def test_the_name_of_the_study_replaces_that_of_its_folder(tmp_path):
    assert open_study(write(tmp_path / "plant")).name == "plant"
    assert (
        open_study(write(tmp_path / "plant", '[study]\nname = "Crude unit"')).name == "Crude unit"
    )
