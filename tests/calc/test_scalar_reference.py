"""rbi_calc and tests/cases against tests/scalar, which shares no code with the product."""

import ast
import csv
import math
from collections import defaultdict
from datetime import date, timedelta
from itertools import product
from pathlib import Path

import pytest
from scalar import cracking, cui, monitoring, pof
from scalar.item import Item
from scalar.lookup import LEVEL_NAMES
from scalar.random_plant import EDGES, Case, random_plant

from rbi_calc import Options, assess
from support.calc import AS_OF, CASES, PIPE, ago, frame
from support.threads import THOROUGH

SEEDS = range(30 if THOROUGH else 3)
PLANT_SIZE = 600
# The seeds take these in turn.
STUDY_OPTIONS = (
    {},
    {"management_score": 55.0, "liner_method": "lining_df"},
    {"credit_inspections": "in_service"},
)
TOTALS = (
    "df_thinning",
    "df_external",
    "df_scc",
    "df_htha",
    "df_brittle",
    "df_fatigue",
    "df_total",
    "pof",
)


def parse_cell(column, text):
    if column.endswith("_id"):
        return text
    if column.endswith("date"):
        return date.fromisoformat(text)
    if text in ("true", "false"):
        return text == "true"
    try:
        return float(text)
    except ValueError:
        return text


def read_by_component(name):
    """Return the rows of a file in tests/cases, as a list for each component."""
    rows = defaultdict(list)
    with (CASES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        for cells in csv.DictReader(file):
            row = {column: parse_cell(column, text) for column, text in cells.items() if text}
            rows[row["component_id"]].append(row)
    return rows


def item_of(case, options):
    return Item(case.component, case.inspections, case.readings, AS_OF, options)


def options_of(seed):
    return STUDY_OPTIONS[seed % len(STUDY_OPTIONS)]


def scalar_values(cases, options):
    """Return each DF and POF by tests/scalar, by component and name."""
    values = {}
    for case in cases:
        for name, value in pof.assess(item_of(case, options)).items():
            values[case.component["component_id"], name] = value
    return values


def product_values(cases, options):
    """Return each DF and POF by rbi_calc, by component and name."""
    result = assess(
        frame([case.component for case in cases]),
        inspections=frame([row for case in cases for row in case.inspections]),
        readings=frame([row for case in cases for row in case.readings]),
        as_of=AS_OF,
        options=Options(**options),
    )
    values = {}
    for row in result.damage_factors.select("component_id", "mechanism", "df").to_dicts():
        values[row["component_id"], row["mechanism"]] = row["df"]
    for row, name in product(result.pof.to_dicts(), TOTALS):
        values[row["component_id"], name] = row[name]
    return values


def disagreements(scalar, other):
    """Return both values wherever they differ, or one side has none.

    The tolerance is relative alone, since an absolute one would pass any small POF.
    """
    differing = {}
    for key in scalar.keys() | other.keys():
        both = (scalar.get(key), other.get(key))
        if None in both or not math.isclose(*both, rel_tol=1e-6):
            differing[key] = both
    return differing


def test_it_reproduces_every_reference_value():
    inspections = read_by_component("inspections")
    readings = read_by_component("readings")
    cases = [
        Case("reference", rows[0], inspections[tag], readings[tag])
        for tag, rows in read_by_component("components").items()
    ]
    expected = {}
    for tag, rows in read_by_component("expected").items():
        expected |= {(tag, row["result"]): row["value"] for row in rows}
    # The file has no line for these totals, which are 0 throughout its plant.
    for case, name in product(cases, ("df_htha", "df_brittle", "df_fatigue")):
        expected[case.component["component_id"], name] = 0

    assert len(cases) == 150
    assert disagreements(scalar_values(cases, {}), expected) == {}


@pytest.fixture(scope="module")
def plants():
    return {seed: random_plant(seed, PLANT_SIZE, AS_OF) for seed in SEEDS}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_product_agrees_on_a_random_plant(plants, seed):
    scalar = scalar_values(plants[seed], options_of(seed))
    assert disagreements(scalar, product_values(plants[seed], options_of(seed))) == {}


def base_df_cases():
    """Return the columns and inspections that reach each cell of Table 2.C.1.3."""
    cases = []
    counts = range(1, cracking.MOST_INSPECTIONS + 1)
    # Between them, these two mechanisms have every severity index of 10 or more.
    for mechanism, level, grade, count in product(
        ("amine", "caustic"), LEVEL_NAMES, "ABCD", counts
    ):
        inspections = [
            {"date": ago(number / 10), "mechanism": mechanism, "effectiveness": grade}
            for number in range(count)
        ]
        cases.append(({f"{mechanism}_susceptibility": level}, inspections))
    return cases


def chloride_cases():
    """Return the columns that reach each cell of Table 2.C.5.2M, with no inspections."""
    cases = []
    # Each printed row spans 12.5 C, and each column 0.5 of pH.
    for row, column in product(range(16), range(20)):
        columns = {
            "material": "ss304",
            "service_start_date": ago(1),
            "operating_temperature_c": -7 + 12.5 * row,
            "ph": 2 + 0.5 * column,
            "chloride_ppm": 50.0,
        }
        cases.append((columns, []))
    return cases


def joint_edge_cases():
    """Return the edges that take two or more exact values, and so are not met by chance."""
    hydrogen = {"material": "cr225_mo1", "h2_partial_pressure_mpa": 15.0}  # its curve is at 457 C
    hot_12cr = {"material": "cr12", "operating_temperature_c": 450.0}
    monitored_amine = {"thinning_mechanism": "amine", "monitoring": "coupons"}
    columns = [
        {"caustic_pct": 20.0, "operating_temperature_c": 69.9},
        {"caustic_pct": 50.0, "operating_temperature_c": 47.0},
        {"caustic_pct": 60.0, "operating_temperature_c": 46.0},
        hydrogen | {"operating_temperature_c": 457.0},
        hot_12cr | {"min_pressurization_temperature_c": 84.0},
        monitored_amine | {"velocity_m_s": 6.0},
        monitored_amine | {"velocity_m_s": 1.5, "amine_solution": "rich"},
        {"shaking": "severe", "shaking_weeks": 2.0},
        {"brittle_df": 1.0, "temper_df": 5.0},
    ]
    cases = [(each, []) for each in columns]

    # Losses at gauge error, and at the depth that shows a coating to have failed
    coated = {"coating_quality": "high", "service_start_date": ago(8)}
    visit = {"date": ago(4), "mechanism": "external_corrosion", "effectiveness": "A"}
    for driver, loss_mm in product(("none", "severe"), (0.25, 0.26, 0.5, 0.51, 10.0)):
        cases.append((coated | {"driver": driver}, [visit | {"external_loss_mm": loss_mm}]))
    for days in (179, 180):
        earlier = visit | {"date": ago(4) - timedelta(days), "external_loss_mm": 1.0}
        cases.append((coated, [earlier, visit | {"external_loss_mm": 2.0}]))
    return cases


@pytest.mark.parametrize("listed", [base_df_cases, chloride_cases, joint_edge_cases])
def test_the_product_agrees_on_listed_cases(listed):
    cases = []
    for number, (columns, inspections) in enumerate(listed()):
        tag = {"component_id": f"C{number}"}
        cases.append(Case("listed", PIPE | columns | tag, [row | tag for row in inspections], []))
    assert disagreements(scalar_values(cases, {}), product_values(cases, {})) == {}


@pytest.fixture(scope="module")
def reached(plants):
    """Return the steps of every DF that the plants calculate, as a list for each mechanism."""
    steps_by_mechanism = defaultdict(list)
    for seed, cases in plants.items():
        for case in cases:
            item = item_of(case, options_of(seed))
            for mechanism, steps in pof.mechanism_steps(item).items():
                if f"{mechanism}_df" not in item:
                    steps_by_mechanism[mechanism].append(steps | {"item": item})
    return steps_by_mechanism


def values_of(rows, step):
    return {steps[step] for steps in rows}


@pytest.mark.parametrize("mechanism", pof.MECHANISMS)
def test_the_plants_give_each_mechanism_several_dfs(reached, mechanism):
    assert len([steps for steps in reached[mechanism] if steps["df"] > 0]) >= 20
    assert len(values_of(reached[mechanism], "df")) >= 4


@pytest.mark.parametrize("mechanism", cracking.SEVERITY_INDEX)
def test_the_plants_reach_each_susceptibility_and_grade(reached, mechanism):
    assert values_of(reached[mechanism], "susceptibility") == set(LEVEL_NAMES)
    assert values_of(reached[mechanism], "grade") == set("ABCDE")


def test_the_plants_reach_the_limits_of_cracking(reached):
    rows = [steps for mechanism in cracking.SEVERITY_INDEX for steps in reached[mechanism]]
    assert cracking.LARGEST_DF in values_of(rows, "df")
    assert values_of(rows, "count") == set(range(cracking.MOST_INSPECTIONS + 1))
    assert min(values_of(rows, "age_years")) < 1


@pytest.mark.parametrize("mechanism", ["thinning", "external_corrosion", "cui"])
def test_the_plants_credit_each_grade_against_wall_loss(reached, mechanism):
    assert {grade for steps in reached[mechanism] for grade in steps["grades"]} == set("ABCDE")
    assert min(values_of(reached[mechanism], "df")) <= 0.1
    assert max(values_of(reached[mechanism], "df")) > 5000


def test_the_plants_reach_each_route_through_thinning(reached):
    rows = reached["thinning"]
    sources = {"assigned", "measured", "short trend", "lifetime", "measured in cladding"}
    assert values_of(rows, "rate_source") == sources
    assert min(values_of(rows, "df")) == 0.1
    assert max(values_of(rows, "liner_years")) > 1
    assert max(values_of(rows, "cladding_years")) > 1
    monitored = [item for item in values_of(rows, "item") if "monitoring" in item]
    assert {monitoring.table_row(item) for item in monitored} >= set(monitoring.FACTORS)


@pytest.mark.parametrize("mechanism", ["external_corrosion", "cui"])
def test_the_plants_reach_each_route_through_external_loss(reached, mechanism):
    rows = reached[mechanism]
    assert values_of(rows, "loss_basis") == {"none", "confirmed", "stand-in", "unconfirmed"}
    assert max(values_of(rows, "repairs")) >= 1
    assert max(values_of(rows, "coating_years")) > 1
    assert min(values_of(rows, "wall_mm")) <= 0


def test_the_plants_have_each_type_of_insulation(reached):
    types = {item.get("insulation_type") for item in values_of(reached["cui"], "item")}
    assert types >= set(cui.INSULATION_FACTOR)


def test_the_plants_reach_each_route_to_a_temper_shift(reached):
    routes = {"test", "step cooling", "J factor", "X-bar", "year"}
    assert values_of(reached["temper"], "route") == routes


@pytest.mark.parametrize("service", EDGES)
def test_the_plants_lie_on_each_band_edge(plants, service):
    cases = [case for plant in plants.values() for case in plant if case.service == service]
    for column, edges in EDGES[service].items():
        assert {case.component.get(column) for case in cases} >= set(edges)


def test_it_imports_nothing_of_the_product_or_its_libraries():
    modules = list(Path(pof.__file__).parent.glob("*.py"))
    assert len(modules) > len(pof.MECHANISMS)
    for path in modules:
        imported = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add((node.module or "").split(".")[0])
        allowed = {"scalar", "math", "datetime"}
        if path.name == "random_plant.py":
            allowed |= {"random", "dataclasses"}
        assert imported <= allowed, path.name
