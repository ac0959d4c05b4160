"""The state on record in which a mechanism does the most harm. The rules are rbi's own."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from rbi_calc.expressions import KEY, surely
from rbi_calc.findings.catalogue.damage_factors import (
    EARLIER_SAMPLE_IS_WORST,
    LASTING_TEMPERATURE_IS_WORST,
)
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process import history
from rbi_calc.plant.process.conditions import TEMPERATURE
from rbi_calc.plant.process.history import States
from rbi_calc.plant.state import Plant
from rbi_calc.plant.worst_state import worst_states
from rbi_calc.probability.mechanism import Mechanism

_GROUPS_OF_LASTING_HARM = ("scc", "htha", "brittle")  # what one past state does, stays
_FOUND_NO_CRACKS = EFFECTIVE & pl.col("cracks_stated") & (pl.col("cracks") == "none")


def at_worst(
    mechanism: Mechanism, components: pl.DataFrame, plant: Plant, harm: Callable[[Plant], Floats]
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the components in their worst state, and a finding for each sample that gives it.

    `harm` is a measure of the DF of each component of a plant. Where no component has had a
    worse state than its latest, the result is `components` itself.
    """
    if not plant.has_history:
        return components, []
    plant = replace(plant, components=components)
    worst = worst_states(plant, _states_to_try(mechanism, plant), harm)
    if worst is None:
        return components, []
    is_external = mechanism.group == "external"
    finding = LASTING_TEMPERATURE_IS_WORST if is_external else EARLIER_SAMPLE_IS_WORST
    found = worst.on_samples(finding, mechanism.name)
    return worst.applied_to(components, plant.options), found


def _states_to_try(mechanism: Mechanism, plant: Plant) -> list[States]:
    """Return the past states that may do more harm than the latest."""
    components = plant.components
    if mechanism.group == "external" and not plant.options.weight_external_by_time:
        return list(history.lasting_temperatures(components, plant.record, plant.as_of))
    if mechanism.group not in _GROUPS_OF_LASTING_HARM:
        return []
    names = _columns_read_by(mechanism)
    if not history.has_changed(components, plant.record, names):
        return []
    components = components.filter(surely(mechanism.suits_material))
    if components.is_empty():
        return []
    # An inspection that found no cracks clears the states before it, but only of cracking.
    is_clearing = _FOUND_NO_CRACKS & (mechanism.group == "scc")
    clearing = plant.inspections_of(mechanism.name).filter(is_clearing)
    components = attach(components, clearing.group_by(KEY).agg(found_clean=pl.col("date").max()))
    since = pl.coalesce("found_clean", "service_start_date")
    return list(
        history.most_damaging(components, plant.record, names, since, mechanism.harmful_up_to_c)
    )


def _columns_read_by(mechanism: Mechanism) -> set[str]:
    """Return the columns that the mechanism reads, and the sampled ones that those follow from."""
    names = {*mechanism.needs, *mechanism.environment.meta.root_names()}
    if "max_temperature_c" in names:
        names.add(TEMPERATURE)
    if "has_water" in names:
        names.add("water_present")
    return names
