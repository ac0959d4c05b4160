"""A column of a file while its meaning is being worked out."""

import re
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from rbi_schemas.settings import PATH_JOINER
from rbi_tasks.ingest.layout.meanings import BY_USER
from rbi_tasks.ingest.reading.cells import as_text
from rbi_tasks.ingest.reading.grid import HeaderPath
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED
from rbi_tasks.ingest.spelling.headers import Meaning, full_words
from rbi_tasks.ingest.spelling.helper_columns import readable_columns
from rbi_tasks.ingest.spelling.units import Conversion
from rbi_tasks.ingest.spelling.words import is_missing

_SAMPLED = 2000


@dataclass(eq=False)
class Candidate:
    letter: str
    path: HeaderPath
    cells: pl.Series  # from under the header
    meaning: Meaning | None
    note: str = ""  # why it is not read, where that could change a result
    is_ignored: bool = False  # on purpose, so it needs no note
    is_merged: bool = False  # some of its cells span several rows
    own_rows: bool = False
    renamed_from: str | None = None
    beside: list[str] = field(default_factory=list)
    constants: dict[str, Any] = field(default_factory=dict)

    @property
    def header(self) -> str:
        return self.renamed_from or PATH_JOINER.join(self.path)

    @property
    def name(self) -> str | None:
        return self.meaning.column.name if self.meaning else None

    @property
    def by_user(self) -> bool:
        return self.meaning is not None and self.meaning.rank == BY_USER

    def sample(self) -> list[str]:
        """Its first few different texts."""
        texts = as_text(self.cells.drop_nulls().head(_SAMPLED)).str.strip_chars()
        return [text for text in texts.unique(maintain_order=True) if text]

    def values(self) -> list[str]:
        """Its `sample`, without the words for a missing value."""
        return [text for text in self.sample() if not is_missing(text)]

    def has_figures(self) -> bool:
        """Whether it holds numbers, or formulas that may give them."""
        return any(re.match(r"[<>≤≥~-]? ?[.,]?\d", t) or t == UNCALCULATED for t in self.sample())

    def figures(self) -> pl.Series:
        """The number that each of its first cells starts with, in the file's unit, or null."""
        texts = as_text(self.cells.head(_SAMPLED)).str.replace(",", ".", literal=True)
        return texts.str.extract(r"^\s*(-?\d*\.?\d+)").cast(pl.Float64)

    def says(self) -> str:
        """The words of its whole header, spelt out."""
        return " ".join(full_words(self.header))

    def leaf(self) -> str:
        """The words of its own header, spelt out."""
        return " ".join(full_words(self.path[-1])) if self.path else ""

    def read_as(self, table: str, name: str, rank: int = 0) -> None:
        self.meaning = Meaning(readable_columns(table)[name], Conversion(), rank)

    def leave_unread(self, why: str) -> None:
        self.meaning = None
        self.note = why
        self.own_rows = False
