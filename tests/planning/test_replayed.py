"""A schedule's inspections are entered as records, and the whole calculation is run on them."""

import itertools
import random
from datetime import date, timedelta

import polars as pl
import pytest

from rbi_calc import Options, Plan, assess
from support.calc import AS_OF, frame
from support.site import random_site

PLAN_DATE = date(2036, 12, 1)
TURNAROUNDS = (date(2028, 5, 1), date(2032, 5, 1))
DAY = timedelta(days=1)
# Every call costs the same, so the days that are asked about are shifted onto one.
ASKED_ON = date(2040, 1, 1)


def totals(site, questions):
    """Each question is a component, a day, and the inspections that have been made by then."""
    tables = {"components": [], "readings": [], "inspections": []}
    for number, (tag, day, tasks) in enumerate(questions):
        copy = {"component_id": str(number)}
        shift = ASKED_ON - day
        own = site.component(tag)
        tables["components"].append(
            own | copy | {"service_start_date": own["service_start_date"] + shift}
        )
        tables["readings"] += [
            row | copy | {"date": row["date"] + shift}
            for row in site.tables["readings"]
            if row["component_id"] == tag
        ]
        tables["inspections"] += [
            copy
            | {"date": task["planned_date"] + shift}
            | {name: task[name] for name in ("mechanism", "effectiveness")}
            for task in tasks
            if task["planned_date"] <= day
        ]
    result = assess(**{name: frame(rows) for name, rows in tables.items()}, as_of=ASKED_ON)
    answers = dict(result.pof.select("component_id", "df_total").rows())
    return [answers[str(number)] for number in range(len(questions))]


@pytest.fixture(scope="module", params=[(1, TURNAROUNDS), (2, ())])
def planned(request):
    seed, turnarounds = request.param
    options = Options(plan=Plan(turnarounds=turnarounds))
    site = random_site(random.Random(seed), options, components=300, others=False)
    return site, site.assess()


def while_inspection_holds(schedule):
    """Yield each component, its inspections, and the last day for which they answer."""
    for (tag,), rows in schedule.sort("planned_date").group_by("component_id"):
        ends = rows.filter((pl.col("action") != "inspect") | ~pl.col("holds_target"))
        last = ends["due_date"].min() - DAY if ends.height else PLAN_DATE
        if last >= AS_OF:
            yield tag, rows.filter(action="inspect").to_dicts(), last


def worst_days(tasks, last):
    """A DF rises between inspections, so it is highest on their eves."""
    return {t["planned_date"] - DAY for t in tasks if AS_OF < t["planned_date"] <= last} | {last}


def test_it_holds(planned):
    site, result = planned
    questions = [
        (tag, day, tasks)
        for tag, tasks, last in while_inspection_holds(result.schedule)
        for day in worst_days(tasks, last)
    ]
    assert len(questions) > 300
    over = [q[:2] for q, df in zip(questions, totals(site, questions), strict=True) if df >= 100]
    assert over == []


def test_no_inspection_for_the_target_is_needless(planned):
    site, result = planned
    trials = [
        (dropped["task_id"], (tag, day, [task for task in tasks if task is not dropped]))
        for tag, tasks, last in while_inspection_holds(result.schedule)
        if all(task["holds_target"] for task in tasks)
        for dropped in tasks
        if dropped["basis"] == "df" and dropped["due_date"] <= last
        for day in worst_days(tasks, last)
    ]
    dropped, questions = zip(*trials, strict=True)
    dfs = pl.DataFrame({"dropped": dropped, "df": totals(site, questions)})
    worst = dfs.group_by("dropped").agg(pl.col("df").max())
    assert worst.height > 100
    assert worst.filter(pl.col("df") < 100).rows() == []


def test_it_can_be_done_and_nothing_is_early(planned):
    site, result = planned
    turnarounds = site.options.plan.turnarounds
    looks = result.schedule.filter(action="inspect").sort("planned_date")
    assert result.schedule["task_id"].is_unique().all()
    assert set(looks["effectiveness"]) == set("ABC")
    for _, rows in looks.filter(pl.col("basis") != "legal").group_by("component_id", "mechanism"):
        assert all((b - a).days >= 365 for a, b in itertools.pairwise(rows["planned_date"]))
    for task in looks.to_dicts():
        if task["access"] == "intrusive":
            assert (task["planned_date"] in turnarounds) != ("needs an outage" in task["scope"])
        if task["access"] != "intrusive" or not task["at_turnaround"]:
            assert 0 <= (task["due_date"] - task["planned_date"]).days <= 365


def test_only_measured_walls_are_repaired_and_each_in_time(planned):
    _, result = planned
    repairs = result.schedule.filter(action="repair_or_replace")
    assert repairs.height > 10
    assert set(repairs["component_id"]) <= set(result.cmls["component_id"])
    ends = result.schedule.filter(
        (pl.col("action") == "repair_or_replace") | (pl.col("basis") == "ffs")
    )
    ended = dict(ends.group_by("component_id").agg(pl.col("due_date").min()).rows())
    for cml in result.cmls.filter(pl.col("retirement_date") <= PLAN_DATE).to_dicts():
        assert ended[cml["component_id"]] <= max(cml["retirement_date"], AS_OF)


def test_the_forecast_with_the_plan_is_what_its_records_give(planned):
    site, result = planned
    repaired = result.schedule.filter(action="repair_or_replace")["component_id"].implode()
    rows = result.forecast.filter(pl.col("year") == 6, ~pl.col("component_id").is_in(repaired))
    looks = result.schedule.filter(action="inspect")
    questions = [
        (tag, day, looks.filter(component_id=tag).to_dicts())
        for tag, day in rows.select("component_id", "date").rows()
    ]
    assert rows["df_with_plan"].to_list() == pytest.approx(totals(site, questions))
