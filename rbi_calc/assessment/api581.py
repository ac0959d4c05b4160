"""The API RP 581 result tables of a plant, keyed by component."""

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.consequence.evaluation import by_component, consequences
from rbi_calc.consequence.normal_state import at_release
from rbi_calc.dates import anniversaries
from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings import FFS_REQUIRED, flag, warning
from rbi_calc.planning.assumption_costs import cost_of_guesses
from rbi_calc.planning.plan import look_ahead
from rbi_calc.planning.targets import with_target
from rbi_calc.plant.joins import attach
from rbi_calc.plant.lives import RATES_IN_USE, life_warnings, lives
from rbi_calc.plant.state import Plant
from rbi_calc.probability.evaluation import Evaluation, evaluate
from rbi_calc.probability.external.cui_2000 import likelihood_category
from rbi_calc.probability.pof import probability_of_failure
from rbi_calc.risk.matrix import with_risk

Results = dict[str, pl.DataFrame]


def api581_results(
    plant: Plant, history: pl.DataFrame, *, outlook: bool
) -> tuple[Results, pl.DataFrame]:
    """The tables and the findings. `history` holds the findings made before any method ran.

    A component that cannot be computed has an error among the findings, and no row in any table.
    """
    evaluation = evaluate(plant)
    found = findings.gather(evaluation.findings)
    found = findings.gather([found, *_not_a_number(evaluation, found)])
    failed = found.filter(severity="error", table="components")[KEY].unique()
    options, model = plant.options, evaluation.model

    pof = probability_of_failure(plant.components, model, evaluation.damage_factors, options)
    releasing, about_release = at_release(plant)
    cof = consequences(releasing, options)
    found = findings.gather([found, *about_release, *cof.findings])
    pof = pof.hstack(by_component(plant.components, cof.table)).hstack(plant.components[["unit"]])
    pof = with_target(with_risk(pof, options.risk), options.plan)
    ffs = (
        pl.concat([history, found])
        .filter(code=FFS_REQUIRED)
        .group_by(KEY)
        .agg(ffs_mechanism=pl.col("mechanism").min())
    )
    pof = attach(pof, ffs).with_columns(ffs_required=~blank("ffs_mechanism"))
    steps = evaluation.steps
    results = {"corrosion_rates": _rates(evaluation), **evaluation.trace}
    results |= {"consequence": cof.table, "releases": cof.releases}
    if outlook:
        end = anniversaries(plant.as_of, options.plan.years)[-1]
        inside = evaluation.wall_rates["thinning"]
        outside = [rows for name, rows in evaluation.wall_rates.items() if name != "thinning"]
        outside_rates = pl.concat([RATES_IN_USE.to_frame(), *outside], how="diagonal_relaxed")
        cmls = lives(plant, inside, outside_rates, end)
        ahead = look_ahead(plant, model, pof, cmls, steps[0]["rate_mm_y"])
        steps = [
            rows.with_columns(due_date=due)
            for rows, due in zip(steps, ahead.mechanism_dates, strict=True)
        ]
        first = ahead.plan.filter(pl.col(KEY).is_first_distinct())
        pof = attach(pof, first[[KEY, "target_date", "due_date", "action"]])
        results |= {
            "forecast": ahead.forecast,
            "plan": ahead.plan,
            "tasks": ahead.tasks,
            "cmls": cmls.with_columns(rbi_due_date=pof["due_date"].gather(cmls[KEY])),
            "assumptions": cost_of_guesses(
                plant, found.filter(~pl.col(KEY).is_in(failed.implode())), pof
            ),
        }
        flagged = pof.with_columns(wears_out=ahead.wears_out)
        found = findings.gather([found, *_plan_findings(flagged, cmls, plant)])
    results |= {
        "pof": pof.drop("unit", "ffs_mechanism", "target_basis"),
        "damage_factors": _damage_factors(steps, pof, plant),
    }
    if len(failed):
        sound = ~pl.col(KEY).is_in(failed.implode())
        # Readings and calculated rates still help to mend a rejected component.
        results = {
            name: rows if name in ("cmls", "corrosion_rates") else rows.filter(sound)
            for name, rows in results.items()
        }
        found = found.filter(sound | (pl.col("severity") != "assumed"))
    return results, found


def _not_a_number(evaluation: Evaluation, found: pl.DataFrame) -> list[pl.DataFrame]:
    """The last guard: a DF that could not be worked out rejects its component."""
    explained = found.filter(severity="error")[KEY].implode()
    message = (
        "This damage factor cannot be worked out from the values given. Check them, or assign it."
    )
    return [
        rows
        for part, df in zip(evaluation.model.parts, evaluation.damage_factors, strict=True)
        if not np.isfinite(df).all()
        for rows in findings.collect(
            pl.DataFrame({KEY: part.rows[~np.isfinite(df)]}, schema={KEY: pl.UInt32}).with_columns(
                flag(
                    "error",
                    "not_computable",
                    ~pl.col(KEY).is_in(explained),
                    message,
                    f"{part.mechanism.name}_df",
                )
            ),
            mechanism=part.mechanism.name,
        )
    ]


def _damage_factors(steps: list[pl.DataFrame], pof: pl.DataFrame, plant: Plant) -> pl.DataFrame:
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
    thinning = evaluation.steps[0]
    rates = evaluation.rates
    calculated = (thinning["rate_source"] == "calculated") | (thinning["soil_side_governs"] == 1)
    used = thinning.select(
        pl.when(soil_side_governs=1).then("rate_mm_y").otherwise("calculated_rate_mm_y")
    ).to_series()
    in_use = calculated.gather(rates[KEY]) & (used.gather(rates[KEY]) == rates["rate_mm_y"])
    return rates.with_columns(in_use=in_use.fill_null(False))


def _plan_findings(pof: pl.DataFrame, cmls: pl.DataFrame, plant: Plant) -> list[pl.DataFrame]:
    plan = plant.options.plan
    wanted = {
        "cof_area_m2": plan.area_risk_target or plan.cof_area_target,
        "cof_financial": plan.financial_risk_target or plan.cof_financial_target,
        "cof_injuries": plan.safety_risk_target,
    }
    no_consequence = [
        warning(
            "no_consequence",
            blank(name),
            f"{name} is neither given nor computed, so its risk target is not applied. Fill it in, "
            f"or give representative_fluid.",
            name,
        )
        for name, target in wanted.items()
        if target is not None
    ]
    unmeasured = warning(
        "unmeasured_wall",
        pl.col("wears_out"),
        "At the rate in use, this wall is at its required thickness by the plan date, and it has "
        "no readings. Surveys are planned, but no repair until it is measured. Add its readings.",
        "thickness_mm",
    )
    return findings.collect(pof.with_columns(*no_consequence, unmeasured)) + life_warnings(cmls)
