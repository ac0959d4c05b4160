"""The conditions on record under which a mechanism does the most harm."""

from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, surely
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant import history
from rbi_calc.plant.conditions import TEMPERATURE
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import Mechanism

Harm = Callable[[pl.DataFrame], Floats]  # a measure of each component's DF
_WATER = ("water_present", "ph", "h2s_ppm", "chloride_ppm", "carbonate_ppm")
_EARLIER = (
    "This sample is not the latest, but it is the most damaging on record, so it is used. If it "
    "is wrong, correct it; or choose a statistic for this column under [statistics]."
)
_LASTING = (
    "The part has spent a tenth of its life or more near this temperature, which counts as an "
    "intermittent one and does more harm outside than the latest."
)


def _alternatives(
    mechanism: Mechanism, components: pl.DataFrame, plant: Plant
) -> Iterator[history.Alternative]:
    if mechanism.group == "external" and not plant.options.weight_external_by_time:
        return history.lasting_temperatures(components, plant.record, plant.as_of)
    if mechanism.group not in ("scc", "htha", "brittle"):
        return iter(())
    names = {*mechanism.needs, *mechanism.environment().meta.root_names()}
    names |= {TEMPERATURE} if "max_temperature_c" in names else set()
    names |= set(_WATER) if "has_water" in names else set()
    clean = plant.inspections_of(mechanism.name).filter(
        EFFECTIVE
        & pl.col("cracks_stated")
        & (pl.col("cracks") == "none")
        & (mechanism.group == "scc")
    )
    components = attach(components, clean.group_by(KEY).agg(found_clean=pl.col("date").max()))
    return history.most_damaging(
        components.filter(surely(mechanism.suits_material())),
        plant.record,
        names,
        pl.coalesce("found_clean", "service_start_date"),
        mechanism.harmful_up_to_c,
    )


def at_worst(
    mechanism: Mechanism, components: pl.DataFrame, plant: Plant, harm: Harm
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The components under those conditions, and a finding for each sample that gives them."""
    alternatives = list(_alternatives(mechanism, components, plant)) if plant.record else []
    if not alternatives:
        return components, []
    keys = pl.concat([alternative.keys() for alternative in alternatives]).unique().sort()
    some = components[keys]
    harms = [harm(some), *(harm(one.applied_to(some, plant.options)) for one in alternatives)]
    worst = pl.Series(np.argmax(np.nan_to_num(np.array(harms), nan=-1), axis=0))
    message = _LASTING if mechanism.group == "external" else _EARLIER
    found = []
    for number, alternative in enumerate(alternatives, start=1):
        if (worst == number).any():
            chosen = alternative.only(keys.filter(worst == number))
            components = chosen.applied_to(components, plant.options)
            found += chosen.findings("warning", "earlier_conditions", message, mechanism.name)
    return components, found
