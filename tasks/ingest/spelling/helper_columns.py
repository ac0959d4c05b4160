"""Columns that real files have, and that the reader turns into those of the data dictionary."""

from functools import cache

from rbi_calc.inputs.column import Column, boolean, choice, number, text
from rbi_calc.inputs.tables import TABLES

_PART = text("part", "Such as Shell or Top head; with the equipment's tag it makes the id")
_NAMING = (text("equipment_id", "With `part`, it names the component"), _PART)
_MARKS = tuple(
    boolean(f"marked_{word}", f"Gives a blank service_status as {word}", forgiving=True)
    for word in ("retired", "idle")
)
HELPERS = {
    "components": (
        *_MARKS,
        _PART,
        text("equipment_type", "Such as Drum or Exchanger; gives a blank component_type"),
        number("dn", "Nominal pipe size in millimetres; gives a blank nps", above=0),
        boolean("insulation_detail", "An insulation thickness or code, which implies insulated"),
        number("long_term_rate_mm_y", "The larger of this and the next gives a blank rate", "mm/y"),
        number("short_term_rate_mm_y", "See long_term_rate_mm_y", "mm/y"),
    ),
    "process": (
        *_NAMING,
        number("time_of_day", "Joins the date beside it"),
        text("historian_tag", "The tag of a sample, in a long export"),
        text("sample_value", "Its value"),
        choice("sample_quality", "A bad sample counts as missing", "good bad"),
        boolean("sample_questionable", "So does one that is marked here"),
    ),
    "inspections": _NAMING,
    "readings": (
        *_NAMING,
        text("cml_area", "Stands before `cml_id`, where that alone names no one place"),
        number("loss_mm", "A loss or depth, which is taken off the thickness beside it", "mm"),
        number("loss_pct", "The same, as a share of that thickness", "%"),
    ),
    "relief_tests": (boolean("overhauled_unless_failed", "Gives a blank work_done"),),
    "repairs": _NAMING,
    "decisions": _NAMING,
    "thin_areas": _NAMING,
    "thin_area_readings": _NAMING,
    "relief_devices": _MARKS,
    "bundles": _MARKS,
}


@cache
def readable_columns(table: str) -> dict[str, Column]:
    """Return every column that a file of this table may give: the declared ones and helpers."""
    return TABLES[table].columns | {column.name: column for column in HELPERS.get(table, ())}
