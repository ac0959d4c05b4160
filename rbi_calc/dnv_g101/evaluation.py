"""Running every degradation model over some components, to a row for each that applies."""

from collections.abc import Container

import polars as pl

from rbi_calc import findings
from rbi_calc.dnv_g101 import evidence, water
from rbi_calc.dnv_g101.erosion import EROSION
from rbi_calc.dnv_g101.external import EXTERNAL
from rbi_calc.dnv_g101.fatigue import FATIGUE, SLOW_FATIGUE
from rbi_calc.dnv_g101.hydrocarbon import CORRODES_IN_CO2, HYDROCARBON
from rbi_calc.dnv_g101.model import CLASS, Degradation, insignificant, refer
from rbi_calc.dnv_g101.service import classify
from rbi_calc.dnv_g101.thickness import walls
from rbi_calc.expressions import (
    KEY,
    blank,
    either,
    given,
    positive,
    possibly,
    surely,
    years_between,
)
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue import dnv_g101 as catalogue
from rbi_calc.options.dnv import Dnv
from rbi_calc.plant.state import Plant

FINDING_PREFIX = "dnv:"  # marks the mechanism of a finding as this method's
_HOTTEST_C = 150  # A.7.1
_MODEL = pl.col("model")


def _without_specific_model(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Mark the inside as Insignificant or Unknown where no model applies (A.5.1, A.5.2, A.7.6)."""
    group = pl.col("service_group")
    hydrocarbon = pl.col("in_hydrocarbon")
    wet_hydrocarbon = hydrocarbon & pl.col("is_wet")
    return rows.with_columns(
        insignificant(),
        refer(
            (
                CLASS.is_in(["FRP", "Other"]) | (wet_hydrocarbon & (CLASS == "CuNi")),
                "there is no internal model for this material",
            ),
            (
                blank("product_service_code"),
                "the contents are not known; give product_service_code",
            ),
            (
                group == "unknown",
                "product_service_code is not in Table A-5; map it under [dnv.service_codes]",
            ),
            (
                (group != "insignificant") & ~hydrocarbon,
                "this service has no model; if it is harmless, map its code to insignificant "
                "under [dnv.service_codes]",
            ),
        ),
        catalogue.DRY_PRODUCED_WATER.where(
            (pl.col("service_code") == "PW") & ~pl.col("is_wet"), "water_present"
        ),
        assumed("water_present", "dry gas", hydrocarbon & ~pl.col("is_wet")),
        catalogue.ALLOY_TAKEN_TO_RESIST.where(wet_hydrocarbon & (CLASS != "CS"), "material"),
    )


def _no_model(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return rows.with_columns(insignificant())


_HAS_RATE_MODEL = pl.any_horizontal(
    surely(water.STEEL_IN_WATER.applies),
    surely(water.COPPER_NICKEL_IN_WATER.applies),
    surely(water.OTHERS_IN_WATER.applies),
    surely(CORRODES_IN_CO2),
)
_HAS_MIC_IN_WATER = pl.col("in_water") & surely(water.MIC.applies)
_HAS_SUSCEPTIBILITY = surely(water.STAINLESS_IN_WATER.applies) | _HAS_MIC_IN_WATER
_LOSS_IS_KNOWN = positive("corrosion_rate_mm_y") | surely(evidence.MEASURED_RATE > 0)
DEGRADATIONS = (
    *EXTERNAL,
    *water.WATER,
    *HYDROCARBON,
    EROSION,
    FATIGUE,
    SLOW_FATIGUE,
    # Only cracks on record, or a specialist's PoF, bring this one in.
    Degradation("cracking", "A.5.2", pl.lit(False), _no_model),
    Degradation(
        "internal", "A.7", ~_HAS_RATE_MODEL & ~_HAS_SUSCEPTIBILITY, _without_specific_model
    ),
    # A susceptibility has no rate, so a known loss needs a row of its own beside it.
    Degradation("internal", "D.6.2.1", _HAS_SUSCEPTIBILITY & _LOSS_IS_KNOWN, _no_model),
)
_OF_THE_WALL = {
    "start_thickness_mm": pl.Float64,
    "start_date": pl.Date,
    "start_source": pl.String,
    "start_rank": pl.String,
}
_OF_A_RATE = {
    **_OF_THE_WALL,
    "distribution": pl.String,
    "rate_source": pl.String,
    "rate_rank": pl.String,
    "mean_rate_mm_y": pl.Float64,
    "sd_rate_mm_y": pl.Float64,
    "cov": pl.Float64,
    "fatigue_damage_per_year": pl.Float64,
}
# What the models work out; null where a model does not use it
_STEPS = {
    **_OF_A_RATE,
    "model": pl.String,
    "hole_table": pl.String,
    "referral": pl.String,
    "pof_source": pl.String,
    "bare_pof": pl.Float64,
    "stress_limit_mpa": pl.Float64,
    "model_rate_mm_y": pl.Float64,
    "is_local": pl.Boolean,
}
# What later steps need besides
_CARRIED = (
    KEY,
    "material_class",
    "service_group",
    "release_thickness_mm",
    "bore_mm",
    "last_examined",
    "coating_applied",
    "coating_failed_date",
    "coating_life_years",
    "is_coated",
    "segment_id",
    "cof_category",
    "fluid_category",
    "area_class",
    "essential_system",
    "system_type",
    "mechanism",
    "clause",
    "service_start_date",
    "wall_examined",
    "examinations",
)


def sides(components: pl.DataFrame, plant: Plant) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the classified components as the weather meets them, and as the fluid does.

    The two differ where the fluid meets cladding.
    """
    base = components.with_columns(
        wall_mm=pl.min_horizontal("thinnest_reading_mm", "thickness_mm"),
        pressure_mpa=pl.coalesce("operating_pressure_mpa", "design_pressure_mpa"),
        outside_temperature_c=pl.max_horizontal(
            "operating_temperature_c", "intermittent_temperature_c"
        ),
        service_years=years_between(pl.col("service_start_date"), pl.lit(plant.as_of)),
    )
    cladding_left = pl.col("wall_mm") > pl.col("thickness_mm") - pl.col("cladding_thickness_mm")
    clad = surely(given("cladding_material") & cladding_left)
    outside = classify(base, plant.options.dnv)
    if not base.select(clad.any()).item():
        return outside, outside
    wetted = base.with_columns(
        material=pl.when(clad).then("cladding_material").otherwise("material")
    )
    return outside, classify(wetted, plant.options.dnv)


def evaluate(components: pl.DataFrame, plant: Plant) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return a row for each component and model that applies to it, and the findings."""
    outside, inside = sides(components, plant)
    lined = inside.with_columns(
        catalogue.LINER_NOT_MODELLED.where(given("liner_type"), "liner_type")
    )
    found = findings.collect(lined, mechanism=FINDING_PREFIX + "internal")
    parts = []
    for degradation in DEGRADATIONS:
        side = outside if degradation.external else inside
        cases = [(surely(degradation.applies), degradation.evaluate)]
        # Where no model of a mechanism applies, evidence can still bring it in, under the first.
        alike = [other for other in DEGRADATIONS if other.mechanism == degradation.mechanism]
        if degradation is alike[0]:
            has_a_model = pl.any_horizontal(surely(other.applies) for other in alike)
            cases.append((evidence.is_forced(degradation) & ~has_a_model, _no_model))
        for applies, model in cases:
            rows = side.filter(applies)
            if rows.is_empty():
                continue
            rows = _with_evidence(model(rows, plant.options.dnv), degradation, plant)
            found += findings.collect(rows, mechanism=FINDING_PREFIX + degradation.mechanism)
            parts.append(rows[[*_CARRIED, *_STEPS]])
    return pl.concat(parts, rechunk=True), found


def _with_blank_steps(rows: pl.DataFrame, except_for: Container[str] = ()) -> pl.DataFrame:
    lacking = [name for name in _STEPS if name not in rows and name not in except_for]
    return rows.with_columns(pl.lit(None, _STEPS[name]).alias(name) for name in lacking)


def _with_evidence(rows: pl.DataFrame, degradation: Degradation, plant: Plant) -> pl.DataFrame:
    """Settle each row as one of the four models of A.5, from a model's answer and the evidence."""
    rows = _with_blank_steps(rows, except_for=_OF_THE_WALL)
    if "is_insignificant" not in rows:
        rows = rows.with_columns(is_insignificant=False)
    if degradation is not FATIGUE and degradation is not SLOW_FATIGUE:
        is_too_hot = pl.col("max_temperature_c") > _HOTTEST_C
        reason = pl.lit(f"its models end at {_HOTTEST_C} C")
        rows = rows.with_columns(referral=pl.when(is_too_hot).then(reason).otherwise("referral"))
    rows = evidence.with_rates(rows, degradation)
    if rows["mean_rate_mm_y"].count():
        rows = walls(rows, degradation, plant)

    # A coating protects only the outside, and does not lower a PoF that is stated.
    side = "outside" if degradation.external else "inside"
    may_be_coated = pl.lit(degradation.external) & blank("pof_source")
    has_coating = surely(pl.col("coating_quality") != "none") | given("coating_life_years")
    coated = may_be_coated & has_coating & possibly(pl.col("coating_life_years") > 0)
    credits_coating = may_be_coated & _MODEL.is_in(["rate", "susceptibility"])
    return (
        evidence.with_verdicts(_with_blank_steps(rows), degradation)
        .with_columns(
            model=pl.when(given("referral"))
            .then(pl.lit("unknown"))
            .when("is_insignificant")
            .then(pl.lit("insignificant"))
            .otherwise("model")
        )
        .with_columns(
            *(pl.when(_MODEL == "rate").then(n) for n in (*_OF_A_RATE, "release_thickness_mm")),
            pl.when(_MODEL == "susceptibility").then("bare_pof"),
            assumed("coating_quality", "no coating", credits_coating & blank("coating_life_years")),
            assumed("coating_date", "service_start_date", credits_coating & coated),
            assumed("insulated", "no", credits_coating & blank("insulation_type")),
            hole_table=_hole_table(degradation),
            is_coated=coated,
            last_examined=f"examined_{side}",
            wall_examined=f"wall_examined_{side}",
            examinations=pl.when(_MODEL == "rate")
            .then(f"wall_examinations_{side}")
            .otherwise(f"examinations_{side}"),
            mechanism=pl.lit(degradation.mechanism),
            clause=pl.lit(degradation.clause),
        )
    )


def _hole_table(degradation: Degradation) -> pl.Expr:
    """Return the table of hole sizes: the model's own, or that for Unknown or Insignificant."""
    titanium = "A-24" if degradation.mechanism == "water" else "A-3 titanium"
    harmless = CLASS.replace_strict(
        {"SS": "A-3 stainless", "Ni": "A-3 stainless", "Ti": titanium, "CuNi": "A-23"},
        default="A-3 carbon steel",
    )
    return (
        pl.when(_MODEL == "unknown")
        .then(either(CLASS == "FRP", "A-25", "A-4"))
        .when(_MODEL == "insignificant")
        .then(harmless)
        .otherwise("hole_table")
    )
