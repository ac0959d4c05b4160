"""Material and strengths from a specification such as `ASTM A516 Gr. 70`."""

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.findings import flag, warning
from rbi_calc.inputs.specifications import find_specification
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.options.study import Options

SUPPLIED = ("material", "yield_strength_mpa", "tensile_strength_mpa")


def fill_from_specification(components: pl.DataFrame, options: Options) -> pl.DataFrame:
    """Fill blank materials and strengths, and reject what still lacks them."""
    if components["material_spec"].is_null().all():
        return components.with_columns(
            *(
                pl.lit(None, pl.String).alias(n)
                for n in ("specification", "spec_name", "spec_grade")
            ),
            *(pl.lit(False).alias(f"{name}_from_spec") for name in SUPPLIED),
        )
    named = components.with_columns(
        specification=pl.concat_str(
            "material_spec", pl.col("material_grade").fill_null(""), separator=" "
        ).str.strip_chars()
    )
    owners = options.specifications()
    specified = pl.DataFrame(
        [
            (text, found.name, found.grade, *(getattr(found, name) for name in SUPPLIED))
            for text, alone in named["specification", "material_spec"]
            .drop_nulls()
            .unique("specification")
            .rows()
            if (found := find_specification(text, owners) or find_specification(alone, owners))
        ],
        schema=dict.fromkeys(("specification", "spec_name", "spec_grade"), pl.String)
        | {f"spec_{n}": COMPONENTS.columns[n].dtype for n in SUPPLIED},
        orient="row",
    )
    return (
        named.join(specified, on="specification", how="left", maintain_order="left")
        .with_columns(
            *(pl.coalesce(name, f"spec_{name}") for name in SUPPLIED),
            *(
                (blank(name) & given(f"spec_{name}")).alias(f"{name}_from_spec")
                for name in SUPPLIED
            ),
            flag(
                "error",
                "unknown_specification",
                blank("spec_material") & pl.any_horizontal(map(blank, SUPPLIED)),
                "This specification is not in the built-in list. Add it under [materials] in "
                "rbi.toml, or give material, yield_strength_mpa and tensile_strength_mpa.",
                "material_spec",
                "specification",
            ),
            warning(
                "material_conflict",
                pl.col("material") != pl.col("spec_material"),
                "material_spec is of another material than the material column, which is used. "
                "Correct one of them.",
                "material_spec",
            ),
        )
        .with_columns(
            flag(
                "error",
                "inconsistent",
                pl.col("yield_strength_mpa") > pl.col("tensile_strength_mpa"),
                "With the strength that material_spec supplies, yield is above tensile. Give both.",
                "yield_strength_mpa",
            )
        )
    )
