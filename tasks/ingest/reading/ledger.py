"""Rows in = rows used + rows named in a finding."""

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, Severity
from rbi_tasks.errors import RunFailed


class RowLedger:
    """The findings on one raw table. It will not close while a row is unaccounted for."""

    def __init__(self, source: str, table: str, rows_in: pl.Series) -> None:
        self._source = source
        self._table = table
        self._rows_in = rows_in
        self._left_out = [rows_in.clear()]
        self.findings: list[pl.DataFrame] = []

    def note(self, severity: Severity, code: str, message: str, **about: str | int | None) -> None:
        self.findings.append(findings.single(severity, code, message, table=self._table, **about))

    def leave_out(
        self, rows: pl.DataFrame, severity: Severity, code: str, message: str, *, once: bool = False
    ) -> None:
        """Name each row, quoting its `value`; or, with `once`, the first for them all."""
        if rows.height:
            self._left_out.append(rows[ROW])
            self.findings.append(
                findings.shape(
                    rows.head(1) if once else rows,
                    severity=severity,
                    code=code,
                    table=self._table,
                    message=message,
                )
            )

    def close(self, used: pl.Series) -> dict[str, int]:
        unused = (
            self._rows_in.clear()
            if used.equals(self._rows_in)
            else self._rows_in.filter(~self._rows_in.is_in(used.implode()))
        )
        refuse_if_lost(
            self._source, unused.filter(~unused.is_in(pl.concat(self._left_out).implode()))
        )
        return {"rows_in": len(self._rows_in), "rows_not_read": len(unused)}


def refuse_if_lost(source: str, rows: pl.Series) -> None:
    if len(rows):
        raise RunFailed(
            f"{source}: {len(rows):,} rows, from row {rows[0]}, were neither used nor named in a "
            "finding, so nothing is published. This is a fault in rbi; please report it."
        )
