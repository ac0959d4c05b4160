"""Running every degradation model over some components, to a row for each that applies."""

import polars as pl

from rbi_calc import findings
from rbi_calc.dnv_g101 import evidence
from rbi_calc.dnv_g101.erosion import EROSION
from rbi_calc.dnv_g101.external import EXTERNAL
from rbi_calc.dnv_g101.fatigue import FATIGUE, SLOW_FATIGUE
from rbi_calc.dnv_g101.hydrocarbon import HYDROCARBON
from rbi_calc.dnv_g101.model import CLASS, Degradation, insignificant, refer
from rbi_calc.dnv_g101.service import classify
from rbi_calc.dnv_g101.thickness import walls
from rbi_calc.dnv_g101.water import WATER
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
from rbi_calc.findings import assumed, guess, warning
from rbi_calc.options.dnv import Dnv
from rbi_calc.plant.state import Plant

FINDING_PREFIX = "dnv:"  # marks the mechanism of a finding as this method's
_HOTTEST_C = 150  # A.7.1
_MODEL = pl.col("model")


def _otherwise(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """The inside of a part to which no specific model applies (A.5.1, A.5.2, A.7.6)."""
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
        warning(
            "inconsistent",
            (pl.col("service_code") == "PW") & ~pl.col("is_wet"),
            "This is produced water, but it is marked dry, so no internal corrosion is evaluated. "
            "Correct water_present.",
            "water_present",
        ),
        assumed("water_present", "dry gas", hydrocarbon & ~pl.col("is_wet")),
        guess(
            wet_hydrocarbon & (CLASS != "CS"),
            "DNV-RP-G101 models wet hydrocarbons for carbon steel only; assumed that this alloy "
            "resists them. Have that confirmed.",
            "material",
        ),
    )


def _no_model(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return rows.with_columns(insignificant())


_HAS_RATE_MODEL = pl.any_horizontal(
    surely(d.applies) for d in (WATER[0], *WATER[2:4], HYDROCARBON[0])
)
_HAS_SUSCEPTIBILITY = surely(WATER[1].applies) | (pl.col("in_water") & surely(WATER[4].applies))
_LOSS_IS_KNOWN = positive("corrosion_rate_mm_y") | surely(evidence.MEASURED_RATE > 0)
DEGRADATIONS = (
    *EXTERNAL,
    *WATER,
    *HYDROCARBON,
    EROSION,
    FATIGUE,
    SLOW_FATIGUE,
    Degradation("cracking", "A.5.2", pl.lit(False), _no_model),
    Degradation("internal", "A.7", ~_HAS_RATE_MODEL & ~_HAS_SUSCEPTIBILITY, _otherwise),
    # A susceptibility has no rate, so a known loss needs a row of its own beside it.
    Degradation("internal", "D.6.2.1", _HAS_SUSCEPTIBILITY & _LOSS_IS_KNOWN, _no_model),
)
_OF_A_RATE = {
    **dict.fromkeys(("distribution", "rate_source", "start_source"), pl.String),
    **dict.fromkeys(("rate_rank", "start_rank"), pl.String),
    **dict.fromkeys(
        ("mean_rate_mm_y", "sd_rate_mm_y", "cov", "start_thickness_mm", "fatigue_damage_per_year"),
        pl.Float64,
    ),
    "start_date": pl.Date,
}
_STEPS = _OF_A_RATE | {
    **dict.fromkeys(("model", "hole_table", "referral", "pof_source"), pl.String),
    **dict.fromkeys(("bare_pof", "stress_limit_mpa", "model_rate_mm_y"), pl.Float64),
    "is_local": pl.Boolean,
}
_CARRIED = (
    *(KEY, "material_class", "service_group", "release_thickness_mm", "bore_mm", "last_examined"),
    *("coating_applied", "coating_failed_date", "coating_life_years", "is_coated"),
    *("segment_id", "cof_category", "fluid_category", "area_class", "essential_system"),
    *("system_type", "mechanism", "clause", "service_start_date", "wall_examined", "examinations"),
)


def sides(components: pl.DataFrame, plant: Plant) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The components as the weather meets them, and as the fluid does."""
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
    outside, inside = sides(components, plant)
    lined = inside.with_columns(
        warning(
            "not_covered",
            given("liner_type"),
            "DNV-RP-G101 has no model for a liner, so the metal behind it is taken as bare.",
            "liner_type",
        )
    )
    parts = []
    found = findings.collect(lined, mechanism=FINDING_PREFIX + "internal")
    for degradation in DEGRADATIONS:
        alike = [d for d in DEGRADATIONS if d.mechanism == degradation.mechanism]
        screened_in = surely(degradation.applies)
        only_forced = evidence.is_forced(degradation) & ~pl.any_horizontal(
            surely(d.applies) for d in alike
        )
        side = outside if degradation.external else inside
        cases = [
            (screened_in, degradation.evaluate),
            (only_forced & (degradation is alike[0]), _no_model),
        ]
        for applies, model in cases:
            if (rows := side.filter(applies)).height:
                rows = _settled(model(rows, plant.options.dnv), degradation, plant)
                found += findings.collect(rows, mechanism=FINDING_PREFIX + degradation.mechanism)
                parts.append(rows[[*_CARRIED, *_STEPS]])
    return pl.concat(parts, rechunk=True), found


def _settled(rows: pl.DataFrame, degradation: Degradation, plant: Plant) -> pl.DataFrame:
    """From a model's answer, and the evidence, to one of the four models of A.5."""
    of_the_wall = ("start_thickness_mm", "start_date", "start_source", "start_rank")

    def with_blanks(frame: pl.DataFrame, but: tuple[str, ...] = ()) -> pl.DataFrame:
        lacking = (name for name in _STEPS if name not in frame and name not in but)
        return frame.with_columns(pl.lit(None, _STEPS[name]).alias(name) for name in lacking)

    rows = with_blanks(rows, of_the_wall)
    too_hot = (pl.col("max_temperature_c") > _HOTTEST_C) & ("fatigue" not in degradation.mechanism)
    rows = rows.with_columns(
        referral=pl.when(too_hot).then(pl.lit("its models end at 150 C")).otherwise("referral"),
        is_insignificant=pl.col("is_insignificant") if "is_insignificant" in rows else False,
    )
    rows = evidence.with_rates(rows, degradation)
    if rows["mean_rate_mm_y"].count():
        rows = walls(rows, degradation, plant)
    side = "outside" if degradation.external else "inside"
    coated = degradation.external & blank("pof_source") & possibly(pl.col("coating_life_years") > 0)
    coated &= surely(pl.col("coating_quality") != "none") | given("coating_life_years")
    credits_coating = (
        degradation.external & _MODEL.is_in(["rate", "susceptibility"]) & blank("pof_source")
    )
    return (
        evidence.with_verdicts(with_blanks(rows), degradation)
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
