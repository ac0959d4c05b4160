"""CUI that starts unseen, and runs faster than the standard's table says."""

import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, day_number, given, surely, without
from rbi_calc.planning.deadlines import as_deadlines
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.keys import is_among
from rbi_calc.planning.tasks import ID, Basis, Cause
from rbi_calc.planning.unseen import searches
from rbi_calc.planning.unseen.searches import LOOP
from rbi_calc.planning.unseen.signs import CUI_FOUND_MM
from rbi_calc.planning.wall_ends import CLOSEST_SURVEYS_DAYS
from rbi_calc.plant.joins import attach
from rbi_calc.ranks import Rank

_CREDIBLE_MM_Y = 0.4  # the rate of CUI that nobody has seen
# Before any inspection, one part in three is taken to get CUI; that is worth three parts' evidence.
_PRIOR_FOUND = 1.0
_PRIOR_PARTS = 3.0
_LEAST_CHANCE = 0.1  # since it may start on any day
_ACCEPTED = 0.04  # that a part gets CUI which no inspection finds in time


def evidence(facts: Facts, owners: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each component that has a CUI rate, with the wall that is known to be left.

    `is_found` where it has shown a loss that the table or the assigned rate does not account for.
    """
    assigned = facts.steps.filter("df_assigned", mechanism="cui")[KEY]
    rates = facts.wall_rates["cui"].filter(pl.col("rate_mm_y") > 0, ~is_among(assigned))
    walls = facts.plant.components.select(
        KEY,
        "external_loss_mm",
        inside_mm=pl.min_horizontal("thinnest_reading_mm", "thickness_mm"),
        inside_day=day_number(pl.coalesce("thinnest_date", "service_start_date")),
        renewed_day=day_number(pl.when(loss_rank=Rank.GIVEN.value).then("loss_date")),
        inner_mm_y=pl.lit(facts.wall_rates["thinning"]["rate_mm_y"]).fill_null(0),
    )
    rows = rates.select(KEY, "protected_until", "rate_rank", outer_mm_y="rate_mm_y")
    rows = attach(attach(rows, owners), walls)
    has_loss = surely(pl.col("external_loss_mm") > CUI_FOUND_MM)
    is_measured = pl.col("rate_rank") == Rank.MEASURED
    rows = rows.with_columns(
        pl.col("external_loss_mm").fill_null(0),
        has_loss=has_loss,
        is_found=has_loss & is_measured,
        exposed_from=pl.max_horizontal("started", "protected_until", "renewed_day"),
    )
    return without(rows, "protected_until", "rate_rank", "renewed_day")


def deadlines(rows: pl.DataFrame, signs: pl.DataFrame, inspections: pl.DataFrame) -> pl.DataFrame:
    """Return the inspections that the whole plant's `evidence`, and its rows on CUI, call for.

        interval = wall left above `leak_mm` / (inside rate + credible CUI rate) / searches needed

    A grade C inspection puts the next one off by half an interval.
    """
    rows = _with_looks(rows.with_columns(loop=LOOP), inspections)
    rows = _with_chances(rows, signs)
    count = searches.in_halves(searches.needed(pl.col("chance"), _ACCEPTED))
    inner_mm_day = pl.col("inner_mm_y") / DAYS_PER_YEAR
    predicted_mm_day = inner_mm_day + pl.col("outer_mm_y") / DAYS_PER_YEAR
    credible_mm_day = inner_mm_day + _CREDIBLE_MM_Y / DAYS_PER_YEAR
    since = pl.max_horizontal("exposed_from", "last_look")
    inside_mm = pl.col("inside_mm") - inner_mm_day * (since - pl.col("inside_day"))
    left_mm = (inside_mm - pl.col("external_loss_mm") - pl.col("leak_mm")).clip(0)
    interval = pl.col("interval")
    rows = (
        rows.with_columns(count=count, since=since, left_mm=left_mm)
        .with_columns(interval=pl.col("left_mm") / credible_mm_day / pl.col("count"))
        .with_columns(interval.clip(CLOSEST_SURVEYS_DAYS))
        .with_columns(
            day=pl.max_horizontal(since + interval, pl.col("last_c") + interval / 2).floor(),
            life_ends=since + pl.col("left_mm") / predicted_mm_day,
            life_share=predicted_mm_day / credible_mm_day / pl.col("count"),
            mechanism=pl.lit("cui"),
            searches=True,
        )
    )
    return pl.concat(
        [
            as_deadlines(rows.filter(given("because_of")), Basis.UNSEEN_DAMAGE, Cause.CUI_IN_LOOP),
            as_deadlines(rows.filter(blank("because_of")), Basis.UNSEEN_DAMAGE, Cause.HIDDEN_CUI),
        ]
    )


def _with_looks(rows: pl.DataFrame, inspections: pl.DataFrame) -> pl.DataFrame:
    """Add the days of the `last_look` at A or B and of the `last_c`, and the `worth` of all."""
    day = pl.col("day")
    looks = (
        inspections.join(rows[[ID, KEY, "exposed_from"]], on=ID)
        .filter(pl.col("worth") > 0)
        .pipe(searches.best_of_each_survey)
        .group_by(KEY)
        .agg(
            pl.col("worth").filter(day > pl.col("exposed_from")).sum(),
            last_look=day.filter(searches.IS_A_OR_B).max(),
            last_c=day.max(),
        )
    )
    return attach(rows, looks).with_columns(pl.col("worth").fill_null(0))


def _with_chances(rows: pl.DataFrame, signs: pl.DataFrame) -> pl.DataFrame:
    """Add the `chance` that a part gets CUI: the share of its loop's inspected parts that have.

    A loss that its rate in use accounts for is no news either way, but is named.
    """
    columns = [ID, "loop"]
    found = pl.concat([rows.filter("is_found")[columns], signs.with_columns(loop=LOOP)[columns]])
    shown = pl.concat([found, rows.filter("has_loss")[columns]])
    loops = (
        shown.group_by("loop")
        .agg(first_shown=pl.col(ID).min())
        .join(found.unique().group_by("loop").len("found"), on="loop", how="left")
    )
    rows = rows.join(loops, on="loop", how="left", maintain_order="left")
    is_clean = ~pl.col("has_loss") & ~pl.col(ID).is_in(found[ID].implode())
    clean = (
        (is_clean * (1 - searches.missed(pl.col("worth"))))
        .sum()
        .over("loop")
        .round(searches.SUM_DECIMALS)
    )
    count = pl.col("found").fill_null(0)
    share = (_PRIOR_FOUND + count) / (_PRIOR_PARTS + count + clean)
    return rows.with_columns(
        chance=pl.when("is_found").then(1.0).otherwise(share.clip(_LEAST_CHANCE)),
        because_of=pl.when("has_loss").then(ID).otherwise("first_shown"),
    )
