"""A value that is out of range, and its limits, in the unit that its column is written in."""

from dataclasses import replace
from typing import Any

import polars as pl

from rbi_calc.findings.catalogue.validation import OUT_OF_RANGE_IN_ITS_UNIT
from rbi_calc.inputs.column import Column
from rbi_calc.inputs.rules import limits_in_words
from rbi_schemas.settings import ColumnMapping
from rbi_tasks.ingest.reading.fields import meaning_of
from rbi_tasks.ingest.spelling.units import Conversion, as_written

Layouts = dict[tuple[str, str], dict[str, ColumnMapping]]  # by table and source


_CODE = OUT_OF_RANGE_IN_ITS_UNIT.code


def in_own_units(found: pl.DataFrame, layouts: Layouts) -> pl.DataFrame:
    """Return the findings, with those on a converted value's range reworded."""
    wrong = set(found.filter(code=_CODE).select("table", "source", "column").rows())
    if not wrong:
        return found
    for (table, source), layout in layouts.items():
        for mapping in (one for one in layout.values() if one.is_read and one.unit):
            own = meaning_of(table, mapping)
            conversion = own.conversion
            is_converted = conversion is not None and conversion != Conversion()
            if conversion and is_converted and (table, source, own.column.name) in wrong:
                limits = _limits(own.column, as_written(own.unit), conversion)
                message = OUT_OF_RANGE_IN_ITS_UNIT.message(header=mapping.header, limits=limits)
                is_its = pl.when(code=_CODE, table=table, source=source, column=own.column.name)
                found = found.with_columns(
                    message=is_its.then(pl.lit(message)).otherwise("message"),
                    value=is_its.then(_value_as_written(conversion)).otherwise("value"),
                )
    return found


def _limits(column: Column, unit: str, conversion: Conversion) -> str:
    """Return a column's limits in words, in the unit of the user's file."""
    limits: dict[str, Any] = {}
    for name in ("low", "high", "above"):
        limit = getattr(column, name)
        if limit is not None:
            limits[name] = float(f"{(limit - conversion.offset) / conversion.scale:.4g}")
    return limits_in_words(replace(column, unit=unit, **limits))


def _value_as_written(conversion: Conversion) -> pl.Expr:
    in_si = pl.col("value").cast(pl.Float64, strict=False)
    return ((in_si - conversion.offset) / conversion.scale).round_sig_figs(9).cast(pl.String)
