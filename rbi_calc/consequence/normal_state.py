"""The conditions of a release: those of normal operation (Part 3, 4.3)."""

import polars as pl

from rbi_calc.consequence.contents import FLUID
from rbi_calc.consequence.evaluation import NEEDS, consequences
from rbi_calc.consequence.remarks import MECHANISM
from rbi_calc.expressions import KEY, given, surely
from rbi_calc.findings.catalogue.consequence import MEDIAN_STATE_USED
from rbi_calc.plant.process import history
from rbi_calc.plant.state import Plant


def at_release(plant: Plant) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the components in their latest or their median operating state, and the findings.

    The one with the larger area stands; where the areas are equal, the one that costs more.
    """
    components = plant.components
    if not plant.record.operating:
        return components, []
    since = pl.max_horizontal("service_start_date", "service_change_date")
    with_a_fluid = components.filter(given(FLUID))
    found = []
    for states in history.median_state(with_a_fluid, plant.record, plant.record.operating, since):
        states = states.of_columns(NEEDS)
        as_latest = components[states.keys]
        as_median = states.applied_to(as_latest, plant.options)
        latest = consequences(as_latest, plant.options, detail=False).table
        median = consequences(as_median, plant.options, detail=False).table
        is_larger = surely(pl.col("cof_area_m2") > latest["cof_area_m2"])
        is_smaller = surely(pl.col("cof_area_m2") < latest["cof_area_m2"])
        costs_more = pl.col("cof_financial") > latest["cof_financial"]
        worse = states.only(median.filter(is_larger | (costs_more & ~is_smaller))[KEY])
        components = worse.applied_to(components, plant.options)
        found += worse.on_samples(MEDIAN_STATE_USED, MECHANISM)
    return components, found
