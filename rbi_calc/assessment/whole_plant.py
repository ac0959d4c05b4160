"""What each component takes from the others, worked out once before any batch is cut."""

from dataclasses import replace
from datetime import date

import polars as pl

from rbi_calc.consequence import contents
from rbi_calc.expressions import KEY
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.linking import REJECTED, RETIRED
from rbi_calc.inputs.tables import COMPONENTS, Inputs, complete
from rbi_calc.options.study import Options
from rbi_calc.plant.fluids.choice import with_fluids
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process.shutdowns import operation_of


def with_shared_values(inputs: Inputs, as_of: date, options: Options) -> Inputs:
    """Return the inputs, with what the rest of its inventory group holds on each component.

    A run stores that with its inputs, so that one component can be explained on its own.
    """
    components = inputs.components
    if "inventory_group" in components and components["inventory_group"].count():
        components = attach(components, _others_in_group(inputs, as_of, options))
    return replace(inputs, components=components)


def _others_in_group(inputs: Inputs, as_of: date, options: Options) -> pl.DataFrame:
    """Return `contents.others_in_group`, worked out from only the columns that it needs."""

    def needed(rows: pl.DataFrame, *others: str) -> pl.DataFrame:
        names = (KEY, "loop_id", "velocity_m_s", *others, *contents.NEEDS)
        return rows[[name for name in names if name in rows]]

    own = (REJECTED, RETIRED, "service_change_date", "service")
    register = needed(complete(COMPONENTS, needed(inputs.components, *own)), *own)
    process = needed(inputs.process, "date", SOURCE, ROW)
    components = operation_of(register, process, as_of, options).components
    return contents.others_in_group(with_fluids(components, inputs.streams))
