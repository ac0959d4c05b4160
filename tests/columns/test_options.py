"""Every option has the effect that the method gives it. tests/planning/ has those of `Plan`."""

import typing
from dataclasses import fields, is_dataclass, replace

import pytest

from columns import consequences, offshore_options, study_options
from columns.effects import Case, Scales, assert_effect, consequence
from columns.plants import assess_side_by_side
from rbi_calc import (
    Consequence,
    Costs,
    Dnv,
    Factors,
    Material,
    Options,
    Plan,
    Point,
    Risk,
    Scope,
    Segment,
    Statistic,
)

CURRENCY = Case(10.0, consequences.GAS_LINE, Scales(consequence("cost_component"), 10))
CASES = {
    Options: study_options.METHOD,
    Costs: study_options.COSTS,
    Risk: study_options.RISK,
    Factors: study_options.FACTORS,
    Statistic: study_options.STATISTIC,
    Material: study_options.MATERIAL,
    Scope: study_options.SCOPE,
    Consequence: {"currency_per_usd": CURRENCY},
    Dnv: offshore_options.DNV,
    Point: offshore_options.POINT,
    Segment: offshore_options.SEGMENT,
}
OPTIONS = [(kind.__name__, name) for kind, cases in CASES.items() for name in cases]
KINDS = {kind.__name__: kind for kind in CASES}

# No option of a group moves the result that another is judged by, so a group shares one call.
SET_TOGETHER = [
    (Options, ["management_score", "driver", "credit_inspections", "liner_method", "cui_model"]),
    (
        Options,
        [
            "management_scores",
            "repeated_inspections",
            "weight_external_by_time",
            "external_start",
            "rate_estimator",
        ],
    ),
    (Costs, ["mechanisms", "actions"]),
    (Risk, ["pof_limits", "area_limits", "matrix"]),
    (Risk, ["category_basis", "financial_limits"]),
    (Factors, ["monitoring", "hic_monitoring", "insulation", "bundle_uncertainty", "gff"]),
    (Factors, ["priors", "cov_thinning"]),
    (Scope, ["access", "technique", "of", "also", "follow_up"]),
    (Dnv, [name for name in offshore_options.DNV if name != "segments"]),
]

# The other options of `Consequence` fill the blanks of a column, and so share that column's case.
# They are all set in one call. So that only one can act, a plant has these values in the others.
NEUTRAL_CELLS = consequences.PRICES | {
    "detection_class": "C",
    "isolation_class": "C",
    "material_cost_factor": 1.0,
    "cost_factor": 1.0,
    "outage_factor": 1.0,
    "environmental_sensitivity": "high",
    "spill_leaves_dike_pct": 100.0,
    "spill_onsite_pct": 0.0,
    "spill_offsite_pct": 0.0,
    "tank_soil": "gravel",
    "groundwater_depth_m": 0.0,
    "dike_area_m2": 1e6,
}
STUDY_WIDE = Consequence(**{name: consequences.COMPONENTS[name].value for name in NEUTRAL_CELLS})


def with_option(options, kind, name, value):
    """Return the options with one field set, in each object of that kind; of a tuple, the first."""
    if isinstance(options, kind):
        return replace(options, **{name: value})
    if is_dataclass(options):
        parts = {part.name: getattr(options, part.name) for part in fields(options)}
        return replace(options, **with_option(parts, kind, name, value))
    if isinstance(options, dict):
        return {key: with_option(part, kind, name, value) for key, part in options.items()}
    if isinstance(options, tuple) and options:
        return (with_option(options[0], kind, name, value), *options[1:])
    return options


def group_of(kind, name):
    groups = [names for owner, names in SET_TOGETHER if owner is kind and name in names]
    return groups[0] if groups else [name]


def plants_of_option(kind_name, name):
    """Return the plant of an option's case with the option, and without."""
    kind = KINDS[kind_name]
    case = CASES[kind][name]
    options = case.plant.options
    for each in group_of(kind, name):
        options = with_option(options, kind, each, CASES[kind][each].value)
    return replace(case.plant, options=options), case.plant


def plants_of_study_wide_value(name):
    """Return the plant of a column's case with the study's value for its blank, and without."""
    case = consequences.COMPONENTS[name]
    own_cells = case.plant.tables["components"][0]
    plant = case.plant.having(**NEUTRAL_CELLS | own_cells)
    given = plant.having(**{name: None}).under(consequence=STUDY_WIDE)
    return given, plant.having(**{name: case.otherwise})


def kinds_in(annotation):
    """Return the classes of options that a type names, such as Segment in dict[str, Segment]."""
    if is_dataclass(annotation):
        return {annotation}
    return {kind for argument in typing.get_args(annotation) for kind in kinds_in(argument)}


@pytest.fixture(scope="module")
def results_of():
    pairs = [plants_of_option(*option) for option in OPTIONS]
    pairs += [plants_of_study_wide_value(name) for name in NEUTRAL_CELLS]
    return assess_side_by_side([plant for pair in pairs for plant in pair])


@pytest.mark.parametrize("kind", [*CASES, Plan], ids=lambda kind: kind.__name__)
def test_every_declared_option_has_a_case(kind):
    for name, annotation in typing.get_type_hints(kind).items():
        if nested := kinds_in(annotation):
            assert nested <= {*CASES, Plan}
        elif kind is Consequence:
            assert name in CASES[kind] | NEUTRAL_CELLS
        elif kind is not Plan:
            assert name in CASES[kind]


@pytest.mark.parametrize(("kind_name", "name"), OPTIONS)
def test_the_option_has_its_effect(results_of, kind_name, name):
    given, without = plants_of_option(kind_name, name)
    effect = CASES[KINDS[kind_name]][name].effect
    assert_effect(effect, results_of(given), results_of(without))


@pytest.mark.parametrize("name", NEUTRAL_CELLS)
def test_a_study_wide_value_has_the_effect_of_its_column(results_of, name):
    given, without = plants_of_study_wide_value(name)
    effect = consequences.COMPONENTS[name].effect
    assert_effect(effect, results_of(given), results_of(without))
