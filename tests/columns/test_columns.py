"""Every input column has the effect that the method gives it."""

import pytest

from columns import (
    bundles,
    consequences,
    corrosion_rates,
    design,
    offshore,
    other_damage,
    records,
    relief_devices,
    thin_areas,
    wall_loss,
)
from columns.effects import assert_effect
from columns.plants import assess_side_by_side
from rbi_calc import Costs, Plan
from rbi_calc.inputs.tables import TABLES
from support.calc import one
from support.studies import load, register, write

SUBJECTS = [design, wall_loss, corrosion_rates, other_damage, consequences, offshore, thin_areas]
CASES = {
    "components": {name: case for subject in SUBJECTS for name, case in subject.COMPONENTS.items()},
    "process": records.PROCESS,
    "inspections": records.INSPECTIONS,
    "readings": records.READINGS,
    "repairs": records.REPAIRS,
    "decisions": records.DECISIONS,
    "relief_devices": relief_devices.RELIEF_DEVICES,
    "relief_tests": relief_devices.RELIEF_TESTS,
    "relief_demands": relief_devices.RELIEF_DEMANDS,
    "bundles": bundles.BUNDLES,
    "bundle_lives": bundles.BUNDLE_LIVES,
    "bundle_inspections": bundles.BUNDLE_INSPECTIONS,
    "streams": consequences.STREAMS,
    "thin_areas": thin_areas.THIN_AREAS,
    "thin_area_readings": thin_areas.THIN_AREA_READINGS,
}
COLUMNS = [(table, column) for table, cases in CASES.items() for column in cases]
# The columns that may stand in the register or in `process`. Their cases are under `components`.
CONDITIONS = [
    column
    for column in TABLES["process"].columns
    if column in CASES["components"] and column not in CASES["process"]
]
# The first acts only when a file is read, and the second only on a total of the whole plant.
WITH_OWN_TEST = {"components": {"schedule"}, "inspections": {"insulation_removed"}}


def plant_with(table, column, value):
    case = CASES[table][column]
    return case.plant.changed(table, case.row, **{column: value})


def plant_with_sample(column):
    """Return the plant of a condition's case, with the value moved to a row of `process`."""
    value = CASES["components"][column].value
    return plant_with("components", column, None).plus("process", **{column: value})


@pytest.fixture(scope="module")
def results_of():
    plants = [plant_with_sample(column) for column in CONDITIONS]
    for table, column in COLUMNS:
        case = CASES[table][column]
        plants.append(plant_with(table, column, case.value))
        plants.append(plant_with(table, column, case.otherwise))
    return assess_side_by_side(plants)


@pytest.mark.parametrize("table", TABLES)
def test_every_declared_column_has_a_case(table):
    covered = set(CASES[table]) | WITH_OWN_TEST.get(table, set())
    if table == "process":
        covered.update(CONDITIONS)
    assert covered == set(TABLES[table].columns)


@pytest.mark.parametrize(("table", "column"), COLUMNS)
def test_the_column_has_its_effect(results_of, table, column):
    case = CASES[table][column]
    given = results_of(plant_with(table, column, case.value))
    without = results_of(plant_with(table, column, case.otherwise))
    assert_effect(case.effect, given, without)


@pytest.mark.parametrize("column", CONDITIONS)
def test_a_condition_has_the_same_effect_from_a_process_row(results_of, column):
    case = CASES["components"][column]
    sampled = results_of(plant_with_sample(column))
    registered = results_of(plant_with("components", column, case.value))
    without = results_of(plant_with("components", column, case.otherwise))
    assert_effect(case.effect, sampled, without)
    result = case.effect.result
    assert result.read(sampled) == pytest.approx(result.read(registered))


def test_a_pipe_schedule_fills_in_a_blank_wall(tmp_path):
    pipes = register(2, "nps,schedule", ["8,40", "8,80"])
    without_walls = pipes.replace(",10,200,", ",,,")
    components = load(write(tmp_path, components=without_walls)).inputs.components
    assert components["thickness_mm"].to_list() == pytest.approx([8.18, 12.7], abs=0.01)


def test_stripped_insulation_is_charged_to_the_budget_as_an_entry():
    costs = Costs(grades=dict.fromkeys("ABC", 1000), access={"intrusive": 15_000})
    result = one(
        inspections=[(0.1, "cui", "B", {"insulation_removed": True}), (0.5, "cui", "B")],
        options={"costs": costs, "plan": Plan(budget_per_year=50_000)},
        outlook=True,
        insulated=True,
        driver="severe",
    )
    assert result.budget.filter("chosen")["spent_this_year"].item() == 2 * 1000 + 15_000
