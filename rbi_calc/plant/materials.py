"""Material and strengths from a specification such as `ASTM A516 Gr. 70`."""

import polars as pl

from rbi_calc.expressions import blank, given, possibly
from rbi_calc.findings.catalogue import register_values as register_findings
from rbi_calc.inputs.specifications import find_specification
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.tables import table
from rbi_calc.options.study import Options

SUPPLIED = ("material", "yield_strength_mpa", "tensile_strength_mpa")  # by a specification
_NAMES = ("specification", "spec_name", "spec_grade")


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
    """Return the components with each blank in `SUPPLIED` filled from their `material_spec`.

    Adds `specification`, `spec_name`, `spec_grade` and `<column>_from_spec`, and flags that
    reject a component whose blanks cannot be filled.
    """
    if not components["material_spec"].count():
        no_names = {name: pl.lit(None, pl.String) for name in _NAMES}
        none_filled = {f"{name}_from_spec": pl.lit(False) for name in SUPPLIED}
        return components.with_columns(**no_names, **none_filled)
    grade = pl.col("material_grade").fill_null("")
    rows = components.with_columns(
        specification=pl.concat_str("material_spec", grade, separator=" ").str.strip_chars()
    )
    rows = rows.join(
        _looked_up(rows, options), on="specification", how="left", maintain_order="left"
    )
    is_unknown = blank("spec_material") & pl.any_horizontal(map(blank, SUPPLIED))
    is_in_conflict = pl.col("material") != pl.col("spec_material")
    filled = _in_weakest_form(rows).with_columns(
        *(pl.coalesce(name, f"spec_{name}") for name in SUPPLIED),
        *((blank(name) & given(f"spec_{name}")).alias(f"{name}_from_spec") for name in SUPPLIED),
        register_findings.UNKNOWN_SPECIFICATION.where(
            is_unknown, "material_spec", quote="specification"
        ),
        register_findings.MATERIAL_CONFLICT.where(is_in_conflict, "material_spec"),
    )
    is_impossible = pl.col("yield_strength_mpa") > pl.col("tensile_strength_mpa")
    return filled.with_columns(
        register_findings.YIELD_ABOVE_TENSILE.where(is_impossible, "yield_strength_mpa")
    )


def _looked_up(components: pl.DataFrame, options: Options) -> pl.DataFrame:
    """Return a row for each `specification` that is known, with what it supplies."""
    of_the_study = options.specifications()
    spellings = components["specification", "material_spec"].drop_nulls().unique("specification")
    rows = []
    for with_grade, without_grade in spellings.rows():
        found = find_specification(with_grade, of_the_study)
        found = found or find_specification(without_grade, of_the_study)
        if found:
            supplied = [getattr(found, name) for name in SUPPLIED]
            rows.append([with_grade, found.name, found.grade, *supplied])
    names = dict.fromkeys(_NAMES, pl.String)
    values = {f"spec_{name}": COMPONENTS.columns[name].dtype for name in SUPPLIED}
    return pl.DataFrame(rows, schema=names | values, orient="row")
