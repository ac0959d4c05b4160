"""The tables of a load as Great Expectations sees them, and their profile for the next load."""

from datetime import date
from typing import Any

import polars as pl
import pyarrow

from rbi_calc.expressions import KEY
from rbi_calc.inputs.linking import REJECTED
from rbi_calc.inputs.tables import LINKED_RECORDS, TABLES
from rbi_tasks.validate.rows import Load

Profile = dict[str, dict[str, Any]]  # for each table: its count of rows, and its columns' medians
FEWEST_ROWS = 10  # a share or a median of fewer says little
ROW_STATUS = "row_status"
SHARE_OF_WALL = "share_of_furnished_wall"
GROWTH = "growth_mm"
_STATUSES = pl.Enum(["used", "set_aside", "orphan"])
_DATED = ("process", "inspections", "readings")
_CONVERTIBLE = ("mm", "mm/y", "MPa", "kPa", "C", "m/s")
_SAMPLED = 200_000  # rows of a table, which are plenty for a median


def rows_read(load: Load, table: str) -> int:
    """Return how many rows the table's sources had."""
    return sum(source["rows"] for source in load.sources.get(table, []))


def every_row(load: Load, table: str, as_of: date) -> pl.DataFrame:
    """Return a row for each that was read, with its `row_status`, and its `date` if it is past."""
    set_aside = load.set_aside.get(table, 0)
    orphans = load.orphans.get(table, 0)
    used = max(0, rows_read(load, table) - set_aside - orphans)
    counts = {"used": used, "set_aside": set_aside, "orphan": orphans}
    statuses = [pl.repeat(word, n, dtype=_STATUSES, eager=True) for word, n in counts.items()]
    rows = pl.concat(statuses).head(rows_read(load, table)).to_frame(ROW_STATUS)
    if table not in _DATED:
        return rows
    day = pl.col("date").cast(pl.Date)
    days = getattr(load.inputs, table).select(day.filter(day <= as_of)).to_series()
    # A wide sheet gives several dated records for each row; the newest must be among those kept.
    days = days.top_k(rows.height) if len(days) > rows.height else days
    days = days.extend_constant(None, rows.height - len(days))
    return rows.with_columns(days.cast(pl.Datetime("ms")))


def sound_values(load: Load) -> dict[str, pl.DataFrame]:
    """Return the measured columns of each table's sound rows, in SI units.

    Readings also get their share of the furnished wall, and the growth since the CML's last one.
    """
    frames = {}
    for table, rows in load.inputs.everything().items():
        if table == "components" and load.set_aside[table]:
            rows = rows.filter(~pl.col(REJECTED))
        sample = _sample(rows)
        measured = [
            name
            for name, column in TABLES[table].columns.items()
            if name in rows and column.unit in _CONVERTIBLE and table not in LINKED_RECORDS
        ]
        if table == "readings" and sample.height:
            sample = _with_wall_and_growth(sample, load.inputs.components)
            measured += [SHARE_OF_WALL, GROWTH]
        frames[table] = sample.select(n for n in measured if sample[n].count() >= FEWEST_ROWS)
    return frames


def profile(load: Load, values: dict[str, pl.DataFrame]) -> Profile:
    """Return what the next load is compared with. `values` is from `sound_values`."""
    return {
        table: {
            "rows": rows_read(load, table),
            "medians": {
                column.name: column.median()
                for column in rows
                if column.name in TABLES[table].columns
            },
        }
        for table, rows in values.items()
    }


def for_own_expectation(load: Load, table: str, kwargs: dict[str, Any]) -> pl.DataFrame:
    """Return all of a table's sound rows, in the columns that a user's expectation may need."""
    rows = load.inputs.everything().get(table, pl.DataFrame())
    if KEY in rows and "component_id" not in rows:
        rows = rows.with_columns(load.inputs.components["component_id"].gather(rows[KEY]))
    rows = rows.select(pl.exclude("^_.*$"))
    column = kwargs.get("column")
    if column in rows.columns and "row_condition" not in kwargs:
        rows = rows[[column]]
    words = [name for name, dtype in rows.schema.items() if dtype == pl.Enum]
    days = [name for name, dtype in rows.schema.items() if dtype == pl.Date]
    return rows.cast(dict.fromkeys(words, pl.String)).cast(dict.fromkeys(days, pl.Datetime("ms")))


def as_arrow(rows: pl.DataFrame) -> pyarrow.Table:
    """Return the rows in a form that any supported pyarrow can hand to pandas."""
    table = rows.to_arrow()
    if ROW_STATUS not in rows:
        return table
    signed = table[ROW_STATUS].cast(pyarrow.dictionary(pyarrow.int8(), pyarrow.string()))
    return table.set_column(rows.get_column_index(ROW_STATUS), ROW_STATUS, signed)


def _sample(rows: pl.DataFrame) -> pl.DataFrame:
    """Return whole components, evenly spread, so that a huge table costs as a large one."""
    step = rows.height // _SAMPLED + 1
    if step == 1 or KEY not in rows:
        return rows
    return rows.filter((pl.col(KEY) % step == 0).fill_null(True))


def _with_wall_and_growth(readings: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Return the readings with their share of the furnished wall, and their growth in mm.

    Of a CML's readings on one day, only the thinnest has a growth.
    """
    cml = [KEY, "cml_id"] if "cml_id" in readings else [KEY]
    ordered = readings[[*cml, "date", "thickness_mm"]].sort(*cml, "date", "thickness_mm")
    wall = pl.col("thickness_mm")
    same_cml = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in cml)
    is_thinnest = ~(same_cml & pl.col("date").eq_missing(pl.col("date").shift()))
    earlier = pl.when(is_thinnest).then(wall).forward_fill().shift()
    furnished = components["thickness_mm"].gather(ordered[KEY])
    return ordered.with_columns(
        (wall / furnished).fill_nan(None).alias(SHARE_OF_WALL),
        pl.when(same_cml & is_thinnest).then(wall - earlier).alias(GROWTH),
    )
