"""The API RP 581 result tables of a plant, keyed by component."""

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.fitness import Walls, assess_walls
from rbi_calc.assessment.outlook import outlook_findings
from rbi_calc.consequence.evaluation import by_component, consequences
from rbi_calc.consequence.normal_state import at_release
from rbi_calc.expressions import KEY, given, surely, without
from rbi_calc.findings.catalogue.whole_results import NOT_COMPUTABLE
from rbi_calc.planning.assumption_costs import cost_of_guesses
from rbi_calc.planning.batch_stages import plan_batch
from rbi_calc.planning.facts import STEPS, Facts
from rbi_calc.planning.keys import is_among
from rbi_calc.planning.period import Period
from rbi_calc.planning.targets import with_target
from rbi_calc.plant.lives import RATES_IN_USE
from rbi_calc.plant.state import Plant
from rbi_calc.probability.evaluation import Evaluation, evaluate
from rbi_calc.probability.external.cui_2000 import likelihood_category
from rbi_calc.probability.pof import probability_of_failure
from rbi_calc.risk.matrix import with_risk

Results = dict[str, pl.DataFrame]


def api581_results(plant: Plant, *, outlook: bool) -> tuple[Results, pl.DataFrame, Plant]:
    """Return the tables, the findings, and the plant as `assess_walls` leaves it.

    A component that cannot be computed has an error among the findings, and no row in any table.
    """
    evaluation = evaluate(plant)
    found = findings.gather(evaluation.findings)
    found = findings.gather([found, *_not_computable(evaluation, found)])
    failed = found.filter(severity="error", table="components")[KEY]
    options = plant.options
    model = evaluation.model
    period = Period.of(plant.as_of, options.plan)
    walls = _walls(plant, evaluation, period, outlook=outlook)
    plant = walls.plant

    pof = probability_of_failure(plant.components, model, evaluation.damage_factors, options)
    releasing, about_release = at_release(plant)
    cof = consequences(releasing, options)
    found = findings.gather([found, *about_release, *cof.findings, *walls.findings])
    pof = pof.hstack(by_component(plant.components, cof.table)).hstack(plant.components[["unit"]])
    pof = with_target(with_risk(pof, options.risk), options.plan).with_columns(
        ffs_required=is_among(walls.unfit)
    )
    steps = _damage_factors(evaluation.steps, pof, plant)
    results = {
        "pof": without(pof, "unit", "target_basis", "basis"),
        "damage_factors": steps,
        "corrosion_rates": _rates(evaluation),
        "consequence": cof.table,
        "releases": cof.releases,
        **evaluation.trace,
        **walls.tables,
    }
    if outlook:
        facts = Facts(
            plant=plant,
            model=model,
            pof=pof,
            cmls=walls.cmls,
            steps=steps[STEPS.names()],
            wall_rates=evaluation.wall_rates,
            period=period,
            reviews=walls.reviews,
        )
        planned = plan_batch(facts)
        guessed = found.filter(~is_among(failed)) if len(failed) else found
        due_dates = pl.concat(planned.forecast.mechanism_dates)
        results |= planned.handed_over | {
            "damage_factors": steps.hstack([due_dates.alias("due_date")]),
            "forecast": planned.forecast.by_year,
            "cmls": facts.cmls,
            "assumptions": cost_of_guesses(plant, guessed, pof),
        }
        found = findings.gather([found, *outlook_findings(facts)])
    if len(failed):
        results, found = _without_failed(results, found, failed)
    return results, found, plant


def _not_computable(evaluation: Evaluation, found: pl.DataFrame) -> list[pl.DataFrame]:
    """Return an error for each DF that is not a number, unless an error in `found` explains it."""
    errors = []
    for part, df in zip(evaluation.model.parts, evaluation.damage_factors, strict=True):
        keys = part.rows[~np.isfinite(df)]
        if not len(keys):
            continue
        name = part.mechanism.name
        is_explained = pl.col(KEY).is_in(found.filter(severity="error")[KEY].implode())
        rows = pl.DataFrame({KEY: keys}, schema={KEY: pl.UInt32})
        flagged = rows.with_columns(NOT_COMPUTABLE.where(~is_explained, f"{name}_df"))
        errors += findings.collect(flagged, mechanism=name)
    return errors


def _without_failed(
    results: Results, found: pl.DataFrame, failed: pl.Series
) -> tuple[Results, pl.DataFrame]:
    """Return the results and findings, less the rows and the guesses of the `failed` keys."""
    is_sound = ~is_among(failed)
    # Readings and calculated rates still help to mend a rejected component.
    kept_whole = ("cmls", "corrosion_rates")
    results = {
        name: rows if name in kept_whole else rows.filter(is_sound)
        for name, rows in results.items()
    }
    return results, found.filter(is_sound | (pl.col("severity") != "assumed"))


def _damage_factors(steps: list[pl.DataFrame], pof: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return the steps of every mechanism as one table, that of `damage_factors.parquet`.

    Where the soil side of a buried part governs, the rank and the source are those of its rate.
    """
    by_soil = pl.col("soil_side_governs").cast(pl.Boolean)
    rows = pl.concat(steps, how="diagonal_relaxed").with_columns(
        by_soil,
        rate_rank=pl.when(by_soil).then("soil_rank").otherwise("rate_rank"),
        soil_rank=pl.when(given("soil_rate_mm_y")).then("soil_rank"),
        rate_source=pl.when(
            by_soil
            & (pl.col("rate_source") == "assigned")
            & (pl.col("rate_mm_y") <= pl.col("calculated_rate_mm_y"))
        )
        .then(pl.lit("calculated"))
        .otherwise("rate_source"),
    )
    if plant.options.cui_model == "api581_2000":
        own_pof = pl.col("df") * (pof["gff"] * pof["f_ms"]).gather(rows[KEY])
        rows = rows.with_columns(
            likelihood_category=pl.when(mechanism="cui").then(likelihood_category(own_pof))
        )
    return rows


def _rates(evaluation: Evaluation) -> pl.DataFrame:
    """Return the calculated rates, with `in_use` on each that the thinning DF rests on."""
    rates = evaluation.rates
    columns = ["rate_source", "soil_side_governs", "rate_mm_y", "calculated_rate_mm_y"]
    thinning = evaluation.steps[0][columns][rates[KEY]]
    by_soil = pl.col("soil_side_governs") == 1
    is_calculated = (pl.col("rate_source") == "calculated") | by_soil
    used_mm_y = pl.when(by_soil).then("rate_mm_y").otherwise("calculated_rate_mm_y")
    in_use = surely(is_calculated & (used_mm_y == rates["rate_mm_y"]))
    return rates.hstack(thinning.select(in_use=in_use))


def _walls(plant: Plant, evaluation: Evaluation, period: Period, *, outlook: bool) -> Walls:
    """Return `assess_walls` at the rates that the DFs use."""
    rates = evaluation.wall_rates
    outside = [rows for name, rows in rates.items() if name != "thinning"]
    outside_rates = pl.concat([RATES_IN_USE.to_frame(), *outside], how="diagonal_relaxed")
    local = evaluation.rates[KEY].filter(evaluation.rates["thinning_type"] == "local")
    return assess_walls(
        plant, rates["thinning"], outside_rates, local, period.plan_date, outlook=outlook
    )
