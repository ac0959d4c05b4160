"""The readings against the register: one name for each CML, and no column that cannot be a wall."""

import polars as pl

from rbi_calc.expressions import given, possibly
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue.source_files import NOMINAL_READINGS
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.derived import CONFIRMED, SAYS_MEASURED, WALL_HEADER

_FEWEST_READINGS = 3  # from which a whole column is judged; fewer may be a slip or a chance
_MOST_READINGS = 200_000  # that are looked at; an even sample of this size shows the same
_SAME_MM = 0.005  # half of a gauge's last digit
_IMPOSSIBLE_MULTIPLE = 5  # of the furnished wall: past any tolerance, and short of 25.4
_NEARLY_ALL = 0.9  # of a column's readings, so that a few odd cells do not decide


def with_one_spelling(readings: pl.DataFrame) -> pl.DataFrame:
    """Give `North.` and `north` the first spelling that their component has. 1.1 is not 11."""
    if "cml_id" not in readings or "component_id" not in readings:
        return readings
    name = pl.col("cml_id")
    loose = name.str.to_lowercase().str.replace_all(r"(\d)\.(\d)", "${1}:${2}")
    loose = loose.str.replace_all(r"\.", " ").str.replace_all(r"\s+", " ").str.strip_chars()
    names = readings.select(name.unique()).with_columns(loose=loose)
    alike = names.filter(pl.col("loose").is_duplicated())
    if alike.is_empty():
        return readings
    rows = readings.join(alike, on="cml_id", how="left", maintain_order="left")
    # Two names that were both read on one day are two places.
    spellings = (
        name.n_unique().over("component_id", "loose", "date") if "date" in rows else pl.lit(1)
    )
    rows = rows.with_columns(are_two=spellings > 1)
    is_one = given("loose") & ~pl.col("are_two").any().over("component_id", "loose")
    first = name.first().over("component_id", "loose")
    return rows.with_columns(cml_id=pl.when(is_one).then(first).otherwise(name)).drop(
        "loose", "are_two"
    )


def check_against_register(readings: pl.DataFrame, register: pl.DataFrame) -> list[pl.DataFrame]:
    """Refuse a column whose cells cannot be measured walls, and return warnings of milder doubts.

    Readings of the first year in service are not judged, since they may equal the furnished wall.
    """
    if not {WALL_HEADER, "component_id", "date"} <= set(readings.columns):
        return []
    if not {"thickness_mm", "service_start_date"} <= set(register.columns):
        return []
    walls = register.select("component_id", "service_start_date", furnished_mm="thickness_mm")
    is_measured = pl.col("date") > pl.col("service_start_date").dt.offset_by("1y")
    if "reading_kind" in readings:
        is_measured &= possibly(pl.col("reading_kind") == "actual")
    share = pl.col("thickness_mm") / pl.col("furnished_mm")
    columns = (
        readings.gather_every(readings.height // _MOST_READINGS + 1)
        .join(walls.unique("component_id"), on="component_id", maintain_order="left")
        .filter(given("thickness_mm"), pl.col("furnished_mm") > 0, is_measured)
        .group_by(SOURCE, WALL_HEADER, maintain_order=True)
        .agg(
            pl.col(ROW, CONFIRMED).first(),
            count=pl.len(),
            multiple=share.median(),
            too_thick=(share > _IMPOSSIBLE_MULTIPLE).mean() >= _NEARLY_ALL,
            is_nominal=((pl.col("thickness_mm") - pl.col("furnished_mm")).abs() < _SAME_MM).all(),
            says_measured=pl.col(WALL_HEADER).cast(pl.String).first().str.contains(SAYS_MEASURED),
        )
        .filter(~pl.col(CONFIRMED))
    )
    found = []
    for column in columns.iter_rows(named=True):
        where = f'{column[SOURCE]}, from row {column[ROW]}, column "{column[WALL_HEADER]}"'
        has_enough = column["count"] >= _FEWEST_READINGS
        if column["too_thick"] and (has_enough or not column["says_measured"]):
            raise Refused(
                f"{where}: its values are about {column['multiple']:.0f} times the furnished wall, "
                "so it holds no thickness, or has another unit. Correct its unit or the "
                'register\'s, or map it to "ignore" in rbi.toml.'
            )
        if not column["is_nominal"] or not has_enough:
            continue
        if not column["says_measured"]:
            raise Refused(
                f"{where}: every value equals the furnished wall, so it may be nominal and not "
                'measured. If it is nominal, map it to "ignore" in rbi.toml. If it was '
                "measured, map it under columns, or add confirmed = true to its line of the layout."
            )
        if not column[WALL_HEADER].startswith("thickness_"):
            about = {"source": column[SOURCE], "row": column[ROW], "column": column[WALL_HEADER]}
            found.append(NOMINAL_READINGS.once(table="readings", **about))
    return found
