"""Material classes (Table A-1), service groups (Table A-5) and water categories (Table A-6)."""

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.dnv import Dnv

_STRONGEST_STEEL_MPA = 420  # the yield strength from which a steel is not CS (Table A-1)


def classify(components: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add `material_class`, `service_code` and `service_group`, and fill `water_category`.

    Also adds `in_water`, `in_hydrocarbon`, `is_wet` and `water_guessed_from_code`.
    """
    material = pl.col("material")
    code = pl.col("service_code")
    group = pl.col("service_group")
    weak_enough = pl.coalesce("min_yield_strength_mpa", "yield_strength_mpa") < _STRONGEST_STEEL_MPA
    groups = mapping("dnv/table_a_5", "group")
    site_codes = {site.upper(): standard for site, standard in options.service_codes.items()}
    usual_water = code.replace_strict(
        mapping("dnv/table_a_5", "usual_water_category"), default=None, return_dtype=pl.String
    )
    return (
        components.with_columns(
            material_class=pl.when(material.is_in(words.FERRITIC) & weak_enough)
            .then(pl.lit("CS"))
            .when(material.is_in(words.AUSTENITIC + words.HIGH_STAINLESS))
            .then(pl.lit("SS"))
            .when(material.is_in(words.NICKEL_ALLOYS))
            .then(pl.lit("Ni"))
            .otherwise(
                material.replace_strict(
                    {"titanium": "Ti", "cu_ni": "CuNi", "frp": "FRP"}, default="Other"
                )
            ),
            service_code=pl.col("product_service_code").str.to_uppercase().replace(site_codes),
        )
        .with_columns(
            service_group=pl.coalesce(
                code.replace_strict(
                    groups | {name: name for name in groups.values()},
                    default=None,
                    return_dtype=pl.String,
                ),
                pl.when(blank("product_service_code") & given("water_category")).then(
                    pl.lit("waters")
                ),
                pl.lit("unknown"),
            ),
            water_guessed_from_code=blank("water_category") & usual_water.is_not_null(),
            water_category=pl.coalesce(
                "water_category", usual_water.cast(COMPONENTS.columns["water_category"].dtype)
            ),
        )
        .with_columns(
            in_water=group.is_in(["waters", "water_injection"]),
            # A vent is subject to what it vents, where that is described (A.7.7).
            in_hydrocarbon=(group == "hydrocarbons") | ((group == "vents") & given("co2_mol_pct")),
        )
        .with_columns(
            is_wet=pl.col("in_water")
            | pl.coalesce(
                "water_present",
                pl.col("has_water") | (pl.col("in_hydrocarbon") & code.ne_missing("PV")),
            )
        )
    )
