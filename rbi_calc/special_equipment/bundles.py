"""The risk of each tube bundle, and the standard's verdict on it (Part 5, 5.6 to 5.9)."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc.dates import anniversaries
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.plan import Plan
from rbi_calc.options.study import Options
from rbi_calc.ranks import Rank
from rbi_calc.special_equipment import bundle_economics as economics
from rbi_calc.special_equipment import bundle_life
from rbi_calc.special_equipment.bundle_curve import Bundle
from rbi_calc.special_equipment.bundle_life import Life
from rbi_calc.special_equipment.records import Notes, Row, by_owner, rows_of
from rbi_calc.special_equipment.tube_walls import tube_walls

_USUAL_POF_TARGET = 0.3
_OF_THE_WALL = (
    "last_thickness_mm",
    "thickness_rank",
    "long_term_rate_mm_y",
    "short_term_rate_mm_y",
    "t_required_mm",
    "remaining_life_years",
)
_NO_LIFE = (
    "Nothing gives this bundle a life. Give mttf_years, earlier lives, or an inspection with a "
    "remaining life."
)


@dataclass(frozen=True)
class Bundles:
    results: list[Row]  # one for each row of the register
    assessed: list[tuple[Bundle, Row]]  # those that have a life, each with its result


def allowed_pof(cost: float | None, plan: Plan) -> tuple[float, bool]:
    """Return the POF that a bundle may reach (5.8), and whether the risk target sets it."""
    by_risk = plan.financial_risk_target / cost if plan.financial_risk_target and cost else None
    allowed = min(filter(None, (by_risk, plan.bundle_pof_target)), default=_USUAL_POF_TARGET)
    return allowed, allowed == by_risk


def _grade_needed(bundle: Bundle, allowed: float, plan_date: date) -> str:
    """Return the lowest grade that keeps the POF under `allowed` until the plan date, else A."""
    holds = (grade for grade in "CB" if bundle.pof(plan_date, bundle.credit(grade)) < allowed)
    return next(holds, "A")


def _verdict(bundle: Bundle, cost: float | None, dates: list[date], plan: Plan) -> Row:
    """5.8: when it is due, and whether inspection would do then."""
    as_of = dates[0]
    plan_date = dates[-1]
    allowed, _ = allowed_pof(cost, plan)
    worn_out = bundle.history.worn_out or date.max
    reached = min(bundle.reaches(allowed) or date.max, worn_out)
    result = {
        "target_age_years": bundle.target_age(allowed) if allowed < 1 else None,
        "action": "none",
        "pof_plan_without": bundle.pof(plan_date),
    }
    if reached > plan_date:
        return result
    due = max(reached, as_of)
    if due >= worn_out or bundle.pof(due, bundle.credit("A")) >= allowed * (1 - 1e-9):
        return result | {"due_date": due, "action": "replace"}
    grade = _grade_needed(bundle, allowed, plan_date)
    return result | {
        "due_date": due,
        "action": "inspect",
        "effectiveness": grade,
        "pof_plan_with": bundle.pof(plan_date, bundle.credit(grade)),
    }


def _result(bundle: Bundle, dates: list[date], options: Options, notes: Notes) -> Row:
    as_of = dates[0]
    currency = options.consequence.currency_per_usd
    replacement = economics.replacement_cost(bundle.row, currency, notes)
    costs = economics.costs(bundle.row, replacement, notes)
    pof = bundle.pof(as_of)
    yearly_pof = bundle.chance_between(as_of, dates[1])
    limits = table("part5/bundle_categories").rows()
    result = {
        "age_years": bundle.age(as_of),
        "weibull_beta": bundle.beta,
        "predicted_life_years": bundle.history.life,
        "retirement_date": bundle.history.worn_out,
        "uncertainty_fraction": bundle.uncertainties[bundle.history.grade],
        "eta_modified_years": bundle.eta,
        "pof": pof,
        "yearly_pof": yearly_pof,
        "replacement_cost": replacement,
        "pof_category": next(number for number, _, most, _ in limits if pof <= most),
    } | _verdict(bundle, costs and costs[0], dates, options.plan)
    if costs is None or replacement is None:
        return result
    failure, planned = costs
    result |= {
        "cof_financial": failure,
        "financial_risk": pof * failure,
        "yearly_risk": yearly_pof * failure,
        "cof_category": next(letter for _, letter, _, most in limits if failure <= most * currency),
    }
    return (
        result
        | economics.at_turnaround(bundle, failure, replacement, as_of, options)
        | economics.optimum(bundle, failure, planned)
    )


def _earlier_lives(
    tables: dict[str, pl.DataFrame], register: list[Row], inspections: dict[str, list[Row]]
) -> dict[str, tuple[list[Life], list[Life]]]:
    """By bundle: its own, and its group's."""
    own: dict[str, list[Life]] = defaultdict(list)
    for tag, rows in by_owner(tables, "bundle_lives").items():
        own[tag] = list(map(bundle_life.life_of, rows))
    for row in register:
        tag = row["bundle_id"]
        own[tag] += bundle_life.lives_between_replacements(row, inspections.get(tag, []), own[tag])
    group_of = {row["bundle_id"]: row["bundle_group"] for row in register}
    groups: dict[str, list[Life]] = defaultdict(list)
    for tag, group in group_of.items():
        groups[group] += own[tag]
    return {
        tag: (own[tag], groups[group] if group else own[tag]) for tag, group in group_of.items()
    }


def assess_bundles(
    tables: dict[str, pl.DataFrame], as_of: date, options: Options, notes: Notes
) -> Bundles:
    """Return the result of each bundle. One that nothing gives a life is rejected."""
    register = rows_of(tables, "bundles")
    dates = anniversaries(as_of, options.plan.years)
    in_service = [row for row in register if notes.can_start(row, as_of)]
    recorded = by_owner(tables, "bundle_inspections")
    for rows in recorded.values():  # of one day's rows, the leak came first
        rows.sort(key=lambda row: (row["date"], not row.get("is_leak")))
    inspections = {
        row["bundle_id"]: notes.in_service(row, recorded[row["bundle_id"]], as_of)
        for row in in_service
    }
    walls = tube_walls(in_service, inspections, notes)
    lives = _earlier_lives(tables, register, inspections)
    uncertainties = mapping("part5/bundle_uncertainty", "uncertainty_fraction")
    uncertainties = uncertainties | options.factors.bundle_uncertainty
    assessed = {}
    for row in in_service:
        tag = row["bundle_id"]
        history = bundle_life.history_of(row, inspections[tag], walls.get(tag), notes)
        prior = min(
            bundle_life.priors_of(row, *lives[tag], notes),
            key=lambda prior: bundle_life.modified_eta(prior, history.life) or 0,
        )
        lives_shown = {history.life, history.leak_age or history.life}
        etas = [bundle_life.modified_eta(prior, life) for life in lives_shown]
        if not (eta := min(filter(None, etas), default=None)):
            notes.add(row, "error", "no_life", "mttf_years", _NO_LIFE)
            continue
        bundle = Bundle(row, history, prior.beta, eta, uncertainties, prior.rank == Rank.MEASURED)
        result = _result(bundle, dates, options, notes) | {
            "eta_initial_years": prior.eta,
            "life_source": prior.source,
            "life_rank": history.life_rank or prior.rank,
        }
        if tag in walls:
            result |= {name: walls[tag].today[name] for name in _OF_THE_WALL}
        assessed[tag] = (bundle, result)
    results = [
        {name: row[name] for name in ("bundle_id", "equipment_id", "unit", "description")}
        | {"status": notes.status(row)}
        | (assessed[row["bundle_id"]][1] if notes.has_result(row) else {})
        for row in register
    ]
    return Bundles(results, list(assessed.values()))
