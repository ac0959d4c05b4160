"""A value that is out of range, and its limits, in the unit that its column is written in."""

from dataclasses import replace

import polars as pl

from rbi_calc.inputs.rules import limits_in_words
from rbi_schemas.settings import ColumnMapping
from rbi_tasks.ingest.reading.fields import meaning_of
from rbi_tasks.ingest.spelling.units import Conversion, as_written

Layouts = dict[tuple[str, str], dict[str, ColumnMapping]]  # by table and source


def in_own_units(found: pl.DataFrame, layouts: Layouts) -> pl.DataFrame:
    """Return the findings, with those on a converted value's range reworded."""
    wrong = set(found.filter(code="out_of_range").select("table", "source", "column").rows())
    for (table, source), layout in layouts.items() if wrong else ():
        for mapping in (one for one in layout.values() if one.is_read and one.unit):
            own = meaning_of(table, mapping)
            conversion = own.conversion
            if (table, source, own.column.name) not in wrong or conversion in (None, Conversion()):
                continue
            assert conversion is not None
            limits = {
                name: float(f"{(limit - conversion.offset) / conversion.scale:.4g}")
                for name in ("low", "high", "above")
                if (limit := getattr(own.column, name)) is not None
            }
            column = replace(own.column, unit=as_written(own.unit), **limits)  # type: ignore[arg-type]
            cure = (
                f'"{mapping.header}" must be a number {limits_in_words(column)}. Check the value.'
            )
            value = (
                pl.col("value").cast(pl.Float64, strict=False) - conversion.offset
            ) / conversion.scale
            is_its = pl.when(code="out_of_range", table=table, source=source, column=column.name)
            found = found.with_columns(
                message=is_its.then(pl.lit(cure)).otherwise("message"),
                value=is_its.then(value.round_sig_figs(9).cast(pl.String)).otherwise("value"),
            )
    return found
