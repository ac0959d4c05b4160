"""A component's tables, and the rows that a repair adds to them."""

from dataclasses import dataclass, replace

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.plant.joins import of_owner

OUTSIDE = ("external_corrosion", "cui")  # the mechanisms that take wall from the outside
STATED = "_stated"  # an optional column of readings: a repair gave this wall; nobody measured it


@dataclass(frozen=True)
class History:
    """The three tables of a batch, with all their declared columns.

    `KEY` is a row of `components`.
    """

    components: pl.DataFrame
    inspections: pl.DataFrame
    readings: pl.DataFrame

    def of_owner(self, rows: pl.DataFrame, name: str) -> pl.Expr:
        """Return a column of the register, for each of these rows."""
        return pl.lit(of_owner(self.components, rows, name))

    def with_inspections(self, repairs: pl.DataFrame, **found: pl.Expr) -> "History":
        """Return the history with an inspection of grade E for each repair, and what it `found`."""
        rows = repairs.select(
            KEY, "date", "mechanism", SOURCE, ROW, effectiveness=pl.lit("E"), **found
        )
        return replace(self, inspections=_extended(self.inspections, rows))

    def with_readings(
        self, repairs: pl.DataFrame, *, stated: bool, baseline: bool = False
    ) -> "History":
        """Return the history with each repair's `thickness_mm` as a reading of its `cml_id`."""
        rows = repairs.select(KEY, "cml_id", "date", "thickness_mm", SOURCE, ROW).with_columns(
            pl.lit(stated).alias(STATED), reading_kind=pl.lit("baseline" if baseline else "actual")
        )
        return replace(self, readings=_extended(self.readings, rows))


def _extended(table: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    if rows.is_empty():
        return table
    typed = rows.cast({name: dtype for name, dtype in table.schema.items() if name in rows})
    return pl.concat([table, typed], how="diagonal")
