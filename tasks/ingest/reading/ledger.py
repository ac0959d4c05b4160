"""The account of a source's rows: each row is either used, or named in a finding."""

import polars as pl

from rbi_calc.findings import ROW, Finding
from rbi_tasks.errors import RunFailed


class RowLedger:
    """The findings on one raw table. It will not close while a row is unaccounted for."""

    def __init__(self, source: str, table: str, rows_in: pl.Series) -> None:
        self._source = source
        self._table = table
        self._rows_in = rows_in
        self._left_out = [rows_in.clear()]
        self.findings: list[pl.DataFrame] = []

    def skip_each(self, rows: pl.DataFrame, why: Finding) -> None:
        """Record that the rows are not read, with a finding on each that quotes its `value`."""
        self._left_out.append(rows[ROW])
        self.findings.append(why.on_rows(rows, table=self._table))

    def skip_together(self, rows: pl.DataFrame, why: Finding) -> None:
        """Record that the rows are not read, with one finding that gives their `count`."""
        self._left_out.append(rows[ROW])
        self.findings.append(why.on_rows(rows.head(1), table=self._table, count=rows.height))

    def close(self, used: pl.Series) -> dict[str, int]:
        """Return how many rows came in and how many were not read. Fail if any row is lost."""
        if used.equals(self._rows_in):
            unused = self._rows_in.clear()
        else:
            unused = self._rows_in.filter(~self._rows_in.is_in(used.implode()))
        is_named = unused.is_in(pl.concat(self._left_out).implode())
        refuse_if_lost(self._source, unused.filter(~is_named))
        return {"rows_in": len(self._rows_in), "rows_not_read": len(unused)}


def refuse_if_lost(source: str, rows: pl.Series) -> None:
    """Fail the run if `rows`, the numbers of the rows that nothing accounts for, is not empty."""
    if len(rows):
        raise RunFailed(
            f"{source}: {len(rows):,} rows, from row {rows[0]}, were neither used nor named in a "
            "finding, so nothing is published. This is a fault in rbi; please report it."
        )
