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

_SAMPLED = 2000  # cells from the top of a column, so that a large file is guessed as fast


@dataclass(eq=False)
class Candidate:
    """A column of a file, and what is so far decided about it. The rules change it in place."""

    letter: str
    path: HeaderPath
    cells: pl.Series  # from under the header
    meaning: Meaning | None
    note: str = ""  # why it is not read, where that could change a result
    is_ignored: bool = False  # on purpose, so it needs no note
    is_merged: bool = False  # some of its cells span several rows
    own_rows: bool = False  # it is one of several surveys or series that stand side by side
    renamed_from: str | None = None  # its header in the file, where rbi.toml gives it another
    beside: list[str] = field(default_factory=list)  # the letters of its own date and flags
    constants: dict[str, Any] = field(default_factory=dict)  # for its own rows, such as a date

    @property
    def header(self) -> str:
        """Return its whole header, as the file has it."""
        return self.renamed_from or PATH_JOINER.join(self.path)

    @property
    def name(self) -> str | None:
        """Return the name of the column that it is read as; None if it is not read."""
        return self.meaning.column.name if self.meaning else None

    @property
    def by_user(self) -> bool:
        """Return whether rbi.toml gave it its meaning."""
        return self.meaning is not None and self.meaning.rank == BY_USER

    def sample(self) -> list[str]:
        """Return the distinct texts among its first cells, in their order."""
        texts = as_text(self.cells.drop_nulls().head(_SAMPLED)).str.strip_chars()
        return [text for text in texts.unique(maintain_order=True) if text]

    def values(self) -> list[str]:
        """Return its `sample`, without the words for a missing value."""
        return [text for text in self.sample() if not is_missing(text)]

    def has_figures(self) -> bool:
        """Return whether it holds numbers, or formulas that may give them."""
        return any(re.match(r"[<>≤≥~-]? ?[.,]?\d", t) or t == UNCALCULATED for t in self.sample())

    def figures(self) -> pl.Series:
        """Return the number that each of its first cells starts with, in the file's unit."""
        texts = as_text(self.cells.head(_SAMPLED)).str.replace(",", ".", literal=True)
        return texts.str.extract(r"^\s*(-?\d*\.?\d+)").cast(pl.Float64)

    def header_words(self) -> str:
        """Return the words of its whole header, in lower case and spelt out."""
        return " ".join(full_words(self.header))

    def own_words(self) -> str:
        """Return the same words for its lowest header alone, without the group titles."""
        return " ".join(full_words(self.path[-1])) if self.path else ""

    def read_as(self, table: str, name: str, rank: int = 0) -> None:
        """Decide that it is this column of the table, in that column's own unit."""
        self.meaning = Meaning(readable_columns(table)[name], Conversion(), rank)

    def leave_unread(self, why: str) -> None:
        """Decide that it is not read, with a reason for the user."""
        self.meaning = None
        self.note = why
        self.own_rows = False
