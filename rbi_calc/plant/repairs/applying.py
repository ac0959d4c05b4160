"""All of a batch's repairs, applied in order."""

from dataclasses import replace
from datetime import date

import polars as pl

from rbi_calc.expressions import KEY, given, surely
from rbi_calc.findings import SOURCE
from rbi_calc.inputs.linking import REJECTED, records_of
from rbi_calc.inputs.tables import COMPONENTS, INSPECTIONS, READINGS, Inputs, complete
from rbi_calc.options.study import Options
from rbi_calc.plant.readings import STATED
from rbi_calc.plant.repairs.admission import admitted
from rbi_calc.plant.repairs.history import History
from rbi_calc.plant.repairs.leaks import with_leaks
from rbi_calc.plant.repairs.mending import with_mendings
from rbi_calc.plant.repairs.replacements import with_replacements


def with_repairs(
    inputs: Inputs, as_of: date, options: Options
) -> tuple[Inputs, pl.DataFrame, list[pl.DataFrame]]:
    """Return the tables as they would read with the repairs entered in them.

    With those come the `admitted` repairs, and the findings that need the components.
    """
    repairs, _ = admitted(records_of(inputs.records, "repairs"), as_of, options)
    own = repairs.filter(given(KEY))
    own = own.filter(~inputs.components[REJECTED].gather(own[KEY]))
    history, found = (None, []) if own.is_empty() else _as_repaired(inputs, own)
    if history:
        inputs = replace(
            inputs,
            components=history.components,
            inspections=history.inspections,
            readings=history.readings,
        )
    if inputs.neighbours:
        inputs = replace(inputs, neighbours=with_repairs(inputs.neighbours, as_of, options)[0])
    return inputs, repairs, found


def _as_repaired(inputs: Inputs, repairs: pl.DataFrame) -> tuple[History, list[pl.DataFrame]]:
    history = History(
        complete(COMPONENTS, inputs.components),
        complete(INSPECTIONS, inputs.inspections),
        complete(READINGS, inputs.readings).with_columns(pl.lit(False).alias(STATED)),
    )
    history, about_replacements = with_replacements(with_leaks(history, repairs), repairs)
    history, about_mendings = with_mendings(history, repairs)
    return history, about_replacements + about_mendings


def without_echoes(
    rows: pl.DataFrame, repairs: pl.DataFrame, source: str = "source"
) -> pl.DataFrame:
    """Return the findings but those on the readings and inspections that repairs stand for."""
    is_of_a_repair = pl.col(source).is_in(repairs[SOURCE].unique().implode())
    return rows.filter(~surely(is_of_a_repair & pl.col("table").is_in(["readings", "inspections"])))
