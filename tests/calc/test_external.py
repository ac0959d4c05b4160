import pytest
from pytest import approx

from rbi_calc import Factors
from support.calc import ago, found, hoop_ratio, one, steps, total, wall_loss_df


def bare(**given):
    return steps(one(**{"driver": "severe", "insulated": False} | given), "external_corrosion")


def insulated(**given):
    return steps(
        one(**{"driver": "severe", "insulated": True, "operating_temperature_c": 71.0} | given),
        "cui",
    )


@pytest.mark.parametrize(
    ("temperature", "rate"),
    [(-12, 0), (-1, 0.165), (50, 0.254), (89, 0.1525), (177, 0), (177.01, None), (-12.01, None)],
)
def test_rate_table_and_range(temperature, rate):
    row = bare(operating_temperature_c=float(temperature))
    assert (row and row["rate_mm_y"]) == (None if rate is None else approx(rate))


def test_cui_factors():
    given = {
        "insulation_type": "asbestos",
        "complexity": "above_average",
        "insulation_condition": "above_average",
        "water_trap": True,
        "interface": True,
    }
    assert insulated(**given)["rate_mm_y"] == approx(0.508 * 1.5 * 1.25 * 0.75 * 2)
    assert insulated(**given, external_rate_mm_y=0.1)["rate_mm_y"] == 0.1
    assert (
        insulated(insulation_type="calcium_silicate", insulation_astm_c1617=True)["f_ins"] == 0.75
    )
    assert insulated(options={"factors": Factors(insulation={"unknown": 2.0})})["f_ins"] == 2


def test_the_worse_of_the_operating_and_intermittent_temperatures_stands():
    assert (
        insulated(operating_temperature_c=300.0, intermittent_temperature_c=71.0)["base_rate_mm_y"]
        == 0.508
    )


@pytest.mark.parametrize(
    ("columns", "inspections", "years"),
    [
        ({"coating_quality": "high"}, [], 5),
        ({"coating_quality": "medium", "coating_date": ago(4)}, [], 16),
        (
            {"coating_quality": "high"},
            [(12, "external_corrosion", "B", {"coating_failed": True})],
            12,
        ),
        (
            {"coating_quality": "high", "coating_date": ago(8)},
            [(12, "external_corrosion", "B", {"coating_failed": True})],
            12,
        ),
        (
            {"coating_quality": "high"},
            [(8, "external_corrosion", "B", {"external_loss_mm": 0.5})],
            5,
        ),
        (
            {"coating_quality": "high"},
            [(8, "external_corrosion", "B", {"external_loss_mm": 0.6})],
            8,
        ),
        ({"coating_quality": "high", "coating_date": ago(-4)}, [], 5),
    ],
)
def test_coating_credit(columns, inspections, years):
    assert bare(**columns, inspections=inspections)["exposed_years"] == approx(years)


def test_measured_loss_restarts_the_wall_and_internal_readings_do_not():
    row = bare(
        inspections=[
            (12, "external_corrosion", "A"),
            (4, "external_corrosion", "B", {"external_loss_mm": 2.0}),
        ],
        readings=[("1", 1, 5)],
    )
    assert row["df"] == approx(wall_loss_df(0.254 * 4 / 8, hoop_ratio(8), grades="B"))


def test_no_wall_left_gives_the_largest_df_and_needs_ffs():
    result = total(
        one(
            driver="severe",
            inspections=[(1, "external_corrosion", "A", {"external_loss_mm": 10.0})],
        )
    )
    assert result["df_external"] == approx(1 / 1.56e-4)
    assert result["ffs_required"]


def test_a_blank_driver_is_severe_and_says_so():
    result = one(driver=None)
    assert steps(result, "external_corrosion")["rate_mm_y"] == 0.254
    assert {"driver", "insulated", "coating_quality"} <= set(
        found(result, severity="assumed")["column"]
    )


def test_an_assigned_rate_that_is_screened_out_is_not_dropped_silently():
    assert found(one(external_rate_mm_y=0.5), code="unused_value").height == 1


def test_rates_weighted_by_time_at_temperature():
    process = [
        {"component_id": "P-1", "date": ago(years), "operating_temperature_c": value}
        for years, value in ((8, 71.0), (4, 300.0))
    ]
    assert insulated(process=process)["base_rate_mm_y"] == 0.508
    row = insulated(process=process, options={"weight_external_by_time": True})
    assert row["base_rate_mm_y"] == approx(0.508 * 1461 / (1461 + 1462))


def test_the_cui_module_of_2000():
    given = {
        "complexity": "above_average",
        "water_trap": True,
        "interface": True,
        "coating_quality": "medium",
        "coating_date": ago(8),
    }
    row = insulated(**given, driver="moderate", options={"cui_model": "api581_2000"})
    rate = 10 * 0.0254 * 1.25 * 0.5 * 2 * 2
    assert row["rate_mm_y"] == approx(rate)
    assert row["exposed_years"] == approx(3)
    assert row["df"] == approx(wall_loss_df(rate * 3 / 10, hoop_ratio(10)))
    assert row["df"] * 3.06e-5 > 1e-4
    assert row["likelihood_category"] == 5


@pytest.mark.parametrize(
    ("fahrenheit", "mpy"), [(10, 0), (10.5, 5), (60.5, 5), (61, 2), (120.5, 10), (250, 2), (251, 0)]
)
def test_gaps_in_table_n_9_take_the_higher_rate(fahrenheit, mpy):
    row = insulated(
        operating_temperature_c=170.0,
        intermittent_temperature_c=(fahrenheit - 32) / 1.8,
        options={"cui_model": "api581_2000"},
    )
    assert row["base_rate_mm_y"] == approx(mpy * 0.0254)


def test_coverage_grades_a_cui_inspection():
    coverages = (96, 95, 61, 60, 31, 30, 6, 5)
    row = insulated(
        inspections=[
            (n + 1, "cui", None, {"coverage_pct": float(c)}) for n, c in enumerate(coverages)
        ]
    )
    assert [row[f"inspections_{grade}"] for grade in "abcd"] == [1, 2, 2, 2]


@pytest.mark.parametrize(
    ("columns", "mechanism", "level"),
    [
        ({"operating_temperature_c": 93.0, "insulated": False}, "external_clscc", "high"),
        ({"operating_temperature_c": 149.0, "insulated": False}, "external_clscc", "medium"),
        ({"operating_temperature_c": 48.9, "insulated": False}, "external_clscc", None),
        (
            {
                "operating_temperature_c": 60.0,
                "insulated": True,
                "complexity": "above_average",
                "chloride_free_insulation": True,
            },
            "cui_clscc",
            "high",
        ),
        (
            {
                "operating_temperature_c": 120.0,
                "insulated": True,
                "driver": "dry",
                "insulation_condition": "below_average",
            },
            "cui_clscc",
            "low",
        ),
    ],
)
def test_external_chloride_cracking(columns, mechanism, level):
    row = steps(one(**{"material": "ss304", "driver": "severe"} | columns), mechanism)
    assert (row and row["susceptibility"]) == level
