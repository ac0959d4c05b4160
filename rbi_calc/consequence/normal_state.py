"""The conditions of a release: those of normal operation (Part 3, 4.3)."""

import polars as pl

from rbi_calc.consequence.contents import FLUID
from rbi_calc.consequence.evaluation import NEEDS, consequences
from rbi_calc.consequence.remarks import MECHANISM
from rbi_calc.expressions import KEY, given, surely
from rbi_calc.plant.process import history
from rbi_calc.plant.state import Plant

_MEDIAN = (
    "This sample is of the median operating state, which gives a higher consequence than the "
    "latest, so it is used for the release."
)


def at_release(plant: Plant) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the components in their latest or their median operating state, and the findings.

    The one with the larger area stands; where the areas are equal, the one that costs more.
    """
    components = plant.components
    if not plant.record.operating:
        return components, []
    since = pl.max_horizontal("service_start_date", "service_change_date")
    holding = components.filter(given(FLUID))
    found = []
    for states in history.median_state(holding, plant.record, plant.record.operating, since):
        states = states.of_columns(NEEDS)
        some = components[states.keys]
        latest, median = (
            consequences(rows, plant.options, detail=False).table
            for rows in (some, states.applied_to(some, plant.options))
        )
        larger = pl.col("cof_area_m2") > latest["cof_area_m2"]
        dearer = pl.col("cof_financial") > latest["cof_financial"]
        smaller = pl.col("cof_area_m2") < latest["cof_area_m2"]
        worse = states.only(median.filter(surely(larger) | (dearer & ~surely(smaller)))[KEY])
        components = worse.applied_to(components, plant.options)
        found += worse.findings("info", "median_conditions", _MEDIAN, MECHANISM)
    return components, found
