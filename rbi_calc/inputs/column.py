"""What is declared about a column, for inputs and results alike."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

import polars as pl

Kind = Literal["text", "number", "integer", "flag", "date", "time", "choice"]

# How a column's name spells its unit
SUFFIX_OF_UNIT = {
    "mg KOH/g": "_mg_koh_g",
    "mol/mol": "_mol_mol",
    "kg/kmol": "_kg_kmol",
    "mm2": "_mm2",
    "mol %": "_mol_pct",
    "ohm m": "_ohm_m",
    "kg/m3": "_kg_m3",
    "years": "_years",
    "weeks": "_weeks",
    "mm/y": "_mm_y",
    "kg/s": "_kg_s",
    "days": "_days",
    "MPa": "_mpa",
    "kPa": "_kpa",
    "m/s": "_m_s",
    "%": "_pct",
    "ppm": "_ppm",
    "ppb": "_ppb",
    "degrees": "_deg",
    "mm": "_mm",
    "m2": "_m2",
    "m3": "_m3",
    "HB": "_hb",
    "Pa": "_pa",
    "cP": "_cp",
    "kg": "_kg",
    "C": "_c",
    "m": "_m",
}
_LIMITS_OF_UNIT: dict[str, dict[str, float]] = {
    "%": {"high": 100},
    "mol %": {"high": 100},
    "ppm": {"high": 1e6},
    "C": {"low": -273, "high": 1500},
}
_DTYPES: dict[str, pl.DataType] = {
    "text": pl.String(),
    "number": pl.Float64(),
    "integer": pl.Int64(),
    "flag": pl.Boolean(),
    "date": pl.Date(),
    "time": pl.Datetime("us"),
}


@dataclass(frozen=True)
class Column:
    """The declaration of one column: its type, meaning, unit and limits, and what a blank means."""

    name: str
    kind: Kind
    meaning: str
    choices: tuple[str, ...] = ()
    unit: str = ""
    required: bool = False
    unless: tuple[str, ...] = ()  # columns that can stand in for a required one
    required_for: tuple[str, ...] = ()  # the words under `kind` whose rows must have it
    presence: bool = False  # a blank means absent, or no, and so raises no finding
    default: Any = None
    if_blank: str = ""  # in words, where no single value stands in
    low: float | None = None
    high: float | None = None
    above: float | None = None  # a lower limit that is itself refused
    pressure: Literal["gauge", "absolute"] | None = None
    favourable: tuple[Any, ...] = ()  # values to try when asking what a guess costs
    forgiving: bool = False  # an unreadable cell is a blank with a warning, and costs no POF

    @cached_property
    def dtype(self) -> pl.DataType:
        """The polars type of the column."""
        return pl.Enum(self.choices) if self.kind == "choice" else _DTYPES[self.kind]

    @property
    def suffix(self) -> str:
        """The end of the name that spells its unit, such as "_mm"; "" if it has none."""
        suffix = SUFFIX_OF_UNIT.get(self.unit, "")
        return suffix if self.name.endswith(suffix) else ""

    @property
    def stem(self) -> str:
        """The name without its unit."""
        return self.name.removesuffix(self.suffix)


@dataclass(frozen=True)
class Table:
    """The declaration of one table. Its columns stand in groups, by their titles in the manual."""

    name: str
    meaning: str
    groups: dict[str, tuple[Column, ...]]
    owner: str = "component_id"  # the column that says whose row it is
    register: str = ""  # for other equipment than components: the table that lists the owners
    known_by: tuple[str, ...] = ()  # with its owner, any of these marks a sheet as this table

    @property
    def is_register(self) -> bool:
        """Whether the table lists the items themselves, with one row for each."""
        return self.name in ("components", self.register)

    @cached_property
    def columns(self) -> dict[str, Column]:
        """Every column, by name, in the declared order."""
        return {column.name: column for group in self.groups.values() for column in group}


def text(name: str, meaning: str, **traits: Any) -> Column:
    """Declare a column of free text. `traits`, here and below, are fields of `Column`."""
    return Column(name, "text", meaning, **traits)


def number(name: str, meaning: str, unit: str = "", **traits: Any) -> Column:
    """Declare a column of numbers. They are not negative, unless the unit or `traits` allow it."""
    usual_limits = dict(_LIMITS_OF_UNIT.get(unit, {}))
    if "above" not in traits:
        usual_limits.setdefault("low", 0.0)
    traits = usual_limits | traits
    return Column(name, "number", meaning, unit=unit, **traits)


def integer(name: str, meaning: str, **traits: Any) -> Column:
    """Declare a column of whole numbers, which start from 0 unless `low` is given."""
    traits.setdefault("low", 0)
    return Column(name, "integer", meaning, **traits)


def present(name: str, meaning: str) -> Column:
    """Declare a column of yes or no, in which a blank means no."""
    return Column(name, "flag", meaning, presence=True)


def boolean(name: str, meaning: str, **traits: Any) -> Column:
    """Declare a column of yes or no, in which a blank means that it is not known."""
    return Column(name, "flag", meaning, **traits)


def day(name: str, meaning: str, **traits: Any) -> Column:
    """Declare a column of dates with no time of day."""
    return Column(name, "date", meaning, **traits)


def choice(name: str, meaning: str, words: str | tuple[str, ...], **traits: Any) -> Column:
    """Declare a column that holds one of some `words`: a tuple, or a text with spaces between."""
    choices = tuple(words.split()) if isinstance(words, str) else words
    return Column(name, "choice", meaning, choices, **traits)


def any_of(*words: str) -> tuple[str, ...]:
    """Return every way to join one or more of the words with `+`. The last has them all."""
    sizes = range(1, len(words) + 1)
    return tuple("+".join(some) for size in sizes for some in combinations(words, size))
