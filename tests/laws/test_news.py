"""Laws 2, 3 and 6: good news never hurts, bad news never helps, and an item's record governs.

The standards force these exceptions, which the cases leave out:
- A rate runs between two measurements, so a thicker *earlier* one raises it.
- Part 2, 4.5.5 starts from one thickness on one date, and forgets the inspections before it. So
  every CML is read in each survey, and no measurement is added.
- A rise of over 1 mm and 15 % is new metal, whose old rate stands.
- Part 5, 6.3.6 weighs a pass more after a failure, so it is the latest pop test that changes.
- DNV-RP-G101 widens its spread with its mean, which lowers a PoF that is over a half.
- Annex 5.A fits the shape of a curve to five or more failures, so there are at most three.

One exception is ours: the scans for a CML that stands out from the others.
"""

import itertools
from datetime import timedelta

from hypothesis import given

from support import cases
from support.calc import AS_OF
from support.cases import (
    AS_A_LAW,
    CASES_IN_AN_EXAMPLE,
    SEEDED,
    assert_no_worse,
    changed,
    outcomes,
    paired,
)


def last_of(case, table, column):
    """The place of one of the latest rows that has the column."""
    rows = [(row["date"], place) for place, row in enumerate(case[table]) if column in row]
    return max(rows)[1]


def reading_moved(draw, sign):
    case = cases.component_case(draw, surveys=draw.randint(1, 4))
    place = last_of(case, "readings", "thickness_mm")
    wall = case["readings"][place]["thickness_mm"]
    step = draw.choice([0.01, 0.1, 0.3] if sign > 0 else [0.01, 0.1, 0.5, 1.5])
    return case, changed(case, "readings", place, thickness_mm=wall + sign * step)


def loss_moved(draw, sign):
    case = cases.component_case(draw, losses=draw.randint(1, 4))
    place = last_of(case, "inspections", "external_loss_mm")
    loss = case["inspections"][place]["external_loss_mm"]
    moved = max(loss - sign * draw.choice([0.01, 0.1, 0.5, 2]), 0.0)
    return case, changed(case, "inspections", place, external_loss_mm=moved)


def cracks_changed(draw, sign):
    row = cases.component(draw, draw.choice(["sour", "caustic"]))
    mechanism = "ssc" if "h2s_ppm" in row else "caustic"
    looks = [
        {
            "date": day,
            "mechanism": mechanism,
            "effectiveness": draw.choice("ABCD"),
            "cracks": "none",
        }
        for day in cases.days_in_service(draw, row, draw.randint(1, 3))
    ]
    clean = {"components": [row], "inspections": looks}
    found = draw.choice(["repaired", "unrepaired"])
    cracked = changed(clean, "inspections", draw.randrange(len(looks)), cracks=found)
    return (clean, cracked)[::-sign]


def pop_test_changed(draw, sign):
    case = cases.relief_case(draw)
    column = draw.choice(["open_result", "leak_result"])
    results = ("pass", "fail")[::-sign]
    return [changed(case, "relief_tests", -1, **{column: result}) for result in results]


def tube_wall_moved(draw, sign):
    case = cases.bundle_case(draw)
    wall = case["bundle_inspections"][-1]["thickness_mm"]
    moved = wall + sign * draw.choice([0.01, 0.1, 0.4])
    return case, changed(case, "bundle_inspections", -1, thickness_mm=moved)


def bundle_life_moved(draw, sign):
    case = cases.extended(
        cases.bundle_case(draw), "bundle_lives", {"life_years": 12.0, "failed": True}
    )
    case["bundle_lives"] = case["bundle_lives"][-3:]
    return case, changed(case, "bundle_lives", -1, life_years=12 + sign * draw.uniform(0, 10))


NEWS = (
    reading_moved,
    reading_moved,
    loss_moved,
    loss_moved,
    cracks_changed,
    pop_test_changed,
    tube_wall_moved,
    bundle_life_moved,
)


def before_and_after(draw, sign):
    return paired([news(draw, sign) for news in NEWS * (CASES_IN_AN_EXAMPLE // 5)])


@AS_A_LAW
@given(SEEDED)
def test_2_good_news_never_hurts(draw):
    for before, after in before_and_after(draw, +1):
        assert_no_worse(after, before)


@AS_A_LAW
@given(SEEDED)
def test_3_bad_news_never_helps(draw):
    for before, after in before_and_after(draw, -1):
        assert_no_worse(before, after)


@AS_A_LAW
@given(SEEDED)
def test_3_turning_a_bundle_over_or_plugging_it_puts_no_metal_back(draw):
    pairs = []
    for _ in range(CASES_IN_AN_EXAMPLE):
        case = changed(cases.bundle_case(draw), "bundle_inspections", -1, life_extension=None)
        extension = draw.choice(["rotate", "plug_tubes"])
        pairs.append((case, changed(case, "bundle_inspections", -1, life_extension=extension)))
    for plain, extended in paired(pairs, outlook=False):
        assert extended.bundle["retirement_date"] == plain.bundle["retirement_date"], plain.case


def last_failed_interval(case):
    """None if it never failed, or has since passed a bench test after a longer run."""
    overhauled = case["relief_devices"][0]["service_start_date"]
    interval = None
    for test in case["relief_tests"]:
        ran = test["date"] - overhauled
        if test["open_result"] == "fail" and ran.days > 7:  # else it never left the shop
            interval = ran
        elif interval and ran > interval and test["effectiveness"] == "A":
            interval = None
        overhauled = test["date"] if test["work_done"] else overhauled
    return interval, overhauled


@AS_A_LAW
@given(SEEDED)
def test_6_a_device_runs_no_longer_than_the_interval_in_which_it_failed(draw):
    drawn = [cases.relief_case(draw) for _ in range(CASES_IN_AN_EXAMPLE)]
    for outcome in outcomes([case for case in drawn if last_failed_interval(case)[0]]):
        interval, overhauled = last_failed_interval(outcome.case)
        assert outcome.device["due_date"] <= max(overhauled + interval, AS_OF), outcome.case
        days = sorted(task["planned_date"] for task in outcome.rows("schedule", letter="R"))
        for earlier, later in itertools.pairwise(days):
            assert later - earlier <= max(interval, timedelta(days=31)), outcome.case


@AS_A_LAW
@given(SEEDED)
def test_6_a_bundle_lives_by_its_own_record(draw):
    drawn = [cases.bundle_case(draw) for _ in range(CASES_IN_AN_EXAMPLE)]
    for outcome in outcomes(drawn):
        lives = outcome.case["bundle_lives"]
        if lives and all(life["failed"] for life in lives):
            longest = max(life["life_years"] for life in lives)
            unmeasured = outcome.bundle["predicted_life_years"] is None
            eta = outcome.bundle["eta_modified_years"]
            assert eta <= longest * (1 if unmeasured else 2) + 1e-9, outcome.case
        if outcome.case["bundle_inspections"][-1]["thickness_mm"] <= 2.11 / 2:
            assert outcome.bundle["pof"] > 0.6, outcome.case
            assert outcome.dates()["first task of B"] == AS_OF, outcome.case
