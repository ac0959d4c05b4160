"""Which components each mechanism applies to, and the findings on those that it leaves out."""

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, rows_where, step, surely
from rbi_calc.findings.catalogue.damage_factors import (
    DAMAGE_OF_SCREENED_OUT_MECHANISM,
    INSPECTION_EARNS_NO_CREDIT,
)
from rbi_calc.plant.environment import EXTERNAL_CORROSION_C
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import IS_OF_ANOTHER_FAMILY, Mechanism

_FOUND_DAMAGE = pl.col("cracks") != "none"
_ABOUT_UNUSED_INSPECTIONS = step(
    INSPECTION_EARNS_NO_CREDIT.where(~_FOUND_DAMAGE, "mechanism"),
    DAMAGE_OF_SCREENED_OUT_MECHANISM.where(_FOUND_DAMAGE, "mechanism"),
)


def with_screened_columns(plant: Plant, governing_rates: pl.DataFrame) -> pl.DataFrame:
    """Return the components with their governing rates, and all else that the screens ask about."""
    is_in_range = pl.col("operating_temperature_c").is_between(*EXTERNAL_CORROSION_C)
    series_in_range = plant.temperatures.filter(is_in_range)["temperature_series"].implode()
    is_stated_local = pl.col("thinning_type") == "local"
    return attach(plant.components, governing_rates).with_columns(
        thinning_is_local=pl.coalesce(is_stated_local, "calculated_local", False),
        sampled_in_external_range=surely(pl.col("temperature_series").is_in(series_in_range)),
    )


def screen(mechanisms: list[Mechanism], components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return a column for each mechanism, under its name: whether it applies to each component."""
    conditions = [_applies(mechanism, plant).alias(mechanism.name) for mechanism in mechanisms]
    return components.select(KEY, *conditions)


def _applies(mechanism: Mechanism, plant: Plant) -> pl.Expr:
    if mechanism.cracks and mechanism.name in plant.cracked:
        return mechanism.applies | pl.col(KEY).is_in(plant.cracked[mechanism.name].implode())
    return mechanism.applies


def remarks(mechanisms: list[Mechanism], components: pl.DataFrame) -> dict[str, list[pl.Series]]:
    """Return, by mechanism, the flags that it raises on a component if it leaves that one out."""
    has_other_metals = components.select(IS_OF_ANOTHER_FAMILY.any()).item()
    flags = {}
    for mechanism in mechanisms:
        flags[mechanism.name] = list(mechanism.remarks)
        if has_other_metals and mechanism.materials:
            flags[mechanism.name].insert(0, mechanism.not_covered)
    columns = components.select(flag for own in flags.values() for flag in own)
    return {name: [columns[flag.meta.output_name()] for flag in own] for name, own in flags.items()}


def about_components_left_out(
    mechanism: str, components: pl.DataFrame, remarks: list[pl.Series], has_df: pl.Series
) -> list[pl.DataFrame]:
    """Return the findings of a mechanism's `remarks`, on the components that have no DF for it."""
    raised = [flag & ~has_df for flag in remarks]
    if not any(flag.any() for flag in raised):
        return []
    return findings.collect(components.hstack(raised), mechanism=mechanism)


def about_inspections_left_out(
    mechanism: Mechanism, plant: Plant, has_df: pl.Series
) -> list[pl.DataFrame]:
    """Return a finding for each inspection of a component that has no DF for its mechanism."""
    inspections = plant.inspections_of(mechanism.name)
    if inspections.is_empty():
        return []
    is_unused = ~has_df[inspections[KEY]]
    if not is_unused.any():
        return []
    flagged = rows_where(inspections, is_unused).with_columns(_ABOUT_UNUSED_INSPECTIONS)
    return findings.collect(flagged, "inspections")
