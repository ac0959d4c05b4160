"""Sheets of xlsx and xls workbooks, as text."""

import contextlib
from collections.abc import Iterator
from typing import Protocol

import polars as pl

from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources.raw import RawTable
from rbi_tasks.ingest.sources.sheet_cells import SheetCells

XLSX_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """Return whether a file starts as an xlsx or xls workbook does, whatever its name."""
    return data.startswith((XLSX_SIGNATURE, XLS_SIGNATURE))


class _Reader(Protocol):
    visible: dict[str, bool]  # for each sheet, in order

    def read(self, sheet: str, cells: SheetCells, /) -> None:
        """Put the cells of the named sheet into `cells`."""


class Workbook:
    """An xlsx or xls workbook. A sheet is read only when it is asked for."""

    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        self._reader: _Reader
        with self._refusing_damage():
            if data.startswith(XLSX_SIGNATURE):
                from rbi_tasks.ingest.sources.xlsx import Xlsx

                self._reader = Xlsx(data, name)
            else:
                from rbi_tasks.ingest.sources.xls import Xls

                self._reader = Xls(data)
        self.sheet_names = list(self._reader.visible)

    @contextlib.contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (Refused, ImportError, MemoryError):
            raise
        except Exception:  # a damaged file can trip a reader anywhere
            raise Refused(
                f"{self._name} cannot be opened as a workbook: it is damaged, still being "
                "written, or locked with a password. Save it again as a plain .xlsx."
            ) from None

    def sheet(self, sheet: str) -> tuple[RawTable, bool]:
        """Return the sheet's cells, and whether it is visible."""
        source = f"{self._name} [{sheet}]"
        cells = SheetCells(source)
        with self._refusing_damage():
            self._reader.read(sheet, cells)
        raw = RawTable(
            source,
            cells.to_frame(),
            dotted_texts=frozenset(cells.dotted_texts),
            merged=frozenset(cells.merged),
            notes=cells.notes,
        )
        return raw, self._reader.visible[sheet]

    def holds_results(self) -> bool:
        """Return whether rbi wrote it, as `rbi export` does, so that it is no input."""
        return self._about().str.contains(", by rbi ", literal=True).any()

    def is_titled(self, words: str) -> bool:
        """Return whether its About sheet begins with these words."""
        return self._about().head(1).str.starts_with(words).any()

    def _about(self) -> pl.Series:
        """Return the first column of its About sheet; an empty one if there is no such sheet."""
        about = self.sheet("About")[0].cells if "About" in self.sheet_names else pl.DataFrame()
        return about.get_column("0", default=pl.Series(dtype=pl.String))
