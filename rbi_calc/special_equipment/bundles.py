"""The risk of each tube bundle, and the standard's verdict on it (Part 5, 5.5 to 5.9)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from rbi_calc.dates import anniversaries
from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.inputs.linking import NO_RESULT
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.plan import Plan
from rbi_calc.options.study import Options
from rbi_calc.ranks import Rank
from rbi_calc.special_equipment import bundle_economics as economics
from rbi_calc.special_equipment import bundle_lives, checks
from rbi_calc.special_equipment.ageing import ROUNDING
from rbi_calc.special_equipment.bundle_curve import Bundle
from rbi_calc.special_equipment.bundle_history import History, history_of
from rbi_calc.special_equipment.bundle_lives import Life, Prior
from rbi_calc.special_equipment.inputs import BundleInspectionRow, BundleLifeRow, BundleRow
from rbi_calc.special_equipment.results import BundleResult
from rbi_calc.special_equipment.rows import Tables
from rbi_calc.special_equipment.tube_walls import WallLife, tube_walls

_USUAL_POF_TARGET = 0.3  # rbi's own, where no target applies
GRADES_BELOW_A = ("C", "B")  # those that earn a credit, from the least work to the most


@dataclass(frozen=True)
class Bundles:
    """The assessment of a plant's bundles."""

    results: list[BundleResult]  # one for each row of the register
    assessed: list[tuple[Bundle, BundleResult]]  # those that have a life
    findings: list[Record]


class AllowedPof(NamedTuple):
    """The POF that a bundle may reach."""

    pof: float
    is_by_risk: bool  # the financial risk target sets it


def allowed_pof(cof_financial: float | None, plan: Plan) -> AllowedPof:
    """Return the lower of the POF target and the risk target over the consequence (5.8)."""
    by_risk = None
    if plan.financial_risk_target and cof_financial:
        by_risk = plan.financial_risk_target / cof_financial
    limits = [limit for limit in (by_risk, plan.bundle_pof_target) if limit]
    allowed = min(limits, default=_USUAL_POF_TARGET)
    return AllowedPof(allowed, is_by_risk=allowed == by_risk)


def assess_bundles(tables: Tables, as_of: date, options: Options) -> Bundles:
    """Return the result of each row of `bundles`. One that nothing gives a life is rejected."""
    found: list[Record] = []
    register = BundleRow.read(tables)
    in_service = [row for row in register if checks.can_be_assessed(row, as_of, found)]
    recorded = BundleInspectionRow.read_by_tag(tables)
    inspections = {}
    for row in in_service:
        # Of one day's rows, the leak came first.
        in_order = sorted(recorded[row.tag], key=lambda record: (record.date, not record.is_leak))
        inspections[row.tag] = checks.dated_in_service(row, in_order, as_of, found)
    walls = tube_walls(in_service, inspections, found)
    own_lives = _own_lives(tables, register, inspections)
    group_lives = _group_lives(register, own_lives)
    by_the_table = mapping("part5/bundle_uncertainty", "uncertainty_fraction")
    uncertainties = by_the_table | options.factors.bundle_uncertainty
    dates = anniversaries(as_of, options.plan.years)

    assessed = {}
    for row in in_service:
        wall = walls.get(row.tag)
        history = history_of(row, inspections[row.tag], wall, found)
        priors = bundle_lives.priors_of(row, own_lives[row.tag], group_lives[row.tag], found)
        prior = min(priors, key=lambda one: one.modified_eta(history.predicted_life_years) or 0)
        eta = _modified_eta(prior, history)
        if eta is None:
            found.append(catalogue.NO_BUNDLE_LIFE.record(**row.cell("mttf_years")))
            continue
        has_own_lives = prior.rank == Rank.MEASURED
        bundle = Bundle(row, history, prior.beta, eta, uncertainties, has_own_lives)

        result = _without_figures(row)
        _add_curve(result, bundle, prior, as_of, in_a_year=dates[1])
        if wall:
            _add_wall(result, wall.today)
        _add_risk(result, bundle, as_of, options, found)
        _add_verdict(result, bundle, as_of, dates[-1], options.plan)
        assessed[row.tag] = (bundle, result)

    results = []
    for row, status in zip(register, checks.statuses(register, found), strict=True):
        if status in NO_RESULT:
            result = _without_figures(row)
        else:
            _, result = assessed[row.tag]
        results.append(replace(result, status=status))
    return Bundles(results, list(assessed.values()), found)


def _own_lives(
    tables: Tables, register: list[BundleRow], inspections: dict[str, list[BundleInspectionRow]]
) -> dict[str, list[Life]]:
    """Return, by bundle, the lives of the bundles that stood in its place before."""
    listed = BundleLifeRow.read_by_tag(tables)
    lives = {tag: [bundle_lives.life_of(row) for row in rows] for tag, rows in listed.items()}
    for row in register:
        own = lives.setdefault(row.tag, [])
        own += bundle_lives.lives_between_replacements(row, inspections.get(row.tag, []), own)
    return lives


def _group_lives(register: list[BundleRow], own: dict[str, list[Life]]) -> dict[str, list[Life]]:
    """Return, by bundle, the earlier lives of its whole group; with no group, its own."""
    group_of = {row.tag: row.bundle_group for row in register}
    of_group: dict[str | None, list[Life]] = defaultdict(list)
    for tag, group in group_of.items():
        of_group[group] += own[tag]
    return {tag: of_group[group] if group else own[tag] for tag, group in group_of.items()}


def _modified_eta(prior: Prior, history: History) -> float | None:
    """Return eta in years by the predicted life or by the age at a leak, whichever is shorter."""
    etas = [prior.modified_eta(history.predicted_life_years)]
    if history.leak_age_years:
        etas.append(prior.modified_eta(history.leak_age_years))
    return min((eta for eta in etas if eta), default=None)


def _without_figures(row: BundleRow) -> BundleResult:
    return BundleResult(
        bundle_id=row.bundle_id,
        equipment_id=row.equipment_id,
        unit=row.unit,
        description=row.description,
    )


def _add_curve(
    result: BundleResult, bundle: Bundle, prior: Prior, as_of: date, in_a_year: date
) -> None:
    """Fill in the curve and the POF (5.5), and its category (5.7)."""
    history = bundle.history
    result.age_years = history.age_years(as_of)
    result.weibull_beta = bundle.beta
    result.eta_initial_years = prior.eta
    result.life_source = prior.source
    result.life_rank = history.predicted_rank or prior.rank
    result.predicted_life_years = history.predicted_life_years
    result.retirement_date = history.worn_out
    result.uncertainty_fraction = bundle.uncertainties[history.grade]
    result.eta_modified_years = bundle.eta
    result.pof = bundle.pof(as_of)
    result.yearly_pof = bundle.chance_between(as_of, in_a_year)
    categories = table("part5/bundle_categories").iter_rows(named=True)
    result.pof_category = next(
        category["category_number"] for category in categories if result.pof <= category["pof_max"]
    )


def _add_wall(result: BundleResult, wall: WallLife) -> None:
    result.last_thickness_mm = wall.last_thickness_mm
    result.thickness_rank = wall.thickness_rank
    result.long_term_rate_mm_y = wall.long_term_rate_mm_y
    result.short_term_rate_mm_y = wall.short_term_rate_mm_y
    result.t_required_mm = wall.t_required_mm
    result.remaining_life_years = wall.remaining_life_years


def _add_risk(
    result: BundleResult, bundle: Bundle, as_of: date, options: Options, found: list[Record]
) -> None:
    """Fill in the consequence and risk (5.6, 5.7), and whether work pays (5.9). Needs the POF."""
    row = bundle.row
    plan = options.plan
    currency_per_usd = options.consequence.currency_per_usd
    result.replacement_cost = economics.replacement_cost(row, currency_per_usd, found)
    costs = economics.costs(row, result.replacement_cost, found)
    if costs is None or result.pof is None or result.yearly_pof is None:
        return
    result.cof_financial = costs.failure
    result.financial_risk = result.pof * costs.failure
    result.yearly_risk = result.yearly_pof * costs.failure
    result.cof_category = next(
        category["category_letter"]
        for category in table("part5/bundle_categories").iter_rows(named=True)
        if costs.failure <= category["financial_max_usd"] * currency_per_usd
    )

    risk = economics.deferral_risk(bundle, costs.failure, as_of, plan)
    result.deferral_risk = risk
    result.inspection_pays = economics.pays(row, row.inspection_cost, risk, plan)
    result.replacement_pays = economics.pays(row, result.replacement_cost, risk, plan)
    optimum = economics.optimum(bundle, costs)
    if optimum:
        result.optimal_replacement_years = optimum.age_years
        result.optimal_cost_per_day = optimum.cost_per_day


def _add_verdict(
    result: BundleResult, bundle: Bundle, as_of: date, plan_date: date, plan: Plan
) -> None:
    """Fill in when it is due, and whether inspection would do then (5.8). Needs the consequence."""
    allowed = allowed_pof(result.cof_financial, plan).pof
    result.target_age_years = bundle.target_age(allowed) if allowed < 1 else None
    result.pof_plan_without = bundle.pof(plan_date)

    worn_out = bundle.history.worn_out or date.max
    reached = min(bundle.reaches(allowed) or date.max, worn_out)
    if reached > plan_date:
        result.action = "none"
        return
    due = max(reached, as_of)
    result.due_date = due
    best_inspection_fails = bundle.pof(due, bundle.credit("A")) >= allowed * (1 - ROUNDING)
    if due >= worn_out or best_inspection_fails:
        result.action = "replace"
        return
    grade = _grade_needed(bundle, allowed, plan_date)
    result.action = "inspect"
    result.effectiveness = grade
    result.pof_plan_with = bundle.pof(plan_date, bundle.credit(grade))


def _grade_needed(bundle: Bundle, allowed: float, plan_date: date) -> str:
    """Return the lowest grade that keeps the POF under `allowed` until the plan date, else A."""
    for grade in GRADES_BELOW_A:
        if bundle.pof(plan_date, bundle.credit(grade)) < allowed:
            return grade
    return "A"
