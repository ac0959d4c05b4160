"""The statistical rates, against simulated surveys whose true rates are known."""

from datetime import timedelta

import polars as pl
import pytest

from benchmarks.surveys import AS_OF, WORLDS, World, scores, simulate
from rbi_calc import Options, assess
from support.calc import found, one, steps

STATISTICAL = Options(rate_estimator="statistical")


def assessed(world, seed, change=lambda readings: readings, **how):
    components, readings, truth = simulate(world, seed)
    return assess(components, readings=change(readings), as_of=AS_OF, outlook=True, **how), truth


def test_the_four_aims_and_the_chance_of_reaching_the_minimum():
    result, truth = assessed(World(loops=200, wall_sd=0.03), seed=1)
    score = scores(result, truth)
    assert score["error"] <= 0.45, score
    assert 0.85 <= score["inside"] <= 0.96, score
    assert score["above"] <= 0.08, score
    assert score["hot"] >= 0.95, score
    cmls = result.cmls.join(truth, on=["component_id", "cml_id"])
    assert cmls.filter("hot_spot")["is_hot"].mean() > 0.7
    assert (cmls["retirement_date_p05"] <= cmls["retirement_date_p50"]).all()
    in_period = cmls["retirement_date_p50"] <= AS_OF + timedelta(3652)
    assert ((cmls["probability_at_minimum"] >= 0.5) == in_period).mean() > 0.999
    assert result.rereads.height == 200


@pytest.mark.parametrize("name", ["A third of each loop is 5 times faster", "A single CML"])
def test_the_intervals_hold_where_the_model_does_not(name):
    score = scores(*assessed(WORLDS[name], seed=2))
    assert score["inside"] >= 0.85, score
    assert score["above"] <= 0.08, score


def test_a_rate_that_changes_is_a_finding():
    walls = [
        ("1", 20, 10.0),
        ("1", 16, 9.9),
        ("1", 12, 9.8),
        ("1", 8, 9.7),
        ("1", 4, 7.7),
        ("1", 0, 5.7),
    ]
    result = one(outlook=True, readings=walls)
    assert found(result, code="unsteady_rate").height == 1
    assert result.cmls["rate_p95_mm_y"][0] >= 0.5


def test_a_biased_survey_and_a_slip_are_findings():
    def spoil(readings):
        second = pl.col("date") == pl.col("date").unique().sort().get(1)
        slip = pl.int_range(pl.len()) == pl.len() - 1
        return readings.with_columns(pl.col("thickness_mm") + 0.6 * second - 2.5 * slip)

    result, _ = assessed(World(loops=1, bias_mm=0, years_before=(1, 2)), 4, spoil)
    assert sum("mm high" in text for text in found(result, code="survey_bias")["message"]) == 1
    last = result.cmls.filter(cml_id="29").row(0, named=True)
    assert last["suspect_reading"]
    assert last["rate_p95_mm_y"] > 2 * last["rate_p50_mm_y"]


def test_only_the_option_lets_them_move_a_df():
    world = World(loops=3, rate=0.1, wall_sd=0.01)
    by_code = assessed(world, 5, options=Options())[0]
    by_trend = assessed(world, 5, options=STATISTICAL)[0]
    for result, name in ((by_code, "long_term_rate_mm_y"), (by_trend, "rate_p50_mm_y")):
        largest = (
            result.cmls.drop_nulls("long_term_rate_mm_y")
            .group_by("component_id")
            .agg(pl.col(name).max().clip(0))
        )
        rates = result.damage_factors.join(largest, on="component_id").drop_nulls(
            "measured_rate_mm_y"
        )
        assert rates.height > 20
        assert rates["measured_rate_mm_y"].to_list() == rates[name].to_list()


def test_a_narrow_interval_raises_a_blank_confidence():
    walls = [("1", years, 4 + 0.3 * years) for years in (20, 16, 12, 8, 4, 0)]
    result = one(readings=walls, rate_confidence=None, options={"rate_estimator": "statistical"})
    row = steps(result, "thinning")
    assert row["confidence"] == "high"
    assert row["rate_mm_y"] == pytest.approx(0.3, rel=0.03)


def test_careful_gauging_is_soon_believed():
    """Six CMLs with three readings each, where the noise is 0.05 mm and starts from 0.25."""
    world = World(loops=100, cmls=6, noise_mm=(0.05, 0.05), bias_mm=0.03)
    cmls = assessed(world, seed=3)[0].cmls.filter(measurements=3)
    assert cmls["noise_mm"].median() < 0.09
    assert cmls["survey_bias_mm"].median() < 0.12


def test_a_biased_survey_is_learnt_though_the_gauge_is_good():
    world = World(loops=60, noise_mm=(0.05, 0.05), bias_mm=0.2)
    cmls = assessed(world, seed=3)[0].cmls.filter(pl.col("measurements") >= 4)
    assert cmls["survey_bias_mm"].median() > 0.12
