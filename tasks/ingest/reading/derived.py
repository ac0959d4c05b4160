"""Values that a row gives only by two of its cells together, or by a cell under another name."""

import re

import polars as pl

from rbi_calc.expressions import given
from rbi_calc.findings.catalogue import source_cells as cell_findings
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM
from rbi_tasks.ingest.reading.cells import Parsed, as_text
from rbi_tasks.ingest.reading.fields import Field
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED

FLUID_BY_NAME = "_fluid_by_name"  # its cell named the service, and the fluid follows from that
UNREADABLE = "_unreadable_{}"  # its cell of that column said something, and is read as blank
WALL_HEADER = "_wall_header"  # of a reading: the column that it came from
CONFIRMED = "_confirmed"  # the user has said that this column holds readings
SAYS_MEASURED = r"(?i)^thickness_[a-z]+$|actual|\bact\b|meas|reading|\butm?\b|remaining|found"
_FLUID = "representative_fluid"
_THROUGH_MM = 0.1  # stands for a wall that is gone
_WALL_DECIMALS = 9  # drops the noise of the subtraction
_ROUNDING_MARGIN = 1e-9  # lets a loss equal its wall after a conversion
_GAUGE_ERRORS_OF_GAIN = 2  # a loss is the difference of two measurements


def _or_blank(rows: pl.DataFrame, name: str) -> pl.Expr:
    return pl.col(name) if name in rows else pl.lit(None, COMPONENTS.columns[name].dtype)


def with_named_services(
    rows: pl.DataFrame, fields: list[Field], parsed: list[Parsed]
) -> pl.DataFrame:
    """Add `service` from a Fluid such as Sour water, where no other column gives the service.

    Such a text is taken out of `parsed`'s unreadable ones. A slip in the name of a representative
    fluid stays there.
    """
    if "service" in rows and rows["service"].count():
        return rows
    for field, result in zip(fields, parsed, strict=True):
        if field.name != _FLUID or field.is_constant:
            continue
        names = [
            text
            for text, reason in result.unreadable.items()
            if "Did you mean" not in reason and text != UNCALCULATED
        ]
        for text in names:
            del result.unreadable[text]
        cells = as_text(field.cells if field.written is None else field.written)
        is_other_name = (cells != result.values.cast(pl.String)).fill_null(False)
        is_service = is_other_name | as_text(field.cells).is_in(names)
        if is_service.any():
            rows = rows.with_columns(
                pl.when(is_service).then(cells.str.strip_chars()).alias("service"),
                is_other_name.alias(FLUID_BY_NAME),
            )
    return rows


def with_unreadable_marks(
    rows: pl.DataFrame, fields: list[Field], parsed: list[Parsed]
) -> pl.DataFrame:
    """Mark the cells that cannot be read, so that no service's milder value fills them."""
    marks = {
        UNREADABLE.format(field.name): as_text(field.cells).is_in(list(result.unreadable))
        for field, result in zip(fields, parsed, strict=True)
        if result.unreadable
    }
    return rows.with_columns(**marks)


def with_lower_temperatures(
    rows: pl.DataFrame, fields: list[Field], parsed: list[Parsed]
) -> pl.DataFrame:
    """Fill `intermittent_temperature_c` with the lower of a pair such as 270 / 120.

    That temperature is reached too, and may be the worse one for CUI.
    """
    for field, result in zip(fields, parsed, strict=True):
        lower = {text: own.lower for text, own in result.stand_ins.items() if own.lower is not None}
        if field.name == "operating_temperature_c" and lower:
            own = as_text(field.cells).replace_strict(lower, default=None, return_dtype=pl.Float64)
            name = "intermittent_temperature_c"
            rows = rows.with_columns(pl.coalesce(_or_blank(rows, name), own).alias(name))
    return rows


def with_stainless_grades(rows: pl.DataFrame) -> pl.DataFrame:
    """Fill `material_spec` from a Material such as SS316, where no column gives strengths."""
    if "material" not in rows or "yield_strength_mpa" in rows:
        return rows
    grades = [name for name in AUSTENITIC if name.startswith("ss")]
    is_grade = rows["material"].is_in(grades)
    if not is_grade.any():
        return rows
    grade = pl.when(is_grade).then(pl.col("material").cast(pl.String).str.to_uppercase())
    return rows.with_columns(material_spec=pl.coalesce(_or_blank(rows, "material_spec"), grade))


def with_cml_areas(rows: pl.DataFrame) -> pl.DataFrame:
    """Put `cml_area` in front of `cml_id`, so that the two together name the CML."""
    if "cml_area" not in rows:
        return rows
    names = [name for name in ("cml_area", "cml_id") if name in rows]
    joined = pl.concat_str(names, separator=" ", ignore_nulls=True).replace("", None)
    return rows.with_columns(cml_id=joined).drop("cml_area")


def with_wall_left(rows: pl.DataFrame, fields: list[Field]) -> pl.DataFrame:
    """Take any loss off the wall beside it, and note which column each wall is from."""
    wall = next((field for field in fields if field.name == "thickness_mm"), None)
    if wall is None:
        return rows
    rows = rows.with_columns(
        pl.lit(wall.header, pl.Categorical).alias(WALL_HEADER),
        pl.lit(wall.mapping.confirmed).alias(CONFIRMED),
    )
    wall_mm = pl.col("thickness_mm")
    every = {"loss_mm": pl.col("loss_mm"), "loss_pct": wall_mm * pl.col("loss_pct") / 100}
    losses = {name: loss_mm for name, loss_mm in every.items() if name in rows}
    if not losses:
        return rows
    may_be_nominal = not re.search(SAYS_MEASURED, wall.header)
    deepest_mm = pl.max_horizontal(losses.values())
    flags = [_impossible_loss(name, loss_mm) for name, loss_mm in losses.items()]
    if "loss_pct" in losses:
        flags.append(_small_percentages())
    has_no_loss = deepest_mm.is_null() & given("thickness_mm") & may_be_nominal
    flags.append(cell_findings.NO_LOSS_GIVEN.where(has_no_loss, next(iter(losses))))
    left_mm = (wall_mm - deepest_mm.fill_null(0)).round(_WALL_DECIMALS)
    return rows.with_columns(*flags, thickness_mm=left_mm.clip(lower_bound=_THROUGH_MM))


def _impossible_loss(name: str, loss_mm: pl.Expr) -> pl.Expr:
    """Return the error for a loss past its wall, or below 0 by more than gauge error."""
    # A column with no loss above 0 may write its losses as negative numbers.
    least_mm = pl.when(loss_mm.max() > 0).then(-_GAUGE_ERRORS_OF_GAIN * GAUGE_ERROR_MM).otherwise(0)
    most_mm = pl.col("thickness_mm") * (1 + _ROUNDING_MARGIN)
    return cell_findings.IMPOSSIBLE_LOSS.where(~loss_mm.is_between(least_mm, most_mm), name)


def _small_percentages() -> pl.Expr:
    """Return one warning, on the deepest loss, for a column that may hold fractions."""
    loss = pl.col("loss_pct")
    is_deepest = (loss == loss.max()) & loss.is_first_distinct()
    may_be_fraction = (loss > 0) & (loss <= 1)
    return cell_findings.LOSSES_MAY_BE_FRACTIONS.where(is_deepest & may_be_fraction, "loss_pct")
