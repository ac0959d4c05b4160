"""Running every degradation model over a plant, to one row per component and mechanism."""

import polars as pl

from rbi_calc import findings
from rbi_calc.dates import anniversaries
from rbi_calc.dnv_g101 import consequence, probability
from rbi_calc.dnv_g101.erosion import EROSION
from rbi_calc.dnv_g101.external import EXTERNAL
from rbi_calc.dnv_g101.fatigue import FATIGUE
from rbi_calc.dnv_g101.hydrocarbon import HYDROCARBON
from rbi_calc.dnv_g101.model import CLASS, Degradation, insignificant, refer
from rbi_calc.dnv_g101.options import EFFECTIVENESS, RISK_TYPES, Dnv
from rbi_calc.dnv_g101.service import classify
from rbi_calc.dnv_g101.thickness import walls
from rbi_calc.dnv_g101.water import WATER
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, either, given, surely
from rbi_calc.findings import assumed, guess, warning
from rbi_calc.lookup.tables import table
from rbi_calc.planning.risk import in_matrix
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import latest_external_loss

FINDING_PREFIX = "dnv:"  # marks the mechanism of a finding as this method's
_HOTTEST_C = 150  # A.7.1
_MILL_TOLERANCE = 0.125
_MODEL = pl.col("model")


def _otherwise(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """The inside of a part to which no specific model applies (A.5.1, A.5.2, A.7.6)."""
    group, hydrocarbon = pl.col("service_group"), pl.col("in_hydrocarbon")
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
        assumed("water_present", "dry gas", hydrocarbon & ~pl.col("is_wet")),
        guess(
            wet_hydrocarbon & (CLASS != "CS"),
            "DNV-RP-G101 models wet hydrocarbons for carbon steel only; assumed that this alloy "
            "resists them. Have that confirmed.",
            "material",
        ),
    )


_COVERED_INSIDE = pl.any_horizontal(surely(d.applies) for d in (*WATER[:4], *HYDROCARBON[:1])) | (
    pl.col("in_water") & surely(WATER[4].applies)
)
DEGRADATIONS = (
    *EXTERNAL,
    *WATER,
    *HYDROCARBON,
    EROSION,
    FATIGUE,
    Degradation("internal", "A.7", ~_COVERED_INSIDE, _otherwise),
)

_STEPS = {
    **dict.fromkeys(("model", "hole_table", "distribution", "referral", "rate_source"), pl.String),
    **dict.fromkeys(
        (
            "mean_rate_mm_y",
            "sd_rate_mm_y",
            "cov",
            "bare_pof",
            "start_thickness_mm",
            "stress_limit_mpa",
        ),
        pl.Float64,
    ),
    "start_date": pl.Date,
}
_CARRIED = (
    *(
        KEY,
        "material_class",
        "service_group",
        "release_thickness_mm",
        "bore_mm",
        "coating_applied",
        "coating_failed_date",
    ),
    *(
        "segment_id",
        "cof_category",
        "fluid_category",
        "area_class",
        "essential_system",
        "system_type",
    ),
)
_REPORTED = (
    *(
        KEY,
        "mechanism",
        "model",
        "pof",
        "pof_category",
        *(f"hole_{hole}" for hole in consequence.HOLES),
        "pof_limit",
    ),
    *(
        "years_to_limit",
        "limit_type",
        "action",
        "due_date",
        "inspection_method",
        "inspection_coverage",
        "referral",
    ),
    *(
        "cof_category",
        "risk_level",
        *(f"{what}_{kind}" for what in ("cof", "risk") for kind in RISK_TYPES),
        "pof_at_plan_date",
    ),
    *(
        "clause",
        "material_class",
        "service_group",
        "distribution",
        "rate_source",
        "mean_rate_mm_y",
        "sd_rate_mm_y",
    ),
    *(
        "start_thickness_mm",
        "start_date",
        "release_thickness_mm",
        "exposed_years",
        "confidence_factor",
        "bare_pof",
    ),
    *("coating_factor", "stress_limit_mpa", "hole_table"),
)


def dnv_results(plant: Plant) -> tuple[pl.DataFrame, pl.DataFrame]:
    options, as_of = plant.options.dnv, plant.as_of
    measured = plant.cmls.group_by(KEY).agg(
        thinnest_mm=pl.col("last_thickness_mm").min(),
        measured_rate_mm_y=pl.col("long_term_rate_mm_y").max(),
    )
    losses = latest_external_loss(plant, "external_corrosion", "cui")
    components = classify(attach(attach(plant.components, measured), losses), options).with_columns(
        wall_mm=pl.min_horizontal("thinnest_mm", "thickness_mm"),
        pressure_mpa=pl.coalesce("operating_pressure_mpa", "design_pressure_mpa"),
        outside_temperature_c=pl.max_horizontal(
            "operating_temperature_c", "intermittent_temperature_c"
        ),
    )
    parts, found = [], []
    for degradation in DEGRADATIONS:
        if (rows := components.filter(surely(degradation.applies))).height:
            rows = _evaluate(degradation, rows, plant)
            found += findings.collect(rows, mechanism=FINDING_PREFIX + degradation.mechanism)
            parts.append(rows[[*_CARRIED, *_STEPS, "mechanism", "clause", "is_coated"]])
    rows = probability.with_weibull(
        consequence.hole_shares(pl.concat(parts, rechunk=True))
    ).with_columns(
        pof=probability.pof(as_of),
        pof_at_plan_date=probability.pof(anniversaries(as_of, plant.options.plan.years)[-1]),
        exposed_years=probability.exposed_years(as_of),
        coating_factor=pl.when(_MODEL == "susceptibility").then(probability.coating_factor(as_of)),
    )
    if not rows["pof"].is_finite().fill_null(False).all():
        raise RuntimeError("A DNV-RP-G101 model gave no PoF.")
    rows = consequence.pof_limit(consequence.quantitative(rows, options), options)
    found += findings.collect(rows.drop("mechanism"), mechanism=FINDING_PREFIX + "consequence")
    referrals = findings.shape(
        rows.filter(given("referral")),
        severity="warning",
        code="refer_to_specialist",
        table="components",
        mechanism=FINDING_PREFIX + pl.col("mechanism"),
        message=pl.format(
            "DNV-RP-G101 gives {} a PoF of 1, because {}. Refer to a specialist.",
            "mechanism",
            "referral",
        ),
    )
    rows = _planned(probability.time_to_limit(rows, as_of), plant)
    return rows[list(_REPORTED)], findings.gather([*found, referrals])


def _evaluate(degradation: Degradation, rows: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    rows = degradation.evaluate(rows, plant.options.dnv)
    lacking = {
        name: pl.lit(None, _STEPS[name]) for name in ("referral", "cov", "model", "hole_table")
    } | {"is_insignificant": pl.lit(False)}
    rows = rows.with_columns(**{name: value for name, value in lacking.items() if name not in rows})
    if "mean_rate_mm_y" in rows:
        rows = walls(rows, degradation, plant)
    too_hot = (pl.col("max_temperature_c") > _HOTTEST_C) & (degradation is not FATIGUE)
    coated = (
        pl.col("coating_quality").is_in(["medium", "high"]).fill_null(False) & degradation.external
    )
    credits_coating = degradation.external & _MODEL.is_in(["rate", "susceptibility"])
    return (
        rows.with_columns(
            pl.lit(None, dtype).alias(name) for name, dtype in _STEPS.items() if name not in rows
        )
        .with_columns(
            referral=pl.when(too_hot).then(pl.lit("its models end at 150 C")).otherwise("referral")
        )
        .with_columns(
            model=pl.when(given("referral"))
            .then(pl.lit("unknown"))
            .when("is_insignificant")
            .then(pl.lit("insignificant"))
            .otherwise("model")
        )
        .with_columns(
            *(
                pl.when(_MODEL == "rate").then(name)
                for name in (
                    "mean_rate_mm_y",
                    "sd_rate_mm_y",
                    "distribution",
                    "rate_source",
                    "start_thickness_mm",
                    "start_date",
                    "release_thickness_mm",
                )
            ),
            pl.when(_MODEL == "susceptibility").then("bare_pof"),
            assumed("coating_quality", "no coating", credits_coating),
            assumed("coating_date", "service_start_date", credits_coating & coated),
            assumed("insulated", "no", credits_coating & blank("insulation_type")),
            _contradicted(degradation),
            hole_table=_hole_table(degradation),
            is_coated=coated,
            mechanism=pl.lit(degradation.mechanism),
            clause=pl.lit(degradation.clause),
        )
    )


def _contradicted(degradation: Degradation) -> pl.Expr:
    inside = pl.col("thickness_mm") - pl.col("thinnest_mm")
    loss = pl.col("external_loss_mm") if degradation.external else inside
    of_the_wall = degradation.external or degradation.mechanism in ("internal", "water")
    return warning(
        "measured_loss",
        (_MODEL == "insignificant")
        & (loss > _MILL_TOLERANCE * pl.col("thickness_mm"))
        & of_the_wall,
        "DNV-RP-G101 expects no significant loss here, yet over an eighth of the wall is gone, so "
        "its PoF does not hold. Check the material and service, or refer to a specialist.",
        "thickness_mm",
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


def _planned(rows: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Table 4-1, and the action: only a rate can be followed by inspection (D.6.2.2, Table F-1)."""
    options, years = plant.options.dnv, pl.col("years_to_limit")
    pof = pl.col("pof")
    # A shared edge goes up, but 1e-5 itself is negligible (E.2.1), as all insignificant PoFs are.
    past = [
        pof > 1e-5 * (1 + 1e-9),
        pof >= 1e-4 * (1 - 1e-9),
        pof >= 1e-3 * (1 - 1e-9),
        pof > 1e-2 * (1 + 1e-9),
    ]
    category = 1 + pl.sum_horizontal(past).cast(pl.Int32)
    # Where the table has no coverage for the grade, the next better grade's stands.
    grades = EFFECTIVENESS[EFFECTIVENESS.index(options.effectiveness) :: -1]
    guidance = table("dnv/table_f_1").select(
        "mechanism",
        inspection_method="method",
        inspection_coverage=pl.coalesce(*grades, pl.lit("case by case")),
    )
    inspectable = (_MODEL == "rate") | (pl.col("mechanism") == "mic")
    due = years <= plant.options.plan.years
    letter = pl.col("consequence_category")
    return rows.join(guidance, on="mechanism", how="left", maintain_order="left").with_columns(
        pl.when(inspectable).then(pl.col("inspection_method", "inspection_coverage")).name.keep(),
        pof_category=category,
        cof_category=letter,
        risk_level=in_matrix(
            options.matrix,
            category,
            letter.replace_strict(dict(zip("ABCDE", range(1, 6), strict=True))),
        )
        if options.matrix
        else pl.lit(None, pl.String),
        due_date=pl.when(years < 1000)
        .then(
            pl.lit(plant.as_of).cast(pl.Int32)
            + (years.clip(upper_bound=1000) * DAYS_PER_YEAR).floor().cast(pl.Int32)
        )
        .cast(pl.Date),
        action=pl.when(_MODEL == "unknown")
        .then(pl.lit("refer_to_specialist"))
        .when(due)
        .then(either(_MODEL == "rate", "inspect", "mitigate"))
        .otherwise(pl.lit("none")),
    )
