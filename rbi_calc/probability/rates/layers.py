"""Running one rate model on the base metal and the cladding of the components it applies to."""

from dataclasses import dataclass
from functools import cache

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import Step, blank, given, rows_where, step
from rbi_calc.findings.catalogue.corrosion_rates import (
    MATERIAL_BORROWS_TABLE,
    MATERIAL_HAS_NO_TABLE,
)
from rbi_calc.lookup.tables import table
from rbi_calc.probability.rates.model import RateModel
from rbi_calc.probability.rates.soil_side import SOIL_SIDE
from rbi_calc.ranks import modelled_unless

_NOT_METALS = ["frp", "other"]
_AS_CLADDING = step(material=pl.col("cladding_material"), is_cladding=pl.lit(True))


@dataclass(frozen=True)
class _Coverage:
    """Which materials a model's tables cover, as expressions."""

    is_attacked: pl.Expr
    grouping: Step  # adds `group`, which is null for a material with no table
    is_covered: pl.Expr
    warnings: Step


def rate_layers(
    model: RateModel, components: pl.DataFrame, applies: pl.Series, is_clad: pl.Series
) -> pl.DataFrame:
    """Return a row for each base metal and each cladding, where the model `applies`.

    It has `rate_mm_y`, `rate_rank`, `is_local`, `usable`, `mechanism` and the model's flags. The
    rate is null for a material that the tables do not cover.
    """
    coverage = _coverage(model)
    own = components[model.columns]
    layers = rows_where(own, applies)
    has_cladding = applies & is_clad
    if has_cladding.any() and model is not SOIL_SIDE:  # the soil touches only the base metal
        layers = pl.concat([layers, rows_where(own, has_cladding).with_columns(_AS_CLADDING)])
    if model.immune:
        layers = layers.filter(coverage.is_attacked)
    layers = layers.with_columns(coverage.grouping)
    if layers["group"].has_nulls():
        covered = model.rate(layers.filter(coverage.is_covered))
        rated = pl.concat([covered, layers.filter(~coverage.is_covered)], how="diagonal")
    else:
        rated = model.rate(layers)
    rank = pl.when(given("rate_mm_y")).then(modelled_unless(findings.rests_on_a_guess(rated)))
    return rated.with_columns(*coverage.warnings, mechanism=pl.lit(model.name), rate_rank=rank)


@cache
def _coverage(model: RateModel) -> _Coverage:
    tabulated = table("annex_2b/materials").filter(mechanism=model.name)
    material = pl.col("material")
    group = material.replace_strict(
        tabulated["material"], tabulated["group"], default=None, return_dtype=pl.String
    )
    is_covered = given("group")
    if model.any_metal:
        is_covered |= ~material.is_in(_NOT_METALS)
    borrows_table = material.is_in(tabulated.filter(basis="extended")["material"].to_list())
    return _Coverage(
        is_attacked=~material.is_in(model.immune),
        grouping=step(group=group, usable=pl.lit(True)),
        is_covered=is_covered,
        warnings=step(
            MATERIAL_HAS_NO_TABLE.where(
                blank("rate_mm_y"), "material", mechanism_title=model.title
            ),
            MATERIAL_BORROWS_TABLE.where(
                borrows_table & given("rate_mm_y"), "material", mechanism_title=model.title
            ),
        ),
    )
