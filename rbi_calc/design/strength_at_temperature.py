"""Yield strength, tensile strength and allowable stress at the design temperature.

rbi ships no code's stress table. It works the stress out by the codes' own criteria:
ASME: S = min(kT T / M, 2/3 Y, c kY Y); EN: S = min(proof strength / 1.5, T / 2.4).
"""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import either, given, settled, surely
from rbi_calc.inputs.vocabulary import AUSTENITIC, FERRITIC, FERRITIC_STAINLESS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table

ROOM_STRENGTH_UP_TO_C = 93
DESIGN_TEMPERATURE = pl.coalesce("design_temperature_c", "max_temperature_c")
_MATERIAL = pl.col("material")
_NAME = pl.col("spec_name")
_GRADE = pl.col("spec_grade")
_YIELD = pl.col("yield_strength_mpa")
_TENSILE = pl.col("tensile_strength_mpa")
_IS_EN, _IS_JIS = (surely(_NAME.str.contains(form)) for form in ("^(EN|DIN) ", "^JIS "))
_IS_AUSTENITIC = _MATERIAL.is_in(AUSTENITIC)
_DUPLEX_UP_TO_C = 316
_JIS_UP_TO_C = 350
_THICKEST_EN_PLATE_MM = 60


@cache
def _curves(name: str, *keys: str) -> dict[str, tuple[Floats, Floats]]:
    """Each row's values against the temperatures that head its columns."""
    rows = table(name)
    degrees = [column for column in rows.columns if column.isdecimal()]
    curves = {}
    for row in rows.iter_rows(named=True):
        points = np.array([(float(t), row[t]) for t in degrees if row[t] is not None])
        curves["/".join(row[key] for key in keys)] = (points[:, 0], points[:, 1])
    return curves


def _read(
    curves: dict[str, tuple[Floats, Floats]], names: pl.Series, celsius: pl.Series
) -> tuple[pl.Series, pl.Series]:
    """The value of each row's curve, held at its ends, and whether it is past the hot end."""
    values = np.full(len(names), np.nan)
    past = np.zeros(len(names), dtype=bool)
    temperatures = celsius.to_numpy()
    for name in names.drop_nulls().unique():
        rows = names.eq_missing(name).to_numpy()
        values[rows] = np.interp(temperatures[rows], *curves[name])
        past[rows] = temperatures[rows] > curves[name][0][-1]
    return pl.Series(values, nan_to_null=True), pl.Series(past)


@cache
def _ratio_row(strength: str) -> pl.Expr:
    """An ASME grade has its material's row. Any other takes the lowest of its family."""
    own = {name.partition("/")[0]: name for name in _ratios() if name.endswith(strength)}
    steel = (
        pl.when(_IS_AUSTENITIC)
        .then(pl.lit(f"any_austenitic/{strength}"))
        .when(_MATERIAL.is_in(FERRITIC + FERRITIC_STAINLESS))
        .then(pl.lit(f"any_ferritic/{strength}"))
    )
    is_asme = _NAME.str.contains("^(SA|API)") & (_NAME != "SA-537")
    row = _MATERIAL.cast(pl.String).replace_strict(own, default=None, return_dtype=pl.String)
    return pl.coalesce(pl.when(is_asme).then(row), steel, row)


def _ratios() -> dict[str, tuple[Floats, Floats]]:
    return _curves("design/strength_ratios", "material", "property")


@cache
def _creep_limit() -> pl.Expr:
    rows = table("design/creep_limits").filter(pl.col("condition").is_null())
    limits = dict(rows.select("material", "creep_from_c").iter_rows())
    return (
        pl.when(_MATERIAL == "carbon_steel")
        .then(either(_TENSILE <= 415, 343.0, 371.0))
        .when((_MATERIAL == "cr9") & _GRADE.str.contains("91"))
        .then(454.0)
        .otherwise(_MATERIAL.replace_strict(limits, default=None, return_dtype=pl.Float64))
        # A steel that the table lacks takes the lowest limit of its family.
        .fill_null(
            pl.when(_IS_AUSTENITIC)
            .then(510.0)
            .when(_MATERIAL.is_in(FERRITIC + FERRITIC_STAINLESS))
            .then(427.0)
        )
    )


def _en_row(curves: dict[str, tuple[Floats, Floats]]) -> pl.Expr:
    """Tube is weaker than plate of the same name."""
    tubes = {name.partition("/")[2]: name for name in curves if name.startswith("EN 10216")}
    plates = {name.partition("/")[2]: name for name in curves if not name.startswith("EN 10216")}
    tube, plate = (
        _GRADE.replace_strict(rows, default=None, return_dtype=pl.String)
        for rows in (tubes, plates)
    )
    is_tube = pl.col("is_pipe") | pl.col("specification").str.contains("10216")
    return pl.when(_IS_EN & pl.col("yield_strength_mpa_from_spec")).then(
        pl.coalesce(pl.when(is_tube).then(tube), plate)
    )


def design_margin() -> pl.Expr:
    """Return the code's margin on tensile strength: 3 for B31.3, 3.5 from 1999, else 4."""
    built = pl.coalesce("fabrication_year", pl.col("service_start_date").dt.year())
    return pl.when("is_pipe").then(3.0).when((built < 1999) | _IS_JIS).then(4.0).otherwise(3.5)


@cache
def _overestimate() -> pl.Expr:
    """The factor by which the criteria exceed the codes' own tables, for the few where they do."""
    factors = []
    for row in table("design/stress_corrections").iter_rows(named=True):
        applies = (row["specification"] == _NAME) & (pl.col("is_pipe") | (not row["piping_only"]))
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


def at_design_temperature(components: pl.DataFrame) -> pl.DataFrame:
    """Add `design_yield_mpa`, `design_tensile_mpa`, `estimated_stress_mpa` and `creep_limit_c`."""
    proofs = _curves("design/en_proof_strength", "specification", "grade")
    rows = components.select(
        celsius=DESIGN_TEMPERATURE,
        y=_ratio_row("yield"),
        t=_ratio_row("tensile"),
        en=_en_row(proofs),
    )
    (k_y, y_past), (k_t, t_past) = (_read(_ratios(), rows[name], rows["celsius"]) for name in "yt")
    proof, en_past = _read(proofs, rows["en"], rows["celsius"])
    wall = pl.col("thickness_mm")
    is_plate = pl.lit(rows["en"].str.starts_with("EN 10028").fill_null(False)) & ~_IS_AUSTENITIC
    f_thickness = (
        pl.when(is_plate & (wall >= 40))
        .then(0.91)
        .when(is_plate & (wall > 16))
        .then(0.95)
        .otherwise(1.0)
    )
    hot_yield = pl.coalesce(f_thickness * proof, _YIELD * k_y)
    hot_tensile = _TENSILE * k_t
    past_table = pl.when(proof.is_null()).then(y_past | t_past).otherwise(en_past)
    margin = design_margin()
    stress = (
        pl.when(_IS_EN)
        .then(pl.min_horizontal(hot_yield / 1.5, pl.when(~_IS_AUSTENITIC).then(_TENSILE / 2.4)))
        .otherwise(
            pl.min_horizontal(
                hot_tensile / margin, _YIELD * 2 / 3, hot_yield * either(_IS_AUSTENITIC, 0.9, 2 / 3)
            )
        )
    )
    hottest = pl.min_horizontal(
        pl.col("creep_limit_c").fill_null(_DUPLEX_UP_TO_C), pl.when(_IS_JIS).then(_JIS_UP_TO_C)
    )
    quenched = surely((_NAME == "SA-537") & (_GRADE != "1"))
    holds = hot_yield.is_not_null() & (hottest >= DESIGN_TEMPERATURE) & ~past_table & ~quenched
    holds &= ~(is_plate & (wall > _THICKEST_EN_PLATE_MM))
    derated = given("design_temperature_c") | (pl.col("max_temperature_c") > ROOM_STRENGTH_UP_TO_C)
    from_spec = {
        name: pl.col(f"{name}_strength_mpa_from_spec") & derated for name in ("yield", "tensile")
    }
    return components.with_columns(creep_limit_c=_creep_limit()).with_columns(
        design_yield_mpa=pl.coalesce(pl.when(from_spec["yield"]).then(settled(hot_yield)), _YIELD),
        design_tensile_mpa=pl.coalesce(
            pl.when(from_spec["tensile"]).then(settled(hot_tensile)), _TENSILE
        ),
        estimated_stress_mpa=pl.when(holds).then(settled(stress / _overestimate())),
        strength_past_table=from_spec["yield"]
        & (past_table | (hot_yield.is_null() & (DESIGN_TEMPERATURE > ROOM_STRENGTH_UP_TO_C))),
    )
