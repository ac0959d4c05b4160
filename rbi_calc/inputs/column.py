"""What is declared about a column, for inputs and results alike."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

import polars as pl

Kind = Literal["text", "number", "integer", "flag", "date", "time", "choice"]

# A name ends in its unit. Longer endings come first.
UNIT_OF_SUFFIX = {
    "_mg_koh_g": "mg KOH/g",
    "_mol_mol": "mol/mol",
    "_mol_pct": "mol %",
    "_ohm_m": "ohm m",
    "_kg_m3": "kg/m3",
    "_years": "years",
    "_weeks": "weeks",
    "_mm_y": "mm/y",
    "_kg_s": "kg/s",
    "_days": "days",
    "_mpa": "MPa",
    "_kpa": "kPa",
    "_m_s": "m/s",
    "_pct": "%",
    "_ppm": "ppm",
    "_ppb": "ppb",
    "_deg": "degrees",
    "_mm": "mm",
    "_m2": "m2",
    "_m3": "m3",
    "_hb": "HB",
    "_pa": "Pa",
    "_cp": "cP",
    "_kg": "kg",
    "_c": "C",
    "_m": "m",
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
    name: str
    kind: Kind
    meaning: str
    choices: tuple[str, ...] = ()
    required: bool = False
    unless: tuple[str, ...] = ()  # columns that can stand in for a required one
    presence: bool = False  # blank means absent, or no
    default: Any = None
    if_blank: str = ""  # in words, where no single value stands in
    low: float | None = None
    high: float | None = None
    above: float | None = None  # a lower limit that is itself refused
    pressure: Literal["gauge", "absolute"] | None = None
    favourable: tuple[Any, ...] = ()  # values to try when asking what a guess costs

    @cached_property
    def dtype(self) -> pl.DataType:
        return pl.Enum(self.choices) if self.kind == "choice" else _DTYPES[self.kind]

    @cached_property
    def suffix(self) -> str:
        if self.kind != "number":
            return ""
        return next((suffix for suffix in UNIT_OF_SUFFIX if self.name.endswith(suffix)), "")

    @property
    def unit(self) -> str:
        return UNIT_OF_SUFFIX.get(self.suffix, "")

    @property
    def stem(self) -> str:
        """The name without its unit."""
        return self.name.removesuffix(self.suffix)


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    groups: dict[str, tuple[Column, ...]]

    @cached_property
    def columns(self) -> dict[str, Column]:
        return {column.name: column for group in self.groups.values() for column in group}


def text(name: str, meaning: str, **traits: Any) -> Column:
    return Column(name, "text", meaning, **traits)


def number(name: str, meaning: str, **traits: Any) -> Column:
    """A number that is not negative, unless its limits say otherwise."""
    limits: dict[str, float] = {} if "above" in traits else {"low": 0}
    if name.endswith("_pct"):
        limits["high"] = 100
    elif name.endswith("_ppm"):
        limits["high"] = 1e6
    elif name.endswith("_c") and not name.startswith("delta_"):
        limits = {"low": -273, "high": 1500}
    traits = limits | traits
    return Column(name, "number", meaning, **traits)


def integer(name: str, meaning: str, **traits: Any) -> Column:
    traits.setdefault("low", 0)
    return Column(name, "integer", meaning, **traits)


def present(name: str, meaning: str) -> Column:
    """A yes or no that is no when blank."""
    return Column(name, "flag", meaning, presence=True)


def boolean(name: str, meaning: str, **traits: Any) -> Column:
    return Column(name, "flag", meaning, **traits)


def day(name: str, meaning: str, **traits: Any) -> Column:
    return Column(name, "date", meaning, **traits)


def choice(name: str, meaning: str, words: str | tuple[str, ...], **traits: Any) -> Column:
    choices = tuple(words.split()) if isinstance(words, str) else words
    return Column(name, "choice", meaning, choices, **traits)


def any_of(*words: str) -> tuple[str, ...]:
    """Every way to join some of the words with `+`."""
    sizes = range(1, len(words) + 1)
    return tuple("+".join(some) for size in sizes for some in combinations(words, size))
