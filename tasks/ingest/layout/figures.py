"""Whether an unread column's numbers could change a result, by their unit and their size."""

import re

import polars as pl

from rbi_calc.inputs.tables import COMPONENTS
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.spelling.headers import full_words
from rbi_tasks.ingest.spelling.units import Conversion, conversions

_IS_NO_WALL = re.compile(
    r"\b(length|width|distance|height|offset|spacing|axial|grid|[xy]|diameter|size|od|nominal|ca"
    r"|original|furnished|design|required|retire\w*|alert|alarm|allow\w*|tolerance|average|avg|mean"
    r"|accuracy|resolution|range|block|cal|calibration|elevation|life|insulation|coating|paint"
    r"|t ?min|t minimum|flange|gasket|bolts?|probe)\b"
)
_IS_NO_POP = re.compile(
    r"\b(set|back\w*|design|operating|maximum|mawp|cdtp|cold|accumulation|overpressure|blowdown"
    r"|hydro\w*|left|reseat|relieving|drop|loss|superimposed|rating)\b"
)
_IS_NO_CONDITION = re.compile(
    r"\b(test|hydro\w*|rating|flange|pwht|preheat|flash|ignition|boiling)\b"
)
_THINNEST_SHARE = 0.2  # of the wall; a smaller figure with no unit is more likely something else
_THICKEST_SHARE = 1.5  # and so is a larger one
_COMPARED_DECIMALS = 2  # so that one value in two units does not exceed itself


def why_its_figures_matter(column: Candidate, table: str, sheet: list[Candidate]) -> str:
    """Return why an unread column's numbers could change a result; "" if they could not."""
    if not column.has_figures():
        return ""
    if table == "components":
        return _in_a_register(column, sheet)
    if table == "readings" and _may_be_a_wall_or_loss(column, sheet):
        return "It may hold walls or losses."
    if table in ("relief_devices", "relief_tests") and _may_be_a_pop_pressure(column):
        return "It may tell at what pressure a device opened."
    return ""


def _in_a_register(column: Candidate, sheet: list[Candidate]) -> str:
    says = column.header_words()
    if _unit_as(column, "corrosion_rate_mm_y"):
        return "It holds a rate of metal loss."
    if re.search(r"\b(ppm\w*|ppb|mol pct)$", says):
        return "It holds a concentration."
    names_a_wall = re.search(r"\b(thickness|wall|wt|reading)\b", says) and "minimum" not in says
    is_a_wall = names_a_wall and not _IS_NO_WALL.search(says) and _unit_as(column, "thickness_mm")
    is_thinner = (_excess(column, sheet, "thickness_mm") < 0).any()
    if is_a_wall and (is_thinner or re.search(r"\b(utm?|gauge|last|reading)\b", says)):
        return "It may hold a thinner wall than the one that is read."
    if _IS_NO_CONDITION.search(says):
        return ""
    if (_excess(column, sheet, "design_pressure_mpa") > 0).any():
        return "It holds a pressure above the design pressure that is read."
    if "design" not in says and (_excess(column, sheet, "operating_temperature_c") > 0).any():
        return "It holds a temperature above the operating one that is read."
    return ""


def _may_be_a_wall_or_loss(column: Candidate, sheet: list[Candidate]) -> bool:
    """Return whether it holds lengths, percentages, or decimals near the size of the reading."""
    says = column.header_words()
    if _IS_NO_WALL.search(says):
        return False
    if _unit_as(column, "thickness_mm") or says.endswith("pct"):
        return True
    walls = [other.figures() for other in sheet if other.name == "thickness_mm"]
    figures = column.figures()
    if not walls or "(" in column.header or not (figures % 1 > 0).any():
        return False
    shares = (figures / walls[-1]).drop_nulls()
    return bool((shares < 1).any() and shares.is_between(_THINNEST_SHARE, _THICKEST_SHARE).all())


def _may_be_a_pop_pressure(column: Candidate) -> bool:
    says = column.header_words()
    has_its_unit = _unit_as(column, "design_pressure_mpa") or says.endswith("pct")
    return bool(has_its_unit or "test pressure" in says) and not _IS_NO_POP.search(says)


def _unit_as(column: Candidate, name: str) -> Conversion | None:
    """Return the conversion to a register's column, if the header ends in one of its units."""
    words = full_words(column.header)
    known = conversions(COMPONENTS.columns[name])
    return known.get("".join(words[-2:])) or known.get("".join(words[-1:]))


def _excess(column: Candidate, sheet: list[Candidate], name: str) -> pl.Series:
    """Return its figures less those that are read as `name`, in SI units; null if not known."""
    own = _unit_as(column, name)
    for other in sheet:
        theirs = other.meaning.conversion if other.meaning and other.name == name else None
        if own and theirs:
            mine = column.figures() * own.scale + own.offset
            return (mine - other.figures() * theirs.scale - theirs.offset).round(_COMPARED_DECIMALS)
    return pl.Series([None], dtype=pl.Float64)
