"""Decisions change the work list and never a DF; a retired or idle item changes the list too."""

import polars as pl
import pytest

from support.calc import AS_OF, ago
from support.records import Assessed, Item, ahead

SOUR = {"ssc_susceptibility": "medium", "corrosion_rate_mm_y": 0.01}
LAGGED = {"driver": "severe", "insulated": True, "coating_quality": "none"}
GROUPED = {
    "inventory_group": "G",
    "representative_fluid": "c3_c4",
    "operating_pressure_mpa": 2.0,
    "length_m": 100.0,
    "cof_financial": None,
}


def cracked():
    return Item(**SOUR).inspected(2, "ssc", cracks="unrepaired")


def thin():
    """It loses 0.1 mm a year, and is 0.1 mm under its minimum of 4 mm."""
    return Item(thickness_mm=6.0).read("1", (12, 5.0), (1, 3.9))


def shaking():
    return Item(fatigue_df=500.0, corrosion_rate_mm_y=0.01)


def lawful():
    return Item(legal_due_date=ahead(0.5), corrosion_rate_mm_y=0.01)


def sloppy():
    return Item().read("1", (30, 9.0))


ITEMS = {
    "cracked": cracked(),
    "cracked/accepted": cracked().decision(1, "fit_for_service", mechanism="ssc"),
    "cracked/watched": cracked().decision(0, "fit_for_service", until=1.1, monitor_years=0.25),
    "cracked/expired": cracked().decision(1, "fit_for_service", until=0, mechanism="ssc"),
    "cracked/other": cracked().decision(1, "fit_for_service", mechanism="thinning"),
    "cracked/before": cracked().decision(3, "fit_for_service", mechanism="ssc"),
    "cracked/ahead": cracked().decision(-0.5, "fit_for_service", mechanism="ssc"),
    "cracked/reviewed": cracked().decision(1, "review_closed", mechanism="ssc"),
    "again": cracked().decision(1, "fit_for_service").inspected(0.5, "ssc", cracks="unrepaired"),
    "leaked": cracked().decision(1, "fit_for_service").repair(0.5, "leak", mechanism="ssc"),
    "leak_first": Item().repair(1, "leak", mechanism="ssc").decision(0.5, "fit_for_service"),
    "thin": thin(),
    "thin/rerated": thin().decision(0.5, "fit_for_service", until=12, t_min_mm=3.0),
    "thin/as_it_is": thin().decision(0.5, "fit_for_service", mechanism="thinning"),
    "under": thin().decision(0.5, "fit_for_service", t_min_mm=3.5).read("1", (0, 3.4)),
    "thinner": thin().decision(0.5, "fit_for_service").read("1", (0, 3.5)),
    "outrun": Item().read("1", (12, 9.8), (2, 9.5), (0, 5)).decision(1, "deferral", until=4),
    "shaking": shaking(),
    "shaking/closed": shaking().decision(0.1, "review_closed", mechanism="fatigue"),
    "shaking/lapsed": shaking().decision(2, "review_closed", until=-1, mechanism="fatigue"),
    "late": Item(**SOUR),
    "late/deferred": Item(**SOUR).decision(0.1, "deferral", until=1.5, mechanism="ssc"),
    "late/misnamed": Item(**SOUR).decision(0.1, "deferral", mechanism="amine"),
    "lawful": lawful(),
    "lawful/deferred": lawful().decision(0.1, "deferral", until=1),
    "sloppy": sloppy(),
    "sloppy/accepted": sloppy().decision(0.1, "accepted_finding", code="before_service"),
    "sloppy/no_such": sloppy().decision(0.1, "accepted_finding", code="accelerating"),
    "stray": Item().decision(0.1, "deferral", named="nobody"),
}


@pytest.fixture(scope="module")
def plant():
    return Assessed(**ITEMS)


@pytest.mark.parametrize("tag", [tag for tag in ITEMS if "/" in tag])
def test_a_decision_moves_no_df_pof_or_risk(plant, tag):
    plain = tag.partition("/")[0]
    for name in ("df_total", "pof", "financial_risk"):
        assert plant.pof(tag)[name] == plant.pof(plain)[name]
    assert plant.rows("forecast", tag)["pof"].equals(plant.rows("forecast", plain)["pof"])


@pytest.mark.parametrize(
    ("tag", "state", "is_flagged"),
    [
        ("cracked/accepted", "in_force", False),
        ("cracked/expired", "expired", True),
        ("cracked/other", "unmatched", True),
        ("cracked/before", "overtaken", True),
        ("cracked/ahead", "unmatched", True),
        ("cracked/reviewed", "unmatched", True),
        ("again", "overtaken", True),
        ("leaked", "overtaken", True),
        ("thin/rerated", "in_force", False),
        ("thin/as_it_is", "in_force", False),
        ("under", "overtaken", True),
        ("thinner", "overtaken", True),
    ],
)
def test_an_assessment_clears_the_flag_only_while_it_holds(plant, tag, state, is_flagged):
    assert plant.state(tag) == state
    assert plant.pof(tag)["ffs_required"] == is_flagged
    assert plant.tasks(tag, basis="ffs").height == is_flagged


def test_a_deferral_ends_when_the_wall_is_found_not_to_last(plant):
    assert plant.state("outrun") == "overtaken"
    assert plant.tasks("outrun", deferred=True).is_empty()


def test_a_wall_that_may_lose_no_more_is_read_each_year(plant):
    looks = plant.tasks("thin/as_it_is", mechanism="thinning", action="inspect")
    assert [(day - AS_OF).days for day in looks["due_date"]] == pytest.approx([0, 365], abs=1)


def test_no_assessment_accepts_a_leak(plant):
    assert plant.pof("leak_first")["ffs_required"]
    assert plant.state("leak_first") == "unmatched"


def test_a_task_returns_with_the_day_on_which_it_first_fell_due(plant):
    assert plant.row("schedule", "cracked/expired", basis="ffs")["overdue_since"] == ago(2)
    since = plant.row("schedule", "shaking", mechanism="fatigue")["overdue_since"]
    assert plant.row("schedule", "shaking/lapsed", mechanism="fatigue")["overdue_since"] == since


def test_an_assessment_s_minimum_is_the_retirement_thickness(plant):
    cml = plant.row("cmls", "thin/rerated")
    assert cml["t_required_mm"] == 3.0
    assert cml["remaining_life_years"] == pytest.approx(0.9 / 0.1, rel=1e-3)
    repair = plant.row("schedule", "thin/rerated", action="repair_or_replace")
    assert abs((repair["due_date"] - ahead(8)).days) <= 2
    assert plant.row("cmls", "under")["t_required_mm"] == 4.0


def test_monitoring_runs_until_the_assessment_ends_whatever_the_gap(plant):
    looks = plant.tasks("cracked/watched", basis="decision")
    assert [(day - AS_OF).days for day in looks["due_date"]] == [91, 182, 273, 364]
    assert set(looks["mechanism"]) == {"ssc"}


def test_a_closed_review_leaves_the_list(plant):
    assert plant.tasks("shaking", action="engineering_review").height == 1
    assert plant.tasks("shaking/closed").is_empty()
    assert plant.row("plan", "shaking/closed")["reason"] == "decision_in_force"


def test_a_deferred_task_keeps_its_due_date_and_shows_what_waiting_costs(plant):
    plain = plant.tasks("late", mechanism="ssc").row(0, named=True)
    task = plant.tasks("late/deferred", mechanism="ssc").row(0, named=True)
    assert task["planned_date"] == ahead(1.5)
    assert task["deferred"]
    assert not plain["deferred"]
    for name in ("due_date", "overdue_since"):
        assert task[name] == plain[name]
    assert task["risk_added"] > 0
    assert task["risk_added"] + task["risk_removed"] == pytest.approx(plain["risk_removed"])
    next_year = plant.row("forecast", "late/deferred", year=1)
    assert next_year["df_with_plan"] == pytest.approx(next_year["df_total"])


def test_legal_work_cannot_be_deferred(plant):
    task = plant.row("schedule", "lawful/deferred", basis="legal")
    assert task["planned_date"] == ahead(0.5)
    assert not task["deferred"]


def test_a_decision_that_matches_nothing_is_a_warning(plant):
    warned = plant.result.findings.filter(code="unmatched_decision", severity="warning")
    assert set(warned["component_id"]) == {
        "cracked/other",
        "cracked/reviewed",
        "leak_first",
        "late/misnamed",
        "lawful/deferred",
        "sloppy/no_such",
        "nobody",
    }


def test_an_accepted_warning_becomes_information(plant):
    accepted = plant.row("findings", "sloppy/accepted", code="before_service")
    assert accepted["severity"] == "info"
    assert accepted["message"].endswith("See report")
    assert plant.warnings("sloppy") == ["before_service"]
    assert plant.pof("sloppy/accepted")["warnings"] == plant.pof("sloppy")["warnings"] - 1


def test_a_finding_can_be_accepted_for_all_but_an_error_cannot():
    for_all = sloppy().decision(0, "accepted_finding", code="before_service", named=None)
    no_rate = Item(corrosion_rate_mm_y=None, operating_temperature_c=None)
    no_rate.decision(0, "accepted_finding", code="missing_value")
    plant = Assessed(a=for_all, b=sloppy(), c=no_rate)
    assert plant.warnings("a") == plant.warnings("b") == []
    assert plant.rows("findings", "c", severity="error").height


def test_a_budget_leaves_a_deferred_task_on_its_day():
    deferred = Item(**SOUR).decision(0.1, "deferral", until=1.5)
    plant = Assessed(plan={"budget_per_year": 1.0}, a=deferred, b=Item(**SOUR))
    task = plant.tasks("a", mechanism="ssc").row(0, named=True)
    assert task["planned_date"] == ahead(1.5)
    assert task["funded"]


def test_a_dnv_review_is_closed_and_its_inspection_deferred():
    def offshore():
        return Item(material="other", dnv_threats="galvanic")

    methods = ("dnv_g101",)
    tasks = Assessed(methods=methods, a=offshore()).tasks("a")
    review = tasks.filter(action="engineering_review")["mechanism"][0]
    decided = offshore().decision(0, "review_closed", mechanism=review)
    decided.decision(0, "deferral", until=1, mechanism="galvanic")
    after = Assessed(methods=methods, a=decided)
    assert after.tasks("a", mechanism=review, action="engineering_review").is_empty()
    assert after.tasks("a", mechanism="galvanic")["planned_date"][0] == ahead(1)


@pytest.fixture(scope="module")
def register():
    return Assessed(
        live=Item(unit="U", **SOUR, **LAGGED),
        idle=Item(unit="U", service_status="idle", **SOUR, **LAGGED),
        gone=Item(unit="U", service_status="retired", **SOUR).read("1", (1, 2.0), (30, 9.0)),
        going=Item(service_status="retired", service_status_date=ahead(1), **SOUR, **LAGGED),
        buried=Item(service_status="idle", soil_type="clay", corrosion_rate_mm_y=0.4),
        alone=Item(**GROUPED | {"inventory_group": "H"}),
        left=Item(**GROUPED),
        removed=Item(service_status="retired", **GROUPED),
    )


def test_a_retired_item_has_a_row_and_nothing_else(register):
    row = register.pof("gone")
    assert row["status"] == "retired"
    assert {row[name] for name in ("pof", "df_total", "ffs_required", "due_date")} == {None}
    for table in ("schedule", "plan", "cmls", "forecast", "damage_factors", "findings"):
        assert register.rows(table, "gone").is_empty()
    unit = register.result.rollups.row(by_predicate=pl.col("name") == "U", named=True)
    assert unit["components"] == 2
    assert unit["rejected"] == 0
    assert register.pof("left")["cof_area_m2"] == register.pof("alone")["cof_area_m2"]


def test_a_retirement_counts_from_its_date(register):
    assert register.pof("going")["pof"] == register.pof("live")["pof"]


def test_an_idle_item_keeps_its_pof_and_its_outside_tasks(register):
    assert register.pof("idle")["pof"] == register.pof("live")["pof"]
    assert {"ssc", "cui"} <= set(register.tasks("live")["mechanism"])
    tasks = register.tasks("idle")
    assert set(tasks["mechanism"]) == {"cui"}
    assert tasks["scope"].str.contains("idle").all()
    assert "ssc" in register.rows("findings", "idle", code="waits_for_service")["mechanism"]
    assert register.tasks("buried", mechanism="thinning").height
