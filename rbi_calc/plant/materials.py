"""Material and strengths from a specification such as `ASTM A516 Gr. 70`."""

import polars as pl

from rbi_calc.expressions import blank, given, possibly
from rbi_calc.findings import flag, warning
from rbi_calc.inputs.specifications import find_specification
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.tables import table
from rbi_calc.options.study import Options

SUPPLIED = ("material", "yield_strength_mpa", "tensile_strength_mpa")


def _in_weakest_form(components: pl.DataFrame) -> pl.DataFrame:
    """Lower the specified strengths, in MPa, to those of the weakest form that the size allows."""
    wall = pl.col("thickness_mm")
    bore = pl.coalesce("inside_diameter_mm", "diameter_mm")
    outside = pl.coalesce("outside_diameter_mm", bore + 2 * wall)
    named = set(components["spec_name"].drop_nulls().unique())
    for form in table("design/weaker_forms").iter_rows(named=True):
        if form["specification"] not in named:
            continue
        applies = (
            (pl.col("spec_name") == form["specification"])
            & (pl.col("spec_grade") == form["grade"])
            & possibly(wall > (form["over_wall_mm"] or 0))
            & possibly(outside > (form["over_outside_mm"] or 0))
        )
        components = components.with_columns(
            pl.min_horizontal(
                f"spec_{name}_strength_mpa", pl.when(applies).then(form[f"{name}_mpa"])
            )
            for name in ("yield", "tensile")
        )
    return components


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
    named = named.join(specified, on="specification", how="left", maintain_order="left")
    return (
        _in_weakest_form(named)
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
