"""Laws 7 to 10: shutdowns, whole states, toxics, and records that contradict each other."""

import random
from datetime import timedelta

from hypothesis import given
from pytest import approx

from support import cases
from support.calc import AS_OF, ago
from support.cases import (
    AS_A_LAW,
    CASES_IN_AN_EXAMPLE,
    SEEDED,
    assert_no_worse,
    changed,
    extended,
    outcomes,
    paired,
)
from support.threads import THOROUGH

SAMPLED = (
    "operating_temperature_c",
    "operating_pressure_mpa",
    "velocity_m_s",
    "h2_partial_pressure_mpa",
    "h2s_ppm",
    "sulfur_pct",
    "co2_mol_pct",
    "caustic_pct",
)


def with_samples(draw, case, loop):
    """Monthly or yearly samples about the register's values, of the component or of its loop."""
    row = case["components"][0]
    names = [name for name in SAMPLED if name in row]
    step = timedelta(days=draw.choice([30, 365]))
    owner = {"component_id": None, "loop_id": loop} if draw.random() < 0.5 else {}
    samples = [
        owner
        | {"date": AS_OF - timedelta(days=40) - turn * step}
        | {name: row[name] * draw.uniform(0.9, 1.1) for name in names}
        for turn in range(draw.choice([0, 1, 5, 20, 99]))
    ]
    return changed(case, "components", loop_id=loop) | {"process": samples}, owner, names


def with_and_without_a_shutdown(draw, number):
    case = draw.choice([cases.component_case, cases.relief_case])(draw)
    running, owner, names = with_samples(draw, case, f"L{number}")
    idle = dict.fromkeys(names, 0.0) | {"operating_temperature_c": draw.uniform(5, 25)}
    days = [AS_OF - timedelta(days=n) for n in draw.sample([1, 15, 55, 200, 410, 2000], 2)]
    row = case["components"][0]
    idle["operating_pressure_mpa"] = draw.choice([0, 0.2]) * row["operating_pressure_mpa"]
    samples = [idle | {"date": day} for day in days]
    if draw.random() < 0.5:  # on the way down
        falling = {name: 0.6 * row[name] for name in ("operating_pressure_mpa", *names)}
        samples.append(falling | {"date": days[0] - timedelta(days=2)})
    whose = draw.choice([owner, {}])
    stopped = extended(running, "process", *(whose | sample for sample in samples))
    loop = f"S{number}"
    stopped["process"] = [
        row | ({"loop_id": loop} if "loop_id" in row else {}) for row in stopped["process"]
    ]
    if not running["process"] and 360 < abs(days[0] - days[1]).days <= 405:
        stopped["process"] = stopped["process"][:1]  # which would be a year of that service
    return running, changed(stopped, "components", loop_id=loop)


@AS_A_LAW
@given(SEEDED)
def test_7_a_shutdown_lowers_nothing(draw):
    pairs = [with_and_without_a_shutdown(draw, n) for n in range(CASES_IN_AN_EXAMPLE)]
    for running, stopped in paired(pairs, outlook=THOROUGH):
        assert_no_worse(running, stopped)


def test_7_a_short_shutdown_raises_nothing_either():
    row = cases.component(random.Random(2), "hot oil") | {"driver": "severe"}
    hot = {"date": ago(3), "operating_temperature_c": 320.0}
    cold = {"date": ago(0.1), "operating_temperature_c": 25.0}
    plain = {"components": [row], "process": [hot]}
    running, stopped = outcomes([plain, extended(plain, "process", cold)])
    assert stopped.figures() == running.figures()
    assert "earlier_conditions" in stopped.warnings()


def a_state(draw):
    return {
        "operating_temperature_c": draw.choice([40.0, 90.0, 250.0, 330.0, 400.0, 520.0]),
        "h2_partial_pressure_mpa": draw.choice([0.0, 1.0, 6.0]),
        "water_present": draw.random() < 0.5,
        "h2s_ppm": draw.choice([0.0, 30.0, 800.0, 20_000.0]),
        "ph": draw.choice([4.0, 6.0, 7.0, 9.5]),
        "chloride_ppm": draw.choice([0.0, 5.0, 500.0]),
        "caustic_pct": draw.choice([0.0, 0.0, 10.0, 40.0]),
    }


def lasting_damage(outcome):
    wanted = ("htha", "ssc", "hic_h2s", "caustic", "clscc", "temper")
    figures = outcome.figures()
    return {
        name: figures.get(name, 0) for name in (*(f"df {m}" for m in wanted), "dnv h2s_cracking")
    }


@AS_A_LAW
@given(SEEDED)
def test_8_damage_is_that_of_the_worst_state_that_occurred(draw):
    drawn = []
    for _ in range(CASES_IN_AN_EXAMPLE // 2):
        row = cases.component(draw, "dry")
        row["material"] = draw.choice(["carbon_steel", "cr125_mo05", "cr225_mo1", "ss304"])
        row |= {"operating_temperature_c": 40.0, "critical_exposure_temperature_c": 10.0}
        states = [a_state(draw) for _ in range(4)]
        days = cases.days_in_service(draw, row, 4)
        history = [state | {"date": day} for state, day in zip(states, days, strict=True)]
        drawn.append({"components": [row], "process": history})
        drawn += [{"components": [row | state]} for state in states]
    every = outcomes(drawn, outlook=False)
    for first in range(0, len(every), 5):
        whole, *alone = map(lasting_damage, every[first : first + 5])
        worst = {name: max(state[name] for state in alone) for name in whole}
        assert whole == approx(worst), every[first].case


def more_hazard(draw):
    row = cases.component(draw, "dry")
    row["representative_fluid"] = draw.choice(["hf", "ammonia", "chlorine", "c1_c2", "c6_c8", "co"])
    second = draw.choice([t for t in ("h2s", "hcl", "hf") if t != row["representative_fluid"]])
    named = {"toxic_fluid": second, "toxic_pct": 10 ** draw.uniform(-3, 1.5)}
    figure = draw.choice(["h2s_mol_pct", "h2s_partial_pressure_kpa", "h2s_ppm"])
    before, after = draw.choice(
        [
            ({}, named),
            (named, named | {"toxic_pct": named["toxic_pct"] * 2}),
            ({}, {figure: draw.uniform(0.01, 20)}),
            (named, named | {figure: draw.uniform(0.01, 20)}),
            ({}, {"h2s_present": True}),
            ({"h2s_mol_pct": 20.0}, {"h2s_mol_pct": 20.0, "toxic_fluid": "h2s", "toxic_pct": 0.01}),
        ]
    )
    relief = {name: rows for name, rows in cases.relief_case(draw).items() if name != "components"}
    return [relief | {"components": [row | columns]} for columns in (before, after)]


@AS_A_LAW
@given(SEEDED)
def test_9_more_hazard_is_never_less_consequence(draw):
    pairs = [more_hazard(draw) for _ in range(CASES_IN_AN_EXAMPLE)]
    for less, more in paired(pairs, outlook=False):
        for name in ("cof_area_m2", "cof_financial", "cof_injuries"):
            assert more.total[name] >= less.total[name], more.case
        assert more.device["risk_open"] >= less.device["risk_open"], more.case
        row = more.case["components"][0]
        if any(name.startswith("h2s") for name in row) and row.get("toxic_fluid") != "h2s":
            assert {"toxic_estimated", "toxic_not_modelled"} & set(more.warnings()), more.case


def contradicted(draw):
    case = cases.relief_case(draw)
    operating = case["components"][0]["operating_pressure_mpa"]
    marked_pass = {"open_result": "pass", "pop_pressure_mpa": 5 * draw.uniform(1.301, 2)}
    return case, draw.choice(
        [
            changed(case, "relief_devices", set_pressure_mpa=5 * draw.uniform(1.01, 3)),
            changed(case, "relief_devices", set_pressure_mpa=operating * draw.uniform(0.1, 0.99)),
            changed(case, "relief_tests", -1, **marked_pass),
        ]
    )


@AS_A_LAW
@given(SEEDED)
def test_10_records_that_contradict_each_other_are_named(draw):
    pairs = [contradicted(draw) for _ in range(CASES_IN_AN_EXAMPLE)]
    for sound, odd in paired(pairs, outlook=False):
        assert "inconsistent" not in sound.warnings("R"), sound.case
        assert "inconsistent" in odd.warnings("R"), odd.case


@AS_A_LAW
@given(SEEDED)
def test_10_a_high_pop_is_a_failure_whatever_it_is_marked(draw):
    pairs = []
    for _ in range(CASES_IN_AN_EXAMPLE):
        case = changed(cases.relief_case(draw), "relief_tests", -1, open_result="fail")
        pop = {"open_result": "pass", "pop_pressure_mpa": 5 * draw.uniform(1.301, 2)}
        pairs.append((case, changed(case, "relief_tests", -1, **pop)))
    for failed, marked_pass in paired(pairs, outlook=False):
        assert marked_pass.device | {"device_id": None} == failed.device | {"device_id": None}
