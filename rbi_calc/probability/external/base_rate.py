"""The base rate of external corrosion and CUI, by driver and temperature (2.D.2.6.4, step 3)."""

from collections.abc import Callable
from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given, step
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.plant.environment import EXTERNAL_CORROSION_C
from rbi_calc.plant.state import Plant
from rbi_calc.probability.external import exposure
from rbi_calc.probability.external.exposure import INTERMITTENT, OPERATING

# Takes a frame, its column of temperatures, and the name of the rate in mm/y that it is to add
RateTable = Callable[[pl.DataFrame, str, str], pl.DataFrame]

IS_BY_TABLE = blank("external_rate_mm_y")
IS_IN_RANGE = exposure.reaches(*EXTERNAL_CORROSION_C) | pl.col("sampled_in_external_range")
_WEIGHTED_DECIMALS = 12  # so that the order of a sum does not show in its result

_COVERAGE = step(
    is_covered=pl.col("material").is_in(FERRITIC) & IS_IN_RANGE & (pl.col("atmosphere") != "none"),
    # The tables have no column for "none". Its rate becomes 0, since it is not covered.
    atmosphere=pl.when(atmosphere="none").then(pl.lit("dry")).otherwise("atmosphere"),
)
_WORSE_RATE = pl.max_horizontal(
    "operating_rate", pl.when(given(INTERMITTENT)).then("intermittent_rate")
)
_BASE_RATE = step(base_rate_mm_y=pl.when(IS_BY_TABLE).then(_WORSE_RATE * pl.col("is_covered")))


def bare_table(frame: pl.DataFrame, temperature: str, into: str) -> pl.DataFrame:
    """Add `into`, the rate of Table 2.D.2.2M in mm/y, at the column `temperature`."""
    return _interpolation("annex_2d/table_2_d_2_2m", temperature, into).add_to(frame)


def insulated_table(frame: pl.DataFrame, temperature: str, into: str) -> pl.DataFrame:
    """Add `into`, the rate of Table 2.D.3.2M in mm/y, at the column `temperature`."""
    return _interpolation("annex_2d/table_2_d_3_2m", temperature, into).add_to(frame)


@cache
def _interpolation(table: str, temperature: str, into: str) -> Interpolation:
    along = {"temperature_c": Axis(pl.col(temperature))}
    return Interpolation(table, into, along, by={"driver": pl.col("atmosphere")})


def with_base_rate(components: pl.DataFrame, plant: Plant, look_up: RateTable) -> pl.DataFrame:
    """Add `base_rate_mm_y`: the worse of the rates at the operating and intermittent temperatures.

    It is null where a rate is assigned. It is 0 for a part that the tables do not cover, and that
    has this DF only because of its measured loss.
    """
    components = components.with_columns(_COVERAGE)
    components = look_up(components, OPERATING, "operating_rate")
    components = look_up(components, INTERMITTENT, "intermittent_rate")
    if not plant.temperatures.is_empty():
        components = _weighted_by_time(components, plant.temperatures, look_up)
    return components.with_columns(_BASE_RATE)


def _weighted_by_time(
    components: pl.DataFrame, temperatures: pl.DataFrame, look_up: RateTable
) -> pl.DataFrame:
    """Replace `operating_rate` by its mean over the temperature history, where there is one."""
    series = ["temperature_series", "atmosphere"]
    samples = components[series].unique().join(temperatures, on="temperature_series")
    mean = (pl.col("rate") * pl.col("share")).sum().round(_WEIGHTED_DECIMALS)
    rates = look_up(samples.sort(*series, "date"), OPERATING, "rate")
    weighted = rates.group_by(series).agg(weighted_rate=mean)
    components = components.join(weighted, on=series, how="left", maintain_order="left")
    return components.with_columns(operating_rate=pl.coalesce("weighted_rate", "operating_rate"))
