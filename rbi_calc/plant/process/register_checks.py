"""Where the register and the process samples disagree widely. The limits are rbi's own."""

from datetime import date

import polars as pl

from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings.catalogue import process_samples as process_findings
from rbi_calc.plant.process.conditions import TEMPERATURE, for_each_component, usable_samples

_MORE_IS_WORSE = (
    "h2_partial_pressure_mpa",
    "h2s_ppm",
    "h2s_mol_pct",
    "caustic_pct",
    "chloride_ppm",
    "sulfur_pct",
    "co2_mol_pct",
)
_FAR_C = 25  # from every sample
_FAR_FACTOR = 2  # times the highest sample


def overruled_register(
    components: pl.DataFrame, process: pl.DataFrame, as_of: date
) -> list[pl.Expr]:
    """Return flags for the register's values that dated samples replace but come nowhere near.

    The flags are for the components of `shutdowns.operation_of`.
    """
    if not process["date"].count():
        return []
    samples = usable_samples(process, as_of).filter(given("date"))
    flags = []
    for name in (TEMPERATURE, *_MORE_IS_WORSE):
        if name not in samples or not components[name].count():
            continue
        lowest, highest = _sampled_range(components, samples, name)
        stated = pl.lit(components[name])
        if name == TEMPERATURE:
            is_far = (stated > highest + _FAR_C) | (stated < lowest - _FAR_C)
        else:
            is_far = stated > _FAR_FACTOR * highest
        is_overruled = is_far & ~pl.col("runs_by_register")
        # It quotes no value, since by then the column holds the sample's.
        flags.append(process_findings.REGISTER_OVERRULED.where(is_overruled, name, quote=""))
    return flags


def _sampled_range(
    components: pl.DataFrame, samples: pl.DataFrame, name: str
) -> tuple[pl.Expr, pl.Expr]:
    """Return each component's lowest and highest sample: of its own, or else of its loop."""
    ends = [pl.col(name).min().alias("low"), pl.col(name).max().alias("high")]
    own = for_each_component(components, samples.group_by(KEY).agg(ends), KEY)
    of_loops = samples.filter(blank(KEY)).group_by("loop_id").agg(ends)
    loop = for_each_component(components, of_loops, "loop_id")
    return pl.coalesce(own["low"], loop["low"]), pl.coalesce(own["high"], loop["high"])
