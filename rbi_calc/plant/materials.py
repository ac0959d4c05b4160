"""Material and strengths from a specification such as `ASTM A516 Gr. 70`."""

import re
from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.findings import flag, warning
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.tables import table

SUPPLIED = ("material", "yield_strength_mpa", "tensile_strength_mpa")
_NOISE = re.compile(
    r"ASTM|ASME|GRADE|GR(?![A-Z]{2})|TYPE|TP|UNS|SMLS|SEAMLESS|ERW|WELDED|PSL[ "
    r"-]?[12]|NORMALI[SZ]ED"
)


def _spelling(text: str) -> str:
    bare = _NOISE.sub(" ", text.upper()).replace("CLASS", "CL")
    bare = re.sub(r"[^A-Z0-9]", "", re.sub(r"/\s*S?A-?\s*\d+M?\b", "", bare))
    # SA-516, A516 and A516M are one specification; a closing N marks normalised steel.
    bare = re.sub(r"^(?:S?A|API)?(\d+)M?", r"\1", bare)
    return re.sub(r"(?<=\d)N$", "", bare).replace("CL", "")


@cache
def _specifications() -> dict[str, tuple[str, float, float]]:
    return {
        _spelling(f"{specification} {grade or ''}"): (
            material,
            float(yield_mpa),
            float(tensile_mpa),
        )
        for specification, grade, material, yield_mpa, tensile_mpa, _ in table(
            "design/material_strength"
        ).rows()
    }


def fill_from_specification(components: pl.DataFrame) -> pl.DataFrame:
    """Fill blank materials and strengths, and reject what still lacks them."""
    if components["material_spec"].is_null().all():
        return components
    named = components.with_columns(
        specification=pl.concat_str(
            "material_spec", pl.col("material_grade").fill_null(""), separator=" "
        ).str.strip_chars()
    )
    known = _specifications()
    specified = pl.DataFrame(
        [
            (text, *values)
            for text in named["specification"].drop_nulls().unique()
            if (values := known.get(_spelling(text)))
        ],
        schema={"specification": pl.String}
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
                "This specification is not in the built-in list. Give material, "
                "yield_strength_mpa and tensile_strength_mpa.",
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


def is_specification(text: str) -> bool:
    return _spelling(text) in _specifications()
