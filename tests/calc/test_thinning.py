import pytest
from pytest import approx

from rbi_calc import Factors, Statistic
from support.calc import AS_OF, FLOW_STRESS, ago, hoop_ratio, one, steps, total, wall_loss_df

PLAIN = wall_loss_df(0.1 * 20 / 10, hoop_ratio(10))


def thinning(**given):
    return steps(one(**given), "thinning")


def test_a_fully_described_component_is_ok_and_matches_the_equations():
    result = total(one())
    assert result["status"] == "ok"
    assert result["df_total"] == approx(PLAIN)
    assert result["pof"] == approx(3.06e-5 * PLAIN)
    assert [
        result[f"pof_{hole}"] / PLAIN for hole in ("small", "medium", "large", "rupture")
    ] == approx([8e-6, 2e-5, 2e-6, 6e-7])


def test_measured_rate_and_starting_thickness():
    # CML 1 loses 0.2 mm/y. At that rate, CML 2's older 8.5 is 6.9 and CML 1's 8.0 is 7.2.
    readings = [("1", 12, 9.6), ("1", 4, 8.0), ("1", 4, 8.3), ("2", 12, 8.9), ("2", 8, 8.5)]
    inspections = [
        (12, "thinning", "A"),
        (8, "thinning", "B"),
        (4, "thinning", "C"),
        (2, "thinning", "E"),
    ]
    row = thinning(readings=readings, inspections=inspections)
    assert row["rate_source"] == "measured"
    assert row["rate_mm_y"] == approx(0.2)
    assert row["start_thickness_mm"] == 8.5
    assert row["start_date"] == ago(8)
    assert row["df"] == approx(wall_loss_df(0.2 * 8 / 8.5, hoop_ratio(8.5), grades="BC"))
    every = thinning(
        readings=readings, inspections=inspections, options={"credit_inspections": "in_service"}
    )
    assert every["df"] == approx(wall_loss_df(0.2 * 8 / 8.5, hoop_ratio(8.5), grades="ABC"))


@pytest.mark.parametrize(
    ("readings", "columns", "source", "rate"),
    [
        ([("1", 4.4, 9.5), ("1", 4, 9.0)], {}, "assigned", 0.1),  # under 180 days apart
        ([("1", 8, 9.0), ("1", 4, 9.2)], {}, "measured", 0),  # growth is no loss
        ([("1", 5, 9.2), ("1", 4, 9.2)], {}, "assigned", 0.1),  # gauge error can hide 0.25 mm/y
        (
            [("1", 5, 9.2), ("1", 4, 9.2)],
            {"corrosion_rate_mm_y": 0.6},
            "assigned",
            0.25 * 365.25 / 365,
        ),
        ([("1", 8, 9.8), ("1", 4, 9.0)], {"rate_basis": "assigned"}, "assigned", 0.1),
        ([("1", 4, 9.2)], {"corrosion_rate_mm_y": None}, "furnished", 0.05),
        ([("1", 4, 10.4)], {"corrosion_rate_mm_y": None}, "furnished", 0),
    ],
)
def test_rate_sources(readings, columns, source, rate):
    row = thinning(readings=readings, **columns)
    assert row["rate_source"] == source
    assert row["rate_mm_y"] == approx(rate)
    assert row["start_thickness_mm"] <= 10


def test_rows_that_do_not_count_each_have_a_finding():
    result = one(
        readings=[("1", 24, 9), ("1", -1, 5), ("1", 4, 21), ("2", 4, 4)],
        inspections=[(24, "thinning", "A"), (4, "ssc", "A")],
    )
    codes = set(result.findings.select("table", "row", "code").rows())
    assert codes >= {
        ("readings", 1, "before_service"),
        ("readings", 2, "after_as_of"),
        ("readings", 3, "implausible_reading"),
        ("readings", 4, "thin_reading"),
        ("inspections", 1, "before_service"),
        ("inspections", 2, "not_applicable"),
    }
    assert total(result)["status"] == "incomplete"
    assert steps(result, "thinning")["start_thickness_mm"] == 4


def test_five_hundred_inspections_do_not_underflow():
    row = thinning(
        inspections=[(n / 30, "thinning", "D") for n in range(1, 501)], corrosion_rate_mm_y=0.3
    )
    assert row["df"] == approx(wall_loss_df(0.6, hoop_ratio(10), prior=(1, 0, 0)))


def test_a_repeated_inspection_is_never_credited_silently():
    twice = [(4, "thinning", "B")] * 2
    assert total(one(inspections=twice))["status"] == "assumed"
    assert (
        thinning(inspections=twice, options={"repeated_inspections": "once"})["inspections_b"] == 1
    )


@pytest.mark.parametrize(("geometry", "alpha"), [("CON", 2), ("SPH", 4), ("ELL", 1.13)])
def test_strength_ratio_by_pressure(geometry, alpha):
    assert thinning(component_type="DRUM", geometry=geometry)["strength_ratio"] == approx(
        5 * 200 / (alpha * FLOW_STRESS * 10)
    )


def test_strength_ratio_by_the_larger_minimum():
    assert thinning(allowable_stress_mpa=138.0, t_min_mm=3.0, t_structural_mm=4.0)[
        "strength_ratio"
    ] == approx(138 / FLOW_STRESS * 4 / 10)


VESSEL = {
    "component_type": "DRUM",
    "design_pressure_mpa": 1.5,
    "inside_diameter_mm": 2000.0,
    "joint_efficiency": 0.85,
}
B31_3 = {"inside_diameter_mm": None, "outside_diameter_mm": 168.3}
COURSE = {
    "component_type": "COURSE-1",
    "inside_diameter_mm": 52 * 304.8,
    "joint_efficiency": 0.7,
    "allowable_stress_mpa": 23600 * 0.006894757,
}


@pytest.mark.parametrize(
    ("columns", "expected", "within"),
    [
        *(
            (VESSEL | {"geometry": shape}, mm, 1e-3)
            for shape, mm in {
                "CYL": 12.887,
                "SPH": 6.402,
                "ELL": 12.804,
                "TOR": 22.671,
                "CON": 14.880,
            }.items()
        ),
        (B31_3, 3.005, 1e-3),
        (B31_3 | {"geometry": "ELB", "nps": 6.0}, 3.865, 1e-3),
        (COURSE | {"liquid_height_m": 40 * 0.3048}, 0.319 * 25.4, 0.03),  # published in inches
        (COURSE | {"liquid_height_m": 2.0}, 2.54, 1e-9),
    ],
)
def test_minimum_thickness_by_code(columns, expected, within):
    row = thinning(
        **{"allowable_stress_mpa": 138.0, "t_structural_mm": 1.0, "thickness_mm": 30.0} | columns
    )
    assert row["strength_equation"] == "2.15"
    assert row["t_required_mm"] == approx(expected, abs=within)


@pytest.mark.parametrize(
    ("columns", "years"),
    [
        ({"cladding_thickness_mm": 2.0, "cladding_rate_mm_y": 0.25}, 12),
        ({"cladding_thickness_mm": 2.0, "cladding_rate_mm_y": 0.0}, 0),
        ({"cladding_thickness_mm": 2.0}, 20),
        ({"liner_type": "acid_brick", "liner_condition": "average"}, 15),
        ({"liner_type": "acid_brick", "liner_condition": "good", "liner_monitored": True}, 19),
        ({"liner_type": "acid_brick", "liner_condition": "good", "liner_date": ago(4)}, 16),
        (
            {
                "liner_type": "glass",
                "liner_condition": "good",
                "cladding_thickness_mm": 2.0,
                "cladding_rate_mm_y": 0.5,
            },
            11,
        ),
    ],
)
def test_cladding_and_liners_delay_corrosion(columns, years):
    assert thinning(**columns)["a_rt"] == approx(0.1 * years / 10)


def test_readings_on_cladding_measure_the_cladding():
    row = thinning(
        cladding_thickness_mm=2.0, corrosion_rate_mm_y=0.5, readings=[("1", 12, 9.4), ("1", 8, 8.6)]
    )
    assert row["cladding_rate_mm_y"] == approx(0.2)
    assert row["rate_mm_y"] == 0.5
    assert row["a_rt"] == approx(0.5 * (8 - 0.6 / 0.2) / 8.6)


@pytest.mark.parametrize(
    ("columns", "multiple"),
    [
        ({"injection_point": True, "deadleg": True}, 9),
        (
            {
                "injection_point": True,
                "injection_point_inspected": True,
                "deadleg": True,
                "deadleg_inspected": True,
            },
            1,
        ),
        ({"thinning_mechanism": "hcl", "monitoring": "probes+process_variables"}, 1 / 20),
        ({"thinning_mechanism": "sulfidic", "monitoring": "process_variables+probes"}, 1 / 10),
        (
            {"thinning_mechanism": "sour_water", "monitoring": "probes", "velocity_m_s": 6.096},
            1 / 10,
        ),
        ({"thinning_mechanism": "sour_water", "monitoring": "probes"}, 1 / 2),
        (
            {
                "thinning_mechanism": "amine",
                "monitoring": "coupons",
                "velocity_m_s": 2.0,
                "amine_solution": "rich",
            },
            1,
        ),
        ({"monitoring": "probes"}, 1),
    ],
)
def test_final_factors(columns, multiple):
    assert thinning(**columns)["df"] == approx(PLAIN * multiple)


def test_a_wall_at_its_minimum_needs_ffs_even_with_an_assigned_df():
    result = one(t_min_mm=6.0, readings=[("1", 1, 6.0)], thinning_df=0.5, outlook=True)
    assert total(result)["ffs_required"]
    assert total(result)["df_total"] == 0.5
    assert result.plan.select("action", "due_date", "target_date").row(0) == (
        "engineering_review",
        AS_OF,
        None,
    )


def test_spot_readings_of_local_thinning_are_a_guess():
    given = {"thinning_type": "local", "readings": [("1", 4, 9)]}
    assert total(one(**given))["status"] == "assumed"
    assert total(one(**given, inspections=[(4, "thinning", "C")]))["status"] == "ok"


def test_management_factor():
    assert total(one(options={"management_score": 72}))["f_ms"] == approx(1.00310, abs=1e-5)
    sections = dict.fromkeys(
        (
            "site_management",
            "process_safety_information",
            "management_of_change",
            "operating_procedures",
            "equipment_failure_investigation",
        ),
        100,
    )
    assert total(one(options={"management_scores": sections | {"mechanical_procedures": 0}}))[
        "f_ms"
    ] == approx(1.30617, abs=1e-5)


@pytest.mark.parametrize(("df", "category"), [(1, 1), (10, 2), (10.001, 3), (1000, 4), (1e6, 5)])
def test_pof_category_limits_are_inclusive_and_pof_has_no_cap(df, category):
    result = total(one(thinning_df=float(df)))
    assert result["pof_category"] == category
    assert result["pof"] == approx(df * 3.06e-5)


@pytest.mark.parametrize(
    ("inside", "outside", "expected"),
    [("local", "local", 30), ("local", "general", 50), (None, "local", 50)],
)
def test_only_two_local_losses_do_not_add(inside, outside, expected):
    assert (
        total(one(thinning_df=20.0, cui_df=30.0, thinning_type=inside, external_type=outside))[
            "df_total"
        ]
        == expected
    )


def test_owners_factors_replace_the_standards():
    factors = Factors(
        priors={"low": (0.6, 0.3, 0.1)},
        cov_thinning=0.1,
        monitoring={"other": {"probes": 4}},
        gff={"PIPE-8": (1e-5, 1e-5, 0, 0)},
    )
    result = total(one(monitoring="probes", options={"factors": factors}))
    assert result["pof"] == approx(
        2e-5 * wall_loss_df(0.2, hoop_ratio(10), (0.6, 0.3, 0.1), cov=0.1) / 4
    )


@pytest.mark.parametrize(
    ("spec", "grade", "flow"),
    [
        ("SA-516-70", None, 372.5),
        ("ASTM A106 Gr B SMLS", None, 327.5),
        ("SA-516", "60", 317.5),
        ("A312 TP316L", None, 327.5),
        ("API 5L X52", None, 410),
        ("SA-387 Gr 11 Cl 2", None, 412.5),
    ],
)
def test_a_specification_supplies_the_strengths(spec, grade, flow):
    row = thinning(
        material=None,
        yield_strength_mpa=None,
        tensile_strength_mpa=None,
        material_spec=spec,
        material_grade=grade,
    )
    assert row["flow_stress_mpa"] == approx(flow * 1.1)


def temperature_in_use(process, **options):
    result = one(process=process, loop_id="L", driver="severe", insulated=False, options=options)
    return (
        71 + (0.254 - steps(result, "external_corrosion")["base_rate_mm_y"]) / (0.254 - 0.051) * 36
    )


def sample(years, value, **owner):
    return (owner or {"loop_id": "L"}) | {"date": ago(years), "operating_temperature_c": value}


def test_the_latest_process_value_applies_and_the_components_own_wins():
    loop = [sample(3, 100.0), sample(2, 80.0), sample(1, None), sample(-1, 105.0)]
    assert temperature_in_use(loop) == approx(80)
    assert temperature_in_use([*loop, sample(9, 90.0, component_id="P-1")]) == approx(90)


@pytest.mark.parametrize(
    ("statistic", "days", "expected"),
    [
        ("max", None, 104),
        ("max", 1200, 100),
        ("mean", 1200, 90),
        ("p75", 1200, 95),
        ("max", 10, 90),
    ],
)
def test_process_statistics(statistic, days, expected):
    samples = [sample(9, 104.0), sample(3, 100.0), sample(2, 80.0), sample(1, 90.0)]
    assert temperature_in_use(
        samples,
        statistics={"operating_temperature_c": Statistic(statistic=statistic, window_days=days)},
    ) == approx(expected)
