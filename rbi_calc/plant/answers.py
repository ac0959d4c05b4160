"""What answers a call for a fitness-for-service assessment: a clamp, or the assessment itself."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

import polars as pl

from rbi_calc.design.limits import limits
from rbi_calc.expressions import KEY, blank, given, possibly, surely
from rbi_calc.findings import SOURCE
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.plant.fitness import UNFIT
from rbi_calc.plant.repairs.admission import temporary_repairs
from rbi_calc.wall.life import with_life
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, GAUGE_ERROR_MM

Row = dict[str, Any]
# `overtaken` says by what, and `is_matched` that an assessment bears on something.
JUDGED = {"overtaken": pl.String(), "is_matched": pl.Boolean()}


@dataclass(frozen=True)
class Evidence:
    """Of some components, each table with a `KEY`."""

    components: pl.DataFrame
    inspections: pl.DataFrame
    series: pl.DataFrame  # the readings in use
    repairs: pl.DataFrame
    unfit: pl.DataFrame
    inside: pl.DataFrame  # the trend of each location
    outside: pl.DataFrame


@dataclass(frozen=True)
class Answers:
    unfit: pl.DataFrame  # the rows of `UNFIT` that stand
    answered: pl.DataFrame  # and the others
    decisions: pl.DataFrame  # each component's, with `JUDGED`


def answers(evidence: Evidence, decisions: pl.DataFrame, as_of: date) -> Answers:
    """Return what is answered on the date. `decisions` are linked, and hold all their columns."""
    decisions = decisions.filter(given(KEY), pl.col("date") <= as_of).with_columns(
        pl.col("kind", "mechanism").cast(pl.String)
    )
    decisions = decisions.hstack(pl.DataFrame(_judged(evidence, decisions), schema=JUDGED))
    if evidence.unfit.is_empty():
        return Answers(evidence.unfit, evidence.unfit, decisions)
    flags = evidence.unfit.with_row_index("flag")
    # A least wall allows for more thinning, but not for an area that is new or has spread.
    is_within_its_terms = pl.col("is_wall") & given("t_min_mm")
    is_within_its_terms &= possibly(pl.col("extent_since") <= pl.col("date"))
    accepted = flags.join(assessments_in_force(decisions, as_of), on=KEY, suffix="_right").filter(
        ~pl.col("is_leak"),
        possibly(pl.col("mechanism") == pl.col("mechanism_right")),
        (pl.col("since") <= pl.col("date")) | is_within_its_terms,
    )
    clamps = temporary_repairs(evidence.repairs, as_of).filter(state="in_force")
    clamped = flags.join(clamps, on=KEY, suffix="_right").filter(_is_under_the_clamp())
    is_answered = pl.col("flag").is_in(pl.concat([accepted["flag"], clamped["flag"]]).implode())
    return Answers(
        flags.filter(~is_answered)[UNFIT.names()],
        flags.filter(is_answered)[UNFIT.names()],
        decisions,
    )


def assessments_in_force(decisions: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the judged decisions of fitness for service that hold, the latest last."""
    if decisions.is_empty():
        return decisions
    rows = decisions.filter(
        blank("overtaken"), "is_matched", pl.col("until") > as_of, kind="fit_for_service"
    )
    return rows.sort("date", ENTRY)


@cache
def _is_under_the_clamp() -> pl.Expr:
    """It covers the wall or leak that it was fitted for, and no leak or thin place found later."""
    mechanism = pl.col("mechanism_right")
    is_its_damage = surely(pl.col("mechanism") == mechanism) | blank("mechanism")
    is_its_damage |= mechanism.is_null() & (pl.col("is_wall") | pl.col("is_leak"))
    is_its_place = pl.col("cml_id") == pl.col("cml_id_right")
    days_later = (pl.col("since") - pl.col("date")).dt.total_days()
    was_known = days_later <= pl.when("is_wall").then(CAMPAIGN_DAYS).otherwise(0)
    return (
        is_its_damage
        & possibly(is_its_place)
        & (was_known | surely(is_its_place & pl.col("is_wall")))
    )


def _lives(evidence: Evidence, decisions: pl.DataFrame) -> pl.DataFrame:
    """Each location's `retirement_date` by its own rates, and the `mechanisms` of its side."""
    sides = ((evidence.inside, ["thinning"]), (evidence.outside, ["external_corrosion", "cui"]))
    rows = pl.concat(
        (own.with_columns(mechanisms=pl.lit(names)) for own, names in sides), how="diagonal_relaxed"
    ).filter(pl.col(KEY).is_in(decisions[KEY].implode()))
    return with_life(rows.with_columns(limits(evidence.components[rows[KEY]])["t_required_mm"]))


def _judged(evidence: Evidence, decisions: pl.DataFrame) -> list[Row]:
    def by_key(rows: pl.DataFrame) -> dict[int, list[Row]]:
        own = rows.filter(pl.col(KEY).is_in(decisions[KEY].implode()))
        return own.rows_by_key(KEY, named=True)

    if decisions.is_empty():
        return []
    is_real = ~surely(pl.col(SOURCE).cast(pl.String).is_in(evidence.repairs[SOURCE].implode()))
    register = evidence.components.select(
        KEY, "service_start_date", "thickness_mm", "thinnest_reading_mm", "outside_wall_mm"
    )
    tables = [
        by_key(rows)
        for rows in (
            register,
            evidence.inspections.filter(is_real),
            evidence.series,
            evidence.repairs.filter(kind="leak"),
            evidence.unfit,
            _lives(evidence, decisions),
        )
    ]
    return [
        _Item(decision, *(table.get(decision[KEY], []) for table in tables)).judged()
        for decision in decisions.to_dicts()
    ]


@dataclass(frozen=True)
class _Item:
    """One decision, and the records of its component."""

    decision: Row
    register: list[Row]
    inspections: list[Row]
    series: list[Row]
    leaks: list[Row]
    unfit: list[Row]
    lives: list[Row]

    def judged(self) -> Row:
        """Return the columns of `JUDGED`."""
        decision = self.decision
        if decision["date"] < self.register[0]["service_start_date"]:  # it was of an earlier part
            return {"overtaken": None, "is_matched": False}
        has_terms = decision["t_min_mm"] is not None or decision["monitor_years"] is not None
        is_assessment = decision["kind"] == "fit_for_service"
        covers = any(flag["since"] <= decision["date"] for flag in self._own_flags())
        return {
            "overtaken": None if decision["kind"] == "accepted_finding" else self._worse_news(),
            "is_matched": has_terms or covers or not is_assessment,
        }

    def _is_own(self, row: Row) -> bool:
        return self.decision["mechanism"] in (None, row["mechanism"])

    def _own_flags(self) -> list[Row]:
        return [flag for flag in self.unfit if self._is_own(flag) and not flag["is_leak"]]

    def _worse_news(self) -> str | None:
        taken = self.decision["date"]
        if leaks := [leak["date"] for leak in self.leaks if leak["date"] >= taken]:
            return f"It leaked on {min(leaks)}."
        cracked = [
            row["date"]
            for row in self.inspections
            if row["cracks"] != "none" and row["date"] > taken and self._is_own(row)
        ]
        if cracked:
            return f"Cracks were found on {min(cracked)}."
        return self._thinner_wall() or self._too_short_a_life()

    def _too_short_a_life(self) -> str | None:
        """An assessment's own minimum has a repair of its own."""
        decision = self.decision
        if decision["kind"] == "fit_for_service":
            return None
        measured = [
            row["last_date"]
            for row in self.lives
            if decision["mechanism"] in (None, *row["mechanisms"])
            and row["last_date"] > decision["date"]
            and (row["retirement_date"] or date.max) < decision["until"]
        ]
        if not measured:
            return None
        return f"By the measurement of {min(measured)}, its wall does not last until it ends."

    def _thinner_wall(self) -> str | None:
        own = self.register[0]
        walls = (own["thickness_mm"], own["thinnest_reading_mm"], own["outside_wall_mm"])
        if (least_mm := self.decision["t_min_mm"]) is not None:
            is_under = min(wall for wall in walls if wall is not None) <= least_mm + 1e-9
            return "Its wall is at or under t_min_mm." if is_under else None
        thin = [flag for flag in self._own_flags() if flag["is_wall"]]
        if later := [flag["since"] for flag in thin if flag["since"] > self.decision["date"]]:
            return f"Its wall was found at its minimum on {min(later)}."
        if thin and self._lost_since_mm() > GAUGE_ERROR_MM + 1e-9:
            return "Its wall has lost more since, and no t_min_mm says how much it may lose."
        return None

    def _lost_since_mm(self) -> float:
        """At the thinnest place inside, and the deepest outside."""
        taken = self.decision["date"]
        lost = 0.0
        for sign, rows, name in (
            (-1, self.series, "thickness_mm"),
            (1, self.inspections, "external_loss_mm"),
        ):
            depths = [(row["date"], sign * row[name]) for row in rows if row[name] is not None]
            then = [depth for day, depth in depths if day <= taken]
            now = [depth for day, depth in depths if day > taken]
            lost += max(max(now) - max(then), 0) if then and now else 0
        return lost
