"""What every workbook that rbi writes has in common."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

from rbi_tasks.errors import RunFailed
from rbi_tasks.store.runs import Run


@contextlib.contextmanager
def new_workbook(run: Run, path: Path) -> Iterator[Any]:
    """Yield a workbook that takes the place of `path` once it is complete.

    Write each sheet's rows from the top down, since a row is not kept in memory.
    """
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.touch()
        with xlsxwriter.Workbook(partial, {"constant_memory": True, "use_zip64": True}) as book:
            yield book
        partial.replace(path)
    except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
        if run.altered_files():  # the fault lies with the run, not with the workbook
            raise
        raise RunFailed(
            f"{path} could not be written: {getattr(error, 'strerror', error)}. "
            "Close it if it is open, and check its folder."
        ) from None
    finally:
        partial.unlink(missing_ok=True)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Write a cell that stays text, even if it reads =1+1."""
    if text.startswith("<r>"):
        # xlsxwriter would take this for its own rich text, and write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
