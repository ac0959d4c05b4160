"""The state on record in which a mechanism does the most harm."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import polars as pl

from rbi_calc.expressions import KEY, surely
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process import history
from rbi_calc.plant.process.conditions import TEMPERATURE
from rbi_calc.plant.process.history import States
from rbi_calc.plant.state import Plant
from rbi_calc.plant.worst_state import worst_states
from rbi_calc.probability.mechanism import Mechanism

_EARLIER = (
    "This sample is not the latest, but it is of the most damaging state on record, so it is used. "
    "If it is wrong, correct it; or choose a statistic for this column under [statistics]."
)
_LASTING = (
    "The part has spent a tenth of its life, or the last 90 days, near this temperature, which "
    "counts as an intermittent one and does more harm outside than the operating one."
)


def _proposals(mechanism: Mechanism, plant: Plant) -> Iterator[States]:
    components = plant.components
    if mechanism.group == "external" and not plant.options.weight_external_by_time:
        return history.lasting_temperatures(components, plant.record, plant.as_of)
    if mechanism.group not in ("scc", "htha", "brittle"):
        return iter(())
    names = {*mechanism.needs, *mechanism.environment.meta.root_names()}
    names |= {TEMPERATURE} if "max_temperature_c" in names else set()
    names |= {"water_present"} if "has_water" in names else set()
    if not history.has_changed(components, plant.record, names):
        return iter(())
    clean = plant.inspections_of(mechanism.name).filter(
        EFFECTIVE
        & pl.col("cracks_stated")
        & (pl.col("cracks") == "none")
        & (mechanism.group == "scc")
    )
    components = components.filter(surely(mechanism.suits_material))
    if components.is_empty():
        return iter(())
    return history.most_damaging(
        attach(components, clean.group_by(KEY).agg(found_clean=pl.col("date").max())),
        plant.record,
        names,
        pl.coalesce("found_clean", "service_start_date"),
        mechanism.harmful_up_to_c,
    )


def at_worst(
    mechanism: Mechanism, components: pl.DataFrame, plant: Plant, harm: Callable[[Plant], Floats]
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the components in that state, and a finding for each sample that gives it.

    `harm` is a measure of the DF of each component of a plant.
    """
    if not plant.has_history:
        return components, []
    plant = replace(plant, components=components)
    worst = worst_states(plant, list(_proposals(mechanism, plant)), harm)
    if worst is None:
        return components, []
    message = _LASTING if mechanism.group == "external" else _EARLIER
    found = worst.findings("warning", "earlier_conditions", message, mechanism.name)
    return worst.applied_to(components, plant.options), found
