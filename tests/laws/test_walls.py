"""Laws 1, 4 and 5: one wall, no cliffs, and a wall that disproves a guess."""

import random
from datetime import timedelta

import pytest
from hypothesis import given
from pytest import approx

from rbi_calc import Options, Plan
from support import cases
from support.calc import AS_OF
from support.cases import AS_A_LAW, CASES_IN_AN_EXAMPLE, SEEDED, changed, outcomes, paired

GAUGE_ERROR_MM = 0.25


def repair_date(outcome):
    repairs = [
        t["due_date"] for t in outcome.rows("schedule") if t["action"] == "repair_or_replace"
    ]
    return min(repairs, default=None)


def one_loss_three_ways(draw):
    """The same metal lost inside, outside, and from the tubes of a bundle."""
    row = cases.component(draw, "dry") | {"corrosion_rate_mm_y": 0.0}
    wall = row["thickness_mm"]
    days = cases.days_in_service(draw, row, draw.randint(1, 4))
    losses = sorted(round(draw.uniform(0, 0.6) * wall, 2) for _ in days)
    found = list(zip(days, losses, strict=True))
    new = {"date": row["service_start_date"], "thickness_mm": wall}
    walls = [{"date": day, "thickness_mm": wall - loss} for day, loss in found]
    mechanism = "cui" if row["insulated"] else "external_corrosion"
    looks = [
        {"date": day, "mechanism": mechanism, "effectiveness": "A", "external_loss_mm": loss}
        for day, loss in found
    ]
    bundle = {name: row[name] for name in ("service_start_date", "thickness_mm", "t_min_mm")}
    inside = {"components": [row], "readings": [new, *walls]}
    tubes = {
        "bundles": [bundle | {"mttf_years": 20}],
        "bundle_inspections": [one | {"effectiveness": "A"} for one in walls],
    }
    return inside | tubes, {"components": [row], "inspections": looks}


@AS_A_LAW
@given(SEEDED)
def test_1_the_same_metal_retires_on_the_same_day_from_either_side(draw):
    # Under a target, each side's own DF may call for the repair sooner.
    options = Options(methods=draw.choice([("api581",), ("dnv_g101",)]), plan=Plan(df_target=1e9))
    pairs = [one_loss_three_ways(draw) for _ in range(CASES_IN_AN_EXAMPLE)]
    for inside, outside in paired(pairs, options=options):
        (cml,) = inside.rows("cmls")
        (loss,) = outside.rows("cmls")
        for name in ("last_thickness_mm", "long_term_rate_mm_y", "short_term_rate_mm_y"):
            assert loss[name] == approx(cml[name], abs=1e-9), inside.case
        assert loss["measured_retirement_date"] == cml["measured_retirement_date"], inside.case
        assert inside.bundle["retirement_date"] == cml["measured_retirement_date"], inside.case
        assert outside.total["ffs_required"] == inside.total["ffs_required"], inside.case
        assert repair_date(outside) == repair_date(inside), inside.case


@AS_A_LAW
@given(SEEDED)
def test_1_a_floor_scan_is_a_reading_of_the_floor(draw):
    pairs = []
    for _ in range(CASES_IN_AN_EXAMPLE):
        inside, outside = one_loss_three_ways(draw)
        floor = [inside["components"][0] | {"component_type": "TANKBOTTOM"}]
        scans = [row | {"mechanism": "thinning"} for row in outside["inspections"]]
        graded = [row | {"external_loss_mm": None} for row in scans]
        by_readings = {"components": floor, "readings": inside["readings"][1:]}
        pairs.append(
            (
                by_readings | {"inspections": graded},
                outside | {"components": floor} | {"inspections": scans},
            )
        )
    for by_readings, by_losses in paired(pairs, options=Options()):
        assert by_losses.figures() == approx(by_readings.figures()), by_losses.case
        assert by_losses.dates() == by_readings.dates(), by_losses.case


def with_last_measurement_moved(case, by_mm):
    """Every CML's latest reading, the latest external loss and the latest tube wall, if any."""
    for table, column, sign in (
        ("readings", "thickness_mm", -1),
        ("inspections", "external_loss_mm", 1),
        ("bundle_inspections", "thickness_mm", -1),
    ):
        rows = [(n, row) for n, row in enumerate(case.get(table, [])) if column in row]
        last = max((row["date"] for _, row in rows), default=None)
        for place, row in rows:
            if row["date"] == last:
                case = changed(case, table, place, **{column: row[column] + sign * by_mm})
    return case


def is_extrapolated_far(case, table, column):
    """The standard projects a rate between two measurements, and so multiplies their error.

    This is the exception to law 4: the law holds while the time since the last measurement is
    no longer than the time between the last two.
    """
    days = sorted({row["date"] for row in case[table] if column in row})
    days = [case["components"][0]["service_start_date"], *days]
    return len(days) > 1 and AS_OF - days[-1] > days[-1] - days[-2]


def share_of_an_error(row):
    """Eq. 2.11 turns each mm of cladding into years, in which the base metal loses far more."""
    if not row.get("cladding_rate_mm_y") or not row.get("corrosion_rate_mm_y"):
        return 1
    return min(row["cladding_rate_mm_y"] / row["corrosion_rate_mm_y"], 1)


@AS_A_LAW
@given(SEEDED)
def test_4_a_change_within_gauge_error_moves_no_df_across_two_decades(draw):
    pairs = []
    while len(pairs) < CASES_IN_AN_EXAMPLE:
        case = cases.component_case(draw)
        # A coating counts or does not (2.D.2.6.4, step 8), and a loss under it says which.
        case = changed(case, "components", coating_quality="none")
        if not is_extrapolated_far(case, "readings", "thickness_mm") and not is_extrapolated_far(
            case, "inspections", "external_loss_mm"
        ):
            by_mm = draw.uniform(0, GAUGE_ERROR_MM) * share_of_an_error(case["components"][0])
            pairs.append((case, with_last_measurement_moved(case, by_mm)))
    for before, after in paired(pairs, outlook=False):
        then = before.figures()
        for name, df in after.figures().items():
            # Under 1, a DF is in the lowest category however it moves.
            assert not name.startswith("df") or df < 100 * max(then.get(name, 0), 1), after.case


@AS_A_LAW
@given(SEEDED)
def test_4_no_loss_is_the_limit_of_a_little_loss(draw):
    pairs = []
    for _ in range(CASES_IN_AN_EXAMPLE):
        case = cases.bundle_case(draw) | cases.component_case(draw)
        level = round(case["components"][0]["thickness_mm"] - draw.choice([0, 0.3]), 1)
        for row in case["readings"]:
            row["thickness_mm"] = level
        for row in case["bundle_inspections"]:
            row["thickness_mm"] = 2.11
        for row in (row for row in case["inspections"] if "external_loss_mm" in row):
            row["external_loss_mm"] = 0.0
        pairs.append((case, with_last_measurement_moved(case, 1e-7)))
    for no_loss, little_loss in paired(pairs, outlook=False):
        assert no_loss.figures() == approx(little_loss.figures(), rel=1e-3), no_loss.case


@pytest.mark.parametrize("service", ["hot oil", "wet co2", "water"])
@AS_A_LAW
@given(draw=SEEDED)
def test_5_no_modelled_rate_takes_more_metal_than_the_wall_allows(service, draw):
    drawn = []
    for _ in range(CASES_IN_AN_EXAMPLE):
        row = cases.component(draw, service) | {"corrosion_rate_mm_y": None}
        row["product_service_code"] = None if service == "water" else "PL"
        drawn.append(
            ({"components": [row], "readings": cases.readings(draw, row, 1)}, {"components": [row]})
        )
    limited = 0
    for read, unread in paired(drawn, outlook=False):
        row = read.case["components"][0]
        thinnest = min(read.case["readings"], key=lambda reading: reading["thickness_mm"])
        years = (thinnest["date"] - row["service_start_date"]) / timedelta(days=365.25)
        allowed = (1.125 * row["thickness_mm"] - thinnest["thickness_mm"] + GAUGE_ERROR_MM) / years
        expected = modelled_rates(unread)
        for name, rate in modelled_rates(read).items():
            assert rate == approx(min(expected[name], allowed)), read.case
            if expected[name] > allowed:
                assert "wall_limits_rate" in read.warnings(), read.case
                limited += 1
    assert limited


def modelled_rates(outcome):
    """Of the inside, by either method."""
    rows = [row for row in outcome.rows("damage_factors") if row["mechanism"] == "thinning"]
    rows += [
        row | {"rate_mm_y": row["mean_rate_mm_y"]}
        for row in outcome.rows("dnv")
        if row["mechanism"] not in ("cui", "external_corrosion")
    ]
    return {
        row["mechanism"]: row["rate_mm_y"]
        for row in rows
        if row["rate_rank"] in ("modelled", "assumed")
    }


def test_5_readings_disprove_nothing_of_a_service_that_came_after_them():
    row = cases.component(random.Random(1), "hot oil") | {"corrosion_rate_mm_y": None}
    started = row["service_start_date"]
    process = [
        {"date": started, "operating_temperature_c": 150.0},
        {"date": AS_OF - timedelta(days=400), "operating_temperature_c": 380.0},
    ]
    reading = {"date": AS_OF - timedelta(days=800), "thickness_mm": row["thickness_mm"]}
    unread = {"components": [row], "process": process}
    with_reading, without = outcomes([unread | {"readings": [reading]}, unread], outlook=False)
    assert with_reading.steps("thinning")["rate_mm_y"] == without.steps("thinning")["rate_mm_y"] > 1
