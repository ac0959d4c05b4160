"""What to do and when: categories (Table 4-1), intervals (D.4) and methods (Table F-1)."""

import polars as pl

from rbi_calc.dnv_g101.model import CLASS, HAS_H2S
from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    KEY,
    either,
    positive,
    surely,
    years_between,
    yes,
)
from rbi_calc.inputs.defaults import includes
from rbi_calc.lookup.tables import table
from rbi_calc.options.dnv import EFFECTIVENESS, Dnv
from rbi_calc.plant.state import Plant
from rbi_calc.risk.matrix import in_matrix

_MODEL = pl.col("model")
_NEVER_YEARS = 1000
_DEAERATED_UP_TO_PPB = 20
_USUAL_MDMT_C = -29  # of carbon steel
_ROUNDING = 1e-9
_ROUNDING_DAYS = 1e-6
_AERATED = yes("oxygen_present") | (pl.col("oxygen_ppb") > _DEAERATED_UP_TO_PPB)
_WET_HYDROCARBON = pl.col("in_hydrocarbon") & pl.col("is_wet")
# The threats of Table F-1 that have no PoF model, and where each is present
_THREATS = {
    "oxygen_contamination": _WET_HYDROCARBON & (CLASS == "CS") & _AERATED,
    "elemental_sulfur": _WET_HYDROCARBON & HAS_H2S & _AERATED,
    "injection_point": yes("injection_point"),
    "cladding": positive("cladding_thickness_mm"),
    "external_crevice": CLASS.is_in(["SS", "Ti"]) & ~pl.col("is_insulated"),
    "stainless_mic": (CLASS == "SS") & yes("mic_possible"),
    "brittle_fracture": (CLASS == "CS")
    & (pl.col("critical_exposure_temperature_c") < pl.col("mdmt_c").fill_null(_USUAL_MDMT_C)),
    "exchanger_internals": pl.col("component_type") == "HEXTS",
    **{
        name: includes("dnv_threats", name)
        for name in ("galvanic", "weld", "fretting", "flange", "bolt")
    },
}


def pof_category(pof: pl.Expr) -> pl.Expr:
    """Return the category from 1 to 5 (Table 4-1).

    A shared edge goes up, but 1e-5 itself is negligible (E.2.1), as insignificant PoFs are.
    """
    past = [
        pof > 1e-5 * (1 + _ROUNDING),
        pof >= 1e-4 * (1 - _ROUNDING),
        pof >= 1e-3 * (1 - _ROUNDING),
        pof > 1e-2 * (1 + _ROUNDING),
    ]
    return 1 + pl.sum_horizontal(past).cast(pl.Int32)


def _date_in(years: pl.Expr, plant: Plant) -> pl.Expr:
    """Return the date that many years after the assessment date, or before it; null for never."""
    days = (
        (years.clip(-_NEVER_YEARS, _NEVER_YEARS) * DAYS_PER_YEAR + _ROUNDING_DAYS)
        .floor()
        .cast(pl.Int32)
    )
    return (
        pl.when(years < _NEVER_YEARS).then(pl.lit(plant.as_of).cast(pl.Int32) + days).cast(pl.Date)
    )


def _due_in(years: pl.Expr, plant: Plant) -> pl.Expr:
    return _date_in(years.clip(0), plant)


def _with_guidance(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the `inspection_method`, `inspection_coverage` and `hot_spots` of Table F-1."""
    # Where the table has no coverage for the grade, the next better grade's stands.
    down_to_the_grade = EFFECTIVENESS[: EFFECTIVENESS.index(options.effectiveness) + 1]
    guidance = table("dnv/table_f_1").select(
        "hot_spots",
        row=pl.concat_str("mechanism", "material_class", separator="/"),
        inspection_method="method",
        inspection_coverage=pl.coalesce(*reversed(down_to_the_grade), pl.lit("case by case")),
    )
    own_row = pl.concat_str("mechanism", CLASS, separator="/")
    is_listed = own_row.is_in(guidance["row"].implode())
    row = pl.when(is_listed).then(own_row).otherwise(pl.col("mechanism") + "/any")
    rows = rows.with_columns(row=pl.when(_MODEL != "insignificant").then(row))
    return rows.join(guidance, on="row", how="left", maintain_order="left")


def _interval_years(options: Dnv, category: pl.Expr, consequence: pl.Expr) -> pl.Expr:
    """Return the longest interval by the owner's matrix for the row's model (D.4), if any."""
    matrices = {
        "rate": options.interval_matrix,
        "susceptibility": options.susceptibility_interval_matrix,
    }
    by_model = [
        pl.when(model=model).then(in_matrix(cells, category, consequence).cast(pl.Float64))
        for model, cells in matrices.items()
        if cells
    ]
    return pl.coalesce(*by_model, pl.lit(None, pl.Float64))


def planned(rows: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add each row's categories, `action` and `due_date`, with the guidance for its inspection.

    Only a rate can be followed by inspection (D.6.2.2), unless the owner's matrix says so.
    """
    options = plant.options.dnv
    category = pof_category(pl.col("pof"))
    letter = pl.col("consequence_category")
    consequence = letter.replace_strict({"A": 1, "B": 2, "C": 3, "D": 4, "E": 5})
    risk_level = pl.lit(None, pl.String)
    if options.matrix:
        risk_level = in_matrix(options.matrix, category, consequence)
    interval_years = _interval_years(options, category, consequence)
    years_left = interval_years - years_between(pl.col("last_examined"), pl.lit(plant.as_of))
    plan_years = plant.options.plan.years
    action = (
        pl.when(_MODEL == "unknown")
        .then(pl.lit("refer_to_specialist"))
        .when(pl.col("years_to_limit") <= plan_years)
        .then(either(_MODEL == "rate", "inspect", "mitigate"))
        .otherwise(either(surely(years_left <= plan_years), "inspect", "none"))
    )
    began = pl.coalesce("start_date", "service_start_date")
    return _with_guidance(rows, options).with_columns(
        pof_category=category,
        cof_category=letter,
        risk_level=risk_level,
        interval_years=interval_years,
        limit_date=_date_in(pl.col("limit_in_years"), plant).clip(began),
        due_date=_due_in(pl.min_horizontal("years_to_limit", years_left), plant),
        action=action,
    )


def unmodelled_tasks(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return an inspection for each threat of Table F-1 that has no PoF model."""
    present = pl.concat(
        components.filter(surely(condition)).select(
            KEY,
            threat=pl.lit(name),
            last_examined=f"examined_{_side_of(name)}",
            examinations=f"examinations_{_side_of(name)}",
        )
        for name, condition in _THREATS.items()
    )
    since = years_between(pl.col("last_examined"), pl.lit(plant.as_of))
    return present.with_columns(
        due_date=_due_in(plant.options.dnv.task_interval_years - since, plant)
    ).join(table("dnv/table_f_1_no_model"), on="threat", maintain_order="left")


def _side_of(threat: str) -> str:
    return "outside" if threat in ("external_crevice", "bolt") else "inside"
