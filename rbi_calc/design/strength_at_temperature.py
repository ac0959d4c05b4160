"""Yield strength, tensile strength and allowable stress at the design temperature.

rbi ships no code's stress table. It works the stress out by the codes' own criteria:
ASME: S = min(kT T / M, 2/3 Y, c kY Y); EN: S = min(proof strength / 1.5, T / 2.4).

Y and T are the yield and tensile strengths at room temperature, kY and kT their ratios at the
design temperature, and M the design margin.
"""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import either, given, settled, surely, without
from rbi_calc.inputs.vocabulary import AUSTENITIC, FERRITIC, FERRITIC_STAINLESS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table

ROOM_STRENGTH_UP_TO_C = 93
DESIGN_TEMPERATURE = pl.coalesce("design_temperature_c", "max_temperature_c")
_NEEDS = (
    "material",
    "spec_name",
    "spec_grade",
    "specification",
    "is_pipe",
    "thickness_mm",
    "yield_strength_mpa",
    "yield_strength_mpa_from_spec",
    "tensile_strength_mpa",
    "tensile_strength_mpa_from_spec",
    "design_temperature_c",
    "max_temperature_c",
    "fabrication_year",
    "service_start_date",
)
_MATERIAL = pl.col("material")
_NAME = pl.col("spec_name")
_GRADE = pl.col("spec_grade")
_YIELD = pl.col("yield_strength_mpa")
_TENSILE = pl.col("tensile_strength_mpa")
_IS_EN = surely(_NAME.str.contains("^(EN|DIN) "))
_IS_JIS = surely(_NAME.str.contains("^JIS "))
_IS_AUSTENITIC = _MATERIAL.is_in(AUSTENITIC)
_IS_FERRITIC = _MATERIAL.is_in(FERRITIC + FERRITIC_STAINLESS)

# Design margins on tensile strength
_PIPING_MARGIN = 3.0  # B31.3
_VESSEL_MARGIN = 3.5  # VIII-1
_OLD_VESSEL_MARGIN = 4.0  # also that of JIS
_NEW_MARGIN_FROM_YEAR = 1999
_AUSTENITIC_YIELD_SHARE = 0.9  # c; it is 2/3 for other metals
_EN_PROOF_MARGIN = 1.5
_EN_TENSILE_MARGIN = 2.4

# Where the creep range begins (API 579, Table 4.1), for the steels that depend on their grade
_SOFT_CARBON_STEEL_UP_TO_MPA = 415
_SOFT_CARBON_STEEL_CREEP_C = 343.0
_CARBON_STEEL_CREEP_C = 371.0
_GRADE_91_CREEP_C = 454.0
# A steel that the table lacks takes the lowest limit of its family.
_AUSTENITIC_CREEP_C = 510.0
_FERRITIC_CREEP_C = 427.0

# Past these, no stress is worked out.
_DUPLEX_UP_TO_C = 316
_JIS_UP_TO_C = 350
_THICKEST_EN_PLATE_MM = 60

Curves = dict[str, tuple[Floats, Floats]]  # by name: the temperatures in C, and the values


@cache
def _curves(name: str, *keys: str) -> Curves:
    """Return each row of a table as a curve. Its name is its `keys`, joined by a slash."""
    rows = table(name)
    degrees = [column for column in rows.columns if column.isdecimal()]
    curves = {}
    for row in rows.iter_rows(named=True):
        points = np.array([(float(t), row[t]) for t in degrees if row[t] is not None])
        curves["/".join(row[key] for key in keys)] = (points[:, 0], points[:, 1])
    return curves


def _read(curves: Curves, names: pl.Series, celsius: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return each row's value on its curve, held at its ends, and whether it is too hot for it."""
    values = np.full(len(names), np.nan)
    past = np.zeros(len(names), dtype=bool)
    temperatures = celsius.to_numpy()
    if names.null_count() < len(names):
        name_of_row = names.to_numpy()
        for name in set(name_of_row) - {None}:
            rows = name_of_row == name
            degrees, points = curves[name]
            values[rows] = np.interp(temperatures[rows], degrees, points)
            past[rows] = temperatures[rows] > degrees[-1]
    return pl.Series(values, nan_to_null=True), pl.Series(past)


@cache
def _ratio_row(strength: str) -> pl.Expr:
    """Return the name of the curve of kY or kT.

    An ASME grade has its material's. Any other takes the lowest of its family.
    """
    own = {name.partition("/")[0]: name for name in _ratios() if name.endswith(strength)}
    steel = (
        pl.when(_IS_AUSTENITIC)
        .then(pl.lit(f"any_austenitic/{strength}"))
        .when(_IS_FERRITIC)
        .then(pl.lit(f"any_ferritic/{strength}"))
    )
    is_asme = _NAME.str.contains("^(SA|API)") & (_NAME != "SA-537")
    row = _MATERIAL.cast(pl.String).replace_strict(own, default=None, return_dtype=pl.String)
    return pl.coalesce(pl.when(is_asme).then(row), steel, row)


def _ratios() -> Curves:
    return _curves("design/strength_ratios", "material", "property")


def _proof_strengths() -> Curves:
    return _curves("design/en_proof_strength", "specification", "grade")


@cache
def _creep_limit() -> pl.Expr:
    """Return the temperature in C at which the creep range begins; null if it is not known."""
    rows = table("design/creep_limits").filter(pl.col("condition").is_null())
    limits = dict(rows.select("material", "creep_from_c").iter_rows())
    is_soft = _TENSILE <= _SOFT_CARBON_STEEL_UP_TO_MPA
    listed = (
        pl.when(_MATERIAL == "carbon_steel")
        .then(either(is_soft, _SOFT_CARBON_STEEL_CREEP_C, _CARBON_STEEL_CREEP_C))
        .when((_MATERIAL == "cr9") & _GRADE.str.contains("91"))
        .then(_GRADE_91_CREEP_C)
        .otherwise(_MATERIAL.replace_strict(limits, default=None, return_dtype=pl.Float64))
    )
    of_family = (
        pl.when(_IS_AUSTENITIC).then(_AUSTENITIC_CREEP_C).when(_IS_FERRITIC).then(_FERRITIC_CREEP_C)
    )
    return listed.fill_null(of_family)


@cache
def _proof_row() -> pl.Expr:
    """Return the name of an EN grade's curve. Tube is weaker than plate of the same grade."""
    tubes = {}
    plates = {}
    for name in _proof_strengths():
        specification, _, grade = name.partition("/")
        if specification.startswith("EN 10216"):
            tubes[grade] = name
        else:
            plates[grade] = name
    tube = _GRADE.replace_strict(tubes, default=None, return_dtype=pl.String)
    plate = _GRADE.replace_strict(plates, default=None, return_dtype=pl.String)
    is_tube = pl.col("is_pipe") | pl.col("specification").str.contains("10216")
    own = pl.coalesce(pl.when(is_tube).then(tube), plate)
    return pl.when(_IS_EN & pl.col("yield_strength_mpa_from_spec")).then(own)


def design_margin() -> pl.Expr:
    """Return the code's margin on tensile strength: 3 for B31.3, 3.5 from 1999, else 4."""
    built = pl.coalesce("fabrication_year", pl.col("service_start_date").dt.year())
    has_old_margin = (built < _NEW_MARGIN_FROM_YEAR) | _IS_JIS
    of_a_vessel = either(has_old_margin, _OLD_VESSEL_MARGIN, _VESSEL_MARGIN)
    return pl.when("is_pipe").then(_PIPING_MARGIN).otherwise(of_a_vessel)


def _corrected_specifications() -> list[str]:
    return table("design/stress_corrections")["specification"].to_list()


def _overestimate(corrected: frozenset[str]) -> pl.Expr:
    """Return the factor by which the criteria exceed the codes' own tables, which is mostly 1."""
    factors = []
    for row in table("design/stress_corrections").iter_rows(named=True):
        if row["specification"] not in corrected:  # no component at hand is made to it
            continue
        applies = row["specification"] == _NAME
        if row["piping_only"]:
            applies &= pl.col("is_pipe")
        if row["grade"]:
            applies &= row["grade"] == _GRADE
        if row["written_with"]:
            applies &= pl.col("specification").str.contains(str(row["written_with"]))
        share = pl.lit(1.0)
        if row["from_c"]:
            span_c = row["full_at_c"] - row["from_c"]
            share = ((DESIGN_TEMPERATURE - row["from_c"]) / span_c).clip(0, 1)
        factors.append(pl.when(applies).then(1 + row["too_high_by"] * share))
    return pl.coalesce(*factors, 1.0)


def _read_curves(components: pl.DataFrame) -> pl.DataFrame:
    """Return each component's `k_y`, `k_t` and EN `proof_mpa`, and what limits their use."""
    names = components.select(
        celsius=DESIGN_TEMPERATURE,
        of_yield=_ratio_row("yield"),
        of_tensile=_ratio_row("tensile"),
        of_proof=_proof_row(),
        creep_limit_c=_creep_limit(),
    )
    k_y, is_past_yield = _read(_ratios(), names["of_yield"], names["celsius"])
    k_t, is_past_tensile = _read(_ratios(), names["of_tensile"], names["celsius"])
    proof_mpa, is_past_proof = _read(_proof_strengths(), names["of_proof"], names["celsius"])
    return pl.DataFrame(
        {
            "creep_limit_c": names["creep_limit_c"],
            "k_y": k_y,
            "k_t": k_t,
            "is_past_ratios": is_past_yield | is_past_tensile,
            "proof_curve": names["of_proof"],
            "proof_mpa": proof_mpa,
            "is_past_proof": is_past_proof,
        }
    )


@cache
def _hot_strengths() -> dict[str, pl.Expr]:
    """Return the strengths at the design temperature. Needs the columns of `_read_curves`."""
    # The proof strength of an EN plate falls with its thickness.
    wall_mm = pl.col("thickness_mm")
    is_en_plate = surely(pl.col("proof_curve").str.starts_with("EN 10028")) & ~_IS_AUSTENITIC
    f_thickness = (
        pl.when(is_en_plate & (wall_mm >= 40))
        .then(0.91)
        .when(is_en_plate & (wall_mm > 16))
        .then(0.95)
        .otherwise(1.0)
    )
    hot_yield = pl.coalesce(f_thickness * pl.col("proof_mpa"), _YIELD * pl.col("k_y"))
    hot_tensile = _TENSILE * pl.col("k_t")
    is_past_table = pl.when(given("proof_mpa")).then("is_past_proof").otherwise("is_past_ratios")
    return {
        "hot_yield_mpa": hot_yield,
        "hot_tensile_mpa": hot_tensile,
        "is_past_table": is_past_table,
        "is_too_thick": is_en_plate & (wall_mm > _THICKEST_EN_PLATE_MM),
    }


@cache
def _strengths(corrected: frozenset[str]) -> dict[str, pl.Expr]:
    """Return the strengths in use and the allowable stress. Needs those of `_hot_strengths`."""
    hot_yield = pl.col("hot_yield_mpa")
    hot_tensile = pl.col("hot_tensile_mpa")
    is_past_table = pl.col("is_past_table")

    by_en = pl.min_horizontal(
        hot_yield / _EN_PROOF_MARGIN, pl.when(~_IS_AUSTENITIC).then(_TENSILE / _EN_TENSILE_MARGIN)
    )
    by_asme = pl.min_horizontal(
        hot_tensile / design_margin(),
        _YIELD * 2 / 3,
        hot_yield * either(_IS_AUSTENITIC, _AUSTENITIC_YIELD_SHARE, 2 / 3),
    )
    stress = pl.when(_IS_EN).then(by_en).otherwise(by_asme)
    if corrected:
        stress /= _overestimate(corrected)

    hottest_c = pl.min_horizontal(
        pl.col("creep_limit_c").fill_null(_DUPLEX_UP_TO_C), pl.when(_IS_JIS).then(_JIS_UP_TO_C)
    )
    is_quenched = surely((_NAME == "SA-537") & (_GRADE != "1"))
    is_too_thick = pl.col("is_too_thick")
    has_strength = hot_yield.is_not_null() & ~is_past_table
    has_stress = has_strength & (hottest_c >= DESIGN_TEMPERATURE) & ~is_quenched & ~is_too_thick

    # Strengths that the user gave stay as they are.
    is_derated = given("design_temperature_c") | (
        pl.col("max_temperature_c") > ROOM_STRENGTH_UP_TO_C
    )
    derates_yield = pl.col("yield_strength_mpa_from_spec") & is_derated
    derates_tensile = pl.col("tensile_strength_mpa_from_spec") & is_derated
    is_hot_with_no_curve = hot_yield.is_null() & (DESIGN_TEMPERATURE > ROOM_STRENGTH_UP_TO_C)
    return {
        "design_yield_mpa": pl.coalesce(pl.when(derates_yield).then(settled(hot_yield)), _YIELD),
        "design_tensile_mpa": pl.coalesce(
            pl.when(derates_tensile).then(settled(hot_tensile)), _TENSILE
        ),
        "estimated_stress_mpa": pl.when(has_stress).then(settled(stress)),
        "strength_past_table": derates_yield & (is_past_table | is_hot_with_no_curve),
    }


def at_design_temperature(components: pl.DataFrame) -> pl.DataFrame:
    """Add `design_yield_mpa`, `design_tensile_mpa`, `estimated_stress_mpa` and `creep_limit_c`.

    `strength_past_table` marks the rows whose strength is that of a cooler metal.
    """
    rows = components[list(_NEEDS)]
    rows = rows.hstack(_read_curves(rows))
    rows = rows.hstack(rows.select(**_hot_strengths()))
    corrected = frozenset(_corrected_specifications()).intersection(rows["spec_name"].unique())
    added = rows.select("creep_limit_c", **_strengths(corrected))
    return without(components, *added.columns).hstack(added)
