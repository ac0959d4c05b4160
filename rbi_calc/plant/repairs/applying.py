"""All of a batch's repairs, applied in order."""

from dataclasses import replace
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import rows_where, surely
from rbi_calc.findings import SOURCE
from rbi_calc.findings.catalogue import repair_records as repair_findings
from rbi_calc.inputs.linking import REJECTED, records_of
from rbi_calc.inputs.tables import COMPONENTS, INSPECTIONS, READINGS, Inputs, complete
from rbi_calc.options.study import Options
from rbi_calc.plant.joins import of_owner
from rbi_calc.plant.repairs.admission import admitted
from rbi_calc.plant.repairs.history import STATED, History
from rbi_calc.plant.repairs.leaks import with_leaks
from rbi_calc.plant.repairs.mending import with_mendings, with_walls_as_left
from rbi_calc.plant.repairs.replacements import with_replacements

_THICKEST_BELIEVABLE = 3  # times the old wall


def with_repairs(
    inputs: Inputs, as_of: date, options: Options
) -> tuple[Inputs, pl.DataFrame, list[pl.DataFrame]]:
    """Return the tables as they would read with the repairs entered in them.

    With those come the `admitted` repairs, and the findings that need the components.
    """
    repairs, _ = admitted(records_of(inputs.records, "repairs"), as_of, options)
    # A leak nearby in a loop has no key, and so no owner here.
    own = rows_where(repairs, ~of_owner(inputs.components, repairs, REJECTED))
    found: list[pl.DataFrame] = []
    if own.height:
        history, found = _as_repaired(inputs, own, options)
        inputs = replace(
            inputs,
            components=history.components,
            inspections=history.inspections,
            readings=history.readings,
        )
    if inputs.neighbours:
        neighbours, _, _ = with_repairs(inputs.neighbours, as_of, options)
        inputs = replace(inputs, neighbours=neighbours)
    return inputs, repairs, found


def _as_repaired(
    inputs: Inputs, repairs: pl.DataFrame, options: Options
) -> tuple[History, list[pl.DataFrame]]:
    history = History(
        complete(COMPONENTS, inputs.components),
        complete(INSPECTIONS, inputs.inspections),
        complete(READINGS, inputs.readings).with_columns(pl.lit(False).alias(STATED)),
    )
    repairs, about_walls = _with_possible_walls(history, repairs)
    history, about_leaks = with_leaks(with_walls_as_left(history, repairs), repairs)
    history, about_replacements = with_replacements(history, repairs, options)
    history, about_mendings = with_mendings(history, repairs)
    return history, about_walls + about_leaks + about_replacements + about_mendings


def _with_possible_walls(
    history: History, repairs: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Blank each new wall that is too thick to be believed, with a warning."""
    thickest_mm = _THICKEST_BELIEVABLE * history.of_owner(repairs, "thickness_mm")
    is_slip = surely(pl.col("thickness_mm") > thickest_mm)
    flagged = repairs.with_columns(repair_findings.IMPLAUSIBLE_WALL.where(is_slip, "thickness_mm"))
    possible = repairs.with_columns(pl.when(~is_slip).then("thickness_mm"))
    return possible, findings.collect(flagged, "repairs")


def without_echoes(
    rows: pl.DataFrame, repairs: pl.DataFrame, source: str = "source"
) -> pl.DataFrame:
    """Return the findings, less those on the readings and inspections that repairs became.

    The user wrote no such rows. `source` names the column that says where each row came from.
    """
    if repairs.is_empty():
        return rows
    is_of_a_repair = pl.col(source).is_in(repairs[SOURCE].unique().implode())
    return rows.filter(~surely(is_of_a_repair & pl.col("table").is_in(["readings", "inspections"])))
