"""The DNV-RP-G101 result tables of a plant, keyed by component."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from rbi_calc import findings
from rbi_calc.dates import anniversaries
from rbi_calc.dnv_g101 import consequence, evidence, inspection, probability
from rbi_calc.dnv_g101.evaluation import FINDING_PREFIX, evaluate, sides
from rbi_calc.dnv_g101.hydrocarbon import CRACKS_IN_H2S
from rbi_calc.dnv_g101.model import NEGLIGIBLE
from rbi_calc.expressions import KEY, given, surely
from rbi_calc.findings.catalogue import dnv_g101 as catalogue
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.dnv import RISK_TYPES
from rbi_calc.plant.inspections import last_date
from rbi_calc.plant.joins import attach
from rbi_calc.plant.process import history
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import measured_rates
from rbi_calc.plant.worst_state import worst_states

_REPORTED = [
    KEY,
    "mechanism",
    "model",
    "pof",
    "pof_category",
    "pof_limit",
    "years_to_limit",
    *(f"hole_{hole}" for hole in consequence.HOLES),
    "limit_type",
    "action",
    "due_date",
    "inspection_method",
    "inspection_coverage",
    "referral",
    "cof_category",
    "risk_level",
    "pof_at_plan_date",
    "clause",
    "material_class",
    *(f"{what}_{kind}" for what in ("cof", "risk") for kind in RISK_TYPES),
    "service_group",
    "distribution",
    "rate_source",
    "mean_rate_mm_y",
    "sd_rate_mm_y",
    "start_thickness_mm",
    "start_date",
    "release_thickness_mm",
    "exposed_years",
    "confidence_factor",
    "bare_pof",
    "coating_factor",
    "stress_limit_mpa",
    "hole_table",
    "hot_spots",
    "interval_years",
    "pof_total",
    "pof_source",
    "fatigue_damage_per_year",
    "start_source",
    "conditions",
    "rate_rank",
    "start_rank",
]
# What the schedule needs besides; no file holds these
FOR_PLANNING = (
    "last_examined",
    "wall_examined",
    "examinations",
    "limit_date",
    "service_start_date",
)
_ANY_OUTSIDE = (*OUTSIDE, "external_clscc", "cui_clscc")
_SOUR_COLUMNS = ("h2s_ppm", "h2s_partial_pressure_kpa", "h2s_mol_pct", "water_present")


def dnv_results(plant: Plant) -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
    """Return the tables `dnv` and `dnv_tasks`, with some columns `FOR_PLANNING`, and findings."""
    options = plant.options.dnv
    components = _with_rate_limits(_with_history(plant), plant)
    rows, found = _at_worst(components, plant)
    rows = consequence.pof_limit(consequence.quantitative(rows, options), options)
    found += findings.collect(rows.drop("mechanism"), mechanism=FINDING_PREFIX + "consequence")
    referrals = catalogue.REFER_TO_SPECIALIST.on_rows(
        rows.filter(given("referral")),
        table="components",
        mechanism=FINDING_PREFIX + pl.col("mechanism"),
        degradation=pl.col("mechanism"),
        reason=pl.col("referral"),
    )
    # A.3: the sum over the mechanisms, in which the floor of 1e-5 counts only once
    technical = pl.when(pl.col("pof") > NEGLIGIBLE).then("pof").sum().over(KEY).round_sig_figs(12)
    rows = inspection.planned(probability.time_to_limit(rows, plant.as_of), plant).with_columns(
        pof_total=(technical + options.other_pof).clip(NEGLIGIBLE, 1)
    )
    outside, _ = sides(components, plant)
    tables = {
        "dnv": rows[[*_REPORTED, *FOR_PLANNING]],
        "dnv_tasks": inspection.unmodelled_tasks(outside, plant),
    }
    return tables, findings.gather([*found, referrals])


def _with_history(plant: Plant) -> pl.DataFrame:
    """Add when and how often each side was examined: at all, and for loss of its wall."""
    mechanism = pl.col("mechanism")
    kinds = {
        "{}_outside": mechanism.is_in(_ANY_OUTSIDE),
        "{}_inside": ~mechanism.is_in(_ANY_OUTSIDE),
        "wall_{}_outside": mechanism.is_in(OUTSIDE),
        "wall_{}_inside": mechanism == "thinning",
    }
    counts = {
        name.format("examinations"): pl.col("date").filter(kind).n_unique().cast(pl.Int64)
        for name, kind in kinds.items()
    }
    dates = {name.format("examined"): last_date(kind) for name, kind in kinds.items()}
    effective = plant.inspections.filter(pl.col("effectiveness") != "E")
    components = plant.components
    for known in (
        measured_rates(plant),
        evidence.crack_history(plant),
        effective.group_by(KEY).agg(**counts, **dates),
    ):
        components = attach(components, known)
    return components.with_columns(
        pl.col(list(counts)).fill_null(0),
        examined_outside=pl.coalesce("examined_outside", "service_start_date"),
        examined_inside=pl.max_horizontal("examined_inside", "last_survey", "service_start_date"),
        wall_examined_inside=pl.max_horizontal("wall_examined_inside", "last_survey"),
    )


def _with_rate_limits(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add `seen_<mechanism>`, the model's mean rate in the service that the readings have seen.

    It is null where there is no history, and so that service is today's.
    """
    blanks = {
        evidence.SEEN.format(name): pl.lit(None, pl.Float64) for name in evidence.LOSES_INSIDE
    }
    measured = components.filter(given("wall_limit_mm_y"))
    if not plant.has_history or measured.is_empty():
        return components.with_columns(**blanks)
    for states in history.state_when_measured(measured, plant.record):
        measured = states.applied_to(measured, plant.options)
    rows, _ = evaluate(measured.with_columns(**blanks), plant)
    means = rows.group_by(KEY).agg(
        pl.when(mechanism=name).then("model_rate_mm_y").max().fill_null(0).alias(column)
        for name, column in zip(evidence.LOSES_INSIDE, blanks, strict=True)
    )
    return attach(components, means)


def _is_sour(plant: Plant) -> Floats:
    """Return 1 for each component that H2S can crack, and otherwise 0."""
    _, inside = sides(plant.components, plant)
    return inside.select(surely(CRACKS_IN_H2S).cast(pl.Float64)).to_series().to_numpy()


def _alternatives(
    components: pl.DataFrame, plant: Plant
) -> Iterator[tuple[str, history.States, pl.Expr]]:
    """Yield the other states on record, each with its name and the mechanisms that it bears on."""
    if not plant.has_history:
        return
    mechanism = pl.col("mechanism")
    record = plant.record
    for states in history.typical_states(components, record):
        yield "median", states, mechanism.is_in([*evidence.LOSES_INSIDE, "mic"])
    sour = history.most_damaging(
        components, record, _SOUR_COLUMNS, pl.col("service_start_date"), None
    )
    worst = worst_states(replace(plant, components=components), list(sour), _is_sour)
    if worst:
        yield "most_damaging", worst, mechanism == "h2s_cracking"
    for states in history.lasting_temperatures(components, record, plant.as_of):
        yield "lasting_temperature", states, mechanism.is_in([*OUTSIDE, "escc"])


def _at_worst(components: pl.DataFrame, plant: Plant) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return each mechanism's PoF in its worst state, named in `conditions`; and the findings."""
    rows, found = _probabilities(components, plant)
    rows = rows.with_columns(conditions=pl.lit("latest"))
    for name, alternative, bears_on in _alternatives(components, plant):
        others, about_others = _probabilities(
            alternative.applied_to(components[alternative.keys], plant.options), plant
        )
        rows = _worse_of(rows, others.filter(bears_on).with_columns(conditions=pl.lit(name)))
        raised = rows.filter(conditions=name).select(
            KEY, mechanism=FINDING_PREFIX + pl.col("mechanism")
        )
        found.append(findings.gather(about_others).join(raised, on=[KEY, "mechanism"], how="semi"))
        used = alternative.only(raised[KEY])
        found += used.on_samples(catalogue.EARLIER_SAMPLE_USED, FINDING_PREFIX + name)
    return rows, found


def _worse_of(rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Return each mechanism's row with the higher PoF, and then rate. In a tie, `rows` wins."""
    harm = ["pof_at_plan_date", "mean_rate_mm_y"]
    return (
        pl.concat([rows, others])
        .with_row_index("order")
        .with_columns(pl.col("order").min().over(KEY, "mechanism"))
        .sort(harm, descending=True, nulls_last=True, maintain_order=True)
        .unique([KEY, "mechanism"], keep="first")
        .sort("order")
        .drop("order")
    )


def _probabilities(
    components: pl.DataFrame, plant: Plant
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the rows of `evaluate` with their PoFs, now and at the plan date; and the findings."""
    rows, found = evaluate(components, plant)
    as_of = plant.as_of
    rows = probability.with_weibull(consequence.hole_shares(rows)).with_columns(
        pof=probability.pof(as_of),
        pof_at_plan_date=probability.pof(anniversaries(as_of, plant.options.plan.years)[-1]),
        exposed_years=probability.exposed_years(as_of),
        coating_factor=pl.when(model="susceptibility").then(probability.coating_factor(as_of)),
    )
    if not rows["pof"].is_finite().fill_null(False).all():
        raise RuntimeError("A DNV-RP-G101 model gave no PoF.")
    return rows, found


def rates_in_use(dnv: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return each component's largest mean rate in mm/y, inside and outside, with its rank."""

    def largest(mechanisms: tuple[str, ...]) -> pl.DataFrame:
        return (
            dnv.filter(pl.col("mechanism").is_in(mechanisms), given("mean_rate_mm_y"))
            .sort("mean_rate_mm_y", maintain_order=True)
            .unique(KEY, keep="last")
            .select(KEY, "rate_rank", rate_mm_y="mean_rate_mm_y")
        )

    return largest(evidence.LOSES_INSIDE), largest(_ANY_OUTSIDE)
