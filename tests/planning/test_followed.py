"""The schedule is worked out night after night, while a crew does what it says, or does not."""

from collections import Counter
from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from rbi_calc import Options, Plan
from support.cases import SEEDED
from support.site import random_site
from support.threads import THOROUGH

TURNAROUNDS = tuple(date(year, 5, 1) for year in range(2028, 2060, 4))
PLANS = [
    {},
    {"turnarounds": TURNAROUNDS, "financial_risk_target": 3000.0},
    {"package_window_years": 0.0, "max_interval": "code"},
    {"package_window_years": 0.0, "life_fraction": 0.3, "min_gap_years": 2.0},
    {"budget_per_year": 20.0},
    {"budget_per_year": 12.0, "budget_year_start": "04-01", "turnarounds": TURNAROUNDS},
]
IN_THE_FIELD = pl.col("action").is_in(["inspect", "overhaul"])
DAY = timedelta(days=1)


def by_id(rows, *columns):
    return {task: rest for task, *rest in rows.select("task_id", *columns).rows()}


class Followed(RuleBasedStateMachine):
    @initialize(draw=SEEDED, plan=st.sampled_from(PLANS))
    def a_plant(self, draw, plan):
        self.site = random_site(draw, Options(plan=Plan(**plan)), components=12)
        self.plan = self.site.options.plan
        self.run()
        self.take_its_word()

    def run(self):
        self.result = self.site.assess()
        self.schedule = self.result.schedule

    def take_its_word(self):
        self.promised_until = self.result.plan["plan_date"][0]
        self.promised = Counter(self.schedule.filter(IN_THE_FIELD)["component_id"])
        # The scope of such a task says that more work follows.
        self.warned_of = set(self.schedule.filter(~pl.col("holds_target"))["component_id"])

    @rule(days=st.sampled_from([1, 90, 360]))
    def the_crew_does_its_work(self, days):
        """Properties 8 and 9."""
        funded = self.schedule.filter(IN_THE_FIELD, "funded")
        last_day = (funded["planned_date"].min() or self.site.today) + timedelta(days - 1)
        done = funded.filter(pl.col("planned_date") <= last_day)
        for task in done.to_dicts():
            self.site.do(task)
        self.site.today = last_day + DAY
        self.run()

        assert not set(done["task_id"]) & set(self.schedule["task_id"])
        again = self.schedule.filter(IN_THE_FIELD, pl.col("basis") != "legal").join(
            done, on=["component_id", "mechanism"], suffix="_done"
        )
        too_soon = pl.col("due_date") - pl.col("planned_date_done") < timedelta(self.plan.gap_days)
        assert again.filter(too_soon).is_empty()

        if self.plan.budget_per_year is None:
            self.it_has_kept_its_word(done)

    def it_has_kept_its_word(self, done):
        late_repairs = self.schedule.filter(action="repair_or_replace", due_date=self.site.today)
        self.warned_of |= {
            *late_repairs["component_id"],
            *self.schedule.filter(basis="ffs")["component_id"],
        }
        is_promised = pl.col("due_date") <= self.promised_until
        self.promised.subtract(done.filter(is_promised)["component_id"])
        left = Counter(self.schedule.filter(IN_THE_FIELD, is_promised)["component_id"])
        more = {tag: left[tag] - self.promised[tag] for tag in {*left, *self.promised}}
        # Work that joins another package starts its next interval sooner.
        allowed = 1 if self.plan.package_window_years else 0
        assert {t: n for t, n in more.items() if n > allowed and t not in self.warned_of} == {}

    def after_the_records(self):
        before = self.result
        self.run()
        self.take_its_word()
        return before

    @rule()
    def repairs_and_reviews_are_closed(self):
        """Each by the record that its kind calls for."""
        soon = pl.col("due_date") <= self.site.today + timedelta(700)
        closed = self.schedule.filter(~IN_THE_FIELD, soon)
        for task in closed.to_dicts():
            self.site.close(task)
        self.site.today += DAY
        self.after_the_records()
        still_due = self.schedule.join(closed, on=["task_id", "cause"], how="semi").filter(soon)
        is_new = pl.col("component_id").is_in(list(self.site.new_since))
        assert still_due.filter(~is_new | pl.col("overdue_since").is_not_null()).is_empty()

    @rule(draw=SEEDED, days=st.sampled_from([30, 400]))
    def a_task_is_deferred(self, draw, days):
        tasks = self.schedule.filter(pl.col("planned_date") < self.site.today + timedelta(days))
        if tasks.is_empty():
            return
        task = draw.choice(tasks.to_dicts())
        self.site.decide(task, "deferral", days)
        before = self.after_the_records()
        assert self.result.pof["pof"].equals(before.pof["pof"])
        is_legal = pl.col("basis") == "legal"
        assert self.schedule.filter(is_legal, "deferred").is_empty()
        due_dates = [
            rows.filter(component_id=task["component_id"])["due_date"].min()
            for rows in (before.schedule, self.schedule)
        ]
        assert due_dates[0] == due_dates[1] or self.plan.budget_per_year

    @rule(draw=SEEDED, is_clamped=st.booleans())
    def something_leaks(self, draw, is_clamped):
        tag = draw.choice(self.site.tables["components"][3:])["component_id"]
        self.site.today += DAY
        self.site.record("repairs", tag, kind="leak", mechanism="thinning")
        expires = self.site.today + timedelta(200)
        if is_clamped:
            self.site.record("repairs", tag, kind="temporary_repair", expires=expires)
        self.after_the_records()
        own = self.schedule.filter(component_id=tag)
        assert own.filter(cause="leaked").is_empty() == is_clamped
        assert (expires in own.filter(basis="repair_expiry")["due_date"]) == is_clamped

    @rule(draw=SEEDED)
    def a_component_is_retired(self, draw):
        row = draw.choice(self.site.tables["components"][:3])
        row["service_status"] = "retired"
        self.after_the_records()
        assert row["component_id"] not in self.schedule["component_id"]

    @rule(nights=st.sampled_from([1, 1, 20, 400]))
    def nothing_is_done(self, nights):
        """Properties 10 and 11."""
        before = self.schedule
        began = self.site.today
        self.site.today += timedelta(nights)
        self.run()
        records = [*self.site.tables["decisions"], *self.site.tables["repairs"]]
        ends = filter(None, (row.get("until") or row.get("expires") for row in records))
        if any(began < day <= self.site.today for day in ends):  # which is news
            self.take_its_word()
            return
        self.it_has_stood_still(before, nights)
        self.overdue_work_has_aged(before)
        self.take_its_word()

    def it_has_stood_still(self, before, nights):
        equipment = pl.coalesce("equipment_id", "component_id")
        is_for_today = IN_THE_FIELD & pl.col("funded") & (pl.col("planned_date") <= self.site.today)
        # Work that was paid for and not done takes the money of the year that it slips into.
        may_slip = nights > 1 or self.plan.budget_year_began(self.site.today) == self.site.today
        if self.plan.budget_per_year and may_slip and before.filter(is_for_today).height:
            return
        is_due = IN_THE_FIELD & (pl.col("due_date") <= self.site.today)
        both = pl.concat([before, self.schedule])
        waiting = both.filter(is_for_today | is_due).select(equipment).to_series().implode()
        is_put_off = pl.col("overdue_since").is_not_null() & (nights == 1)
        is_free = ~equipment.is_in(waiting) | is_put_off
        is_free &= pl.col("planned_date") > self.site.today
        what = ("effectiveness", "planned_date", "funded")
        then = by_id(before.filter(is_free), *what)
        now = by_id(self.schedule, *what)
        assert {task: now.get(task) for task in then} == then

    def overdue_work_has_aged(self, before):
        is_late = pl.col("overdue_since").is_not_null() & ~pl.col("provisional")
        then = by_id(before.filter(is_late), "overdue_since")
        now = by_id(self.schedule.filter(is_late), "overdue_since")
        still_late = then.keys() & now.keys()
        assert {task: now[task] for task in still_late} == {task: then[task] for task in still_late}
        # One inspection may come to serve for another, but no item drops off the list.
        assert set(before.filter(is_late)["component_id"]) <= set(
            self.schedule.filter(is_late)["component_id"]
        )

    @invariant()
    def it_shows_what_will_really_happen(self):
        """Property 12."""
        short = self.schedule.filter(~pl.col("funded") | (pl.col("timing") == "budget"))
        is_short = pl.col("component_id").is_in(short["component_id"].implode())
        forecast = self.result.forecast
        paid = forecast.filter(~is_short)
        assert paid["df_with_funded"].to_list() == paid["df_with_plan"].to_list()
        is_done = pl.col("funded") & pl.col("action").is_in(["inspect", "repair_or_replace"])
        first_done = (
            self.schedule.filter(is_done)
            .group_by("component_id")
            .agg(first_done=pl.col("planned_date").min())
        )
        untouched = forecast.join(first_done, on="component_id", how="left").filter(
            pl.col("date") < pl.col("first_done").fill_null(date.max)
        )
        assert untouched["df_with_funded"].to_list() == pytest.approx(
            untouched["df_total"].to_list()
        )

    @invariant()
    def no_year_is_overspent(self):
        if (budget := self.plan.budget_per_year) is None:
            return
        spend = self.schedule.filter("funded").group_by("budget_year").agg(pl.col("cost").sum())
        spent = Counter(
            {
                self.plan.budget_year_began(self.site.today).year: self.result.budget[
                    "spent_this_year"
                ][0]
            }
        )
        spent.update(dict(spend.rows()))
        warned = " ".join(self.result.findings.filter(code="budget_exceeded")["message"])
        assert [
            y for y, cost in spent.items() if cost > budget + 1e-9 and f"from {y}-" not in warned
        ] == []


TestFollowed = Followed.TestCase
TestFollowed.settings = settings(max_examples=40 if THOROUGH else 3, stateful_step_count=8)
