"""What to do and when: categories (Table 4-1), intervals (D.4) and methods (Table F-1)."""

import polars as pl

from rbi_calc.dnv_g101.model import CLASS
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
from rbi_calc.options.dnv import EFFECTIVENESS
from rbi_calc.plant.state import Plant
from rbi_calc.risk.matrix import in_matrix

_MODEL = pl.col("model")
_NEVER_YEARS = 1000
_AERATED = yes("oxygen_present") | (pl.col("oxygen_ppb") > 20)
_WET_HYDROCARBON = pl.col("in_hydrocarbon") & pl.col("is_wet")
_SOUR = positive("h2s_ppm") | positive("h2s_partial_pressure_kpa") | positive("h2s_mol_pct")
_THREATS = {
    "oxygen_contamination": _WET_HYDROCARBON & (CLASS == "CS") & _AERATED,
    "elemental_sulfur": _WET_HYDROCARBON & _SOUR & _AERATED,
    "injection_point": yes("injection_point"),
    "cladding": positive("cladding_thickness_mm"),
    "external_crevice": CLASS.is_in(["SS", "Ti"]) & ~pl.col("is_insulated"),
    "stainless_mic": (CLASS == "SS") & yes("mic_possible"),
    "brittle_fracture": (CLASS == "CS")
    & (pl.col("critical_exposure_temperature_c") < pl.col("mdmt_c").fill_null(-29)),
    "exchanger_internals": pl.col("component_type") == "HEXTS",
    **{
        name: includes("dnv_threats", name)
        for name in ("galvanic", "weld", "fretting", "flange", "bolt")
    },
}


def pof_category(pof: pl.Expr) -> pl.Expr:
    """A shared edge goes up, but 1e-5 itself is negligible (E.2.1), as insignificant PoFs are."""
    past = [
        pof > 1e-5 * (1 + 1e-9),
        pof >= 1e-4 * (1 - 1e-9),
        pof >= 1e-3 * (1 - 1e-9),
        pof > 1e-2 * (1 + 1e-9),
    ]
    return 1 + pl.sum_horizontal(past).cast(pl.Int32)


def _date_in(years: pl.Expr, plant: Plant) -> pl.Expr:
    """From the assessment date, forward or back; null for never."""
    days = (years.clip(-_NEVER_YEARS, _NEVER_YEARS) * DAYS_PER_YEAR + 1e-6).floor().cast(pl.Int32)
    return (
        pl.when(years < _NEVER_YEARS).then(pl.lit(plant.as_of).cast(pl.Int32) + days).cast(pl.Date)
    )


def _after(years: pl.Expr, plant: Plant) -> pl.Expr:
    return _date_in(years.clip(0), plant)


def planned(rows: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Only a rate can be followed by inspection (D.6.2.2), unless the owner's matrix says so."""
    options = plant.options.dnv
    category = pof_category(pl.col("pof"))
    letter = pl.col("consequence_category")
    consequence = letter.replace_strict(dict(zip("ABCDE", range(1, 6), strict=True)))
    # Where the table has no coverage for the grade, the next better grade's stands.
    grades = EFFECTIVENESS[EFFECTIVENESS.index(options.effectiveness) :: -1]
    guidance = table("dnv/table_f_1").select(
        "hot_spots",
        row=pl.concat_str("mechanism", "material_class", separator="/"),
        inspection_method="method",
        inspection_coverage=pl.coalesce(*grades, pl.lit("case by case")),
    )
    own_row = pl.concat_str("mechanism", CLASS, separator="/")
    row = (
        pl.when(own_row.is_in(guidance["row"].implode()))
        .then(own_row)
        .otherwise(pl.col("mechanism") + "/any")
    )
    matrices = {
        "rate": options.interval_matrix,
        "susceptibility": options.susceptibility_interval_matrix,
    }
    interval = pl.coalesce(
        pl.lit(None, pl.Float64),
        *(
            pl.when(model == _MODEL).then(in_matrix(cells, category, consequence).cast(pl.Float64))
            for model, cells in matrices.items()
            if cells
        ),
    )
    by_interval = interval - years_between(pl.col("last_examined"), pl.lit(plant.as_of))
    period = plant.options.plan.years
    return (
        rows.with_columns(row=pl.when(_MODEL != "insignificant").then(row))
        .join(guidance, on="row", how="left", maintain_order="left")
        .with_columns(
            pof_category=category,
            cof_category=letter,
            risk_level=in_matrix(options.matrix, category, consequence)
            if options.matrix
            else pl.lit(None, pl.String),
            interval_years=interval,
            limit_date=_date_in(pl.col("limit_in_years"), plant).clip(
                pl.coalesce("start_date", "service_start_date")
            ),
            due_date=_after(pl.min_horizontal("years_to_limit", by_interval), plant),
            action=pl.when(_MODEL == "unknown")
            .then(pl.lit("refer_to_specialist"))
            .when(pl.col("years_to_limit") <= period)
            .then(either(_MODEL == "rate", "inspect", "mitigate"))
            .otherwise(either(surely(by_interval <= period), "inspect", "none")),
        )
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
        due_date=_after(plant.options.dnv.task_interval_years - since, plant)
    ).join(table("dnv/table_f_1_no_model"), on="threat", maintain_order="left")


def _side_of(threat: str) -> str:
    return "outside" if threat in ("external_crevice", "bolt") else "inside"
