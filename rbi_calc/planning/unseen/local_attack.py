"""Local attack away from the CMLs, which only a scan can find."""

import polars as pl

from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    KEY,
    blank,
    day_number,
    given,
    positive,
    surely,
    without,
    years_between,
)
from rbi_calc.findings.catalogue.schedule import SCAN_NOT_RECOGNISED, SCANS_PRESUMED
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.planning.deadlines import NEVER, as_deadlines
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.tasks import ID, Basis, Cause
from rbi_calc.planning.unseen import searches
from rbi_calc.planning.unseen.searches import LOOP
from rbi_calc.planning.unseen.signs import SAME_SURVEY_DAYS
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.ranks import Rank
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM

# The credible spot
_SPOT_MULTIPLE = 4.5  # of the rate of the wall around it
_SHARE_OF_A_FOUND_SPOT = 0.5  # of that one's rate, at the least
_SLOWEST_SUSPECT_MM_Y = 0.1  # where thinning is declared local, or the loop has a sign
_MOST_OVER_THE_LOOP = 2.0  # a part's rate; one CML that is a spot is not the wall around it
_TELLING_YEARS = 5.0  # over a shorter time, a rate is mostly gauge error and mill tolerance
# Chances
_PRONE_IF_DECLARED = 0.8  # that a loop is prone to local attack
_LEAST_IF_DECLARED = 0.2  # clean scans do not wholly overrule an engineer
_PRONE_OTHERWISE = 0.1
_SPOT_SHARE = 0.5  # that a part of a prone loop has a spot
_LATE_SHARE = 0.1  # that a spot begins late in a part's life
_ACCEPTED = 0.01  # that a part has a spot which no scan finds
_ACCEPTED_IN_A_LOOP = 0.12  # spots in a loop that its sample does not reveal
# Shares of the window
_TOO_SHALLOW_SHARE = 0.125  # so early, no scan would show a spot
_FIRST_SAMPLE_SHARE = 0.5  # until the first scan of a sample
_SAMPLE_JOINS_SHARE = 0.25  # a survey this close to a sample's scan is made that scan
_PRESUMED_SHARE = 0.5  # between samples, where a record may have been no scan
_JOINS_SHARE = 0.5  # of an interval: a survey this close to a scan is made that scan

_WINDOW = pl.col("window_days")
_STARTED = pl.col("started")
_CAN_SHOW_FROM = (_STARTED + _TOO_SHALLOW_SHARE * _WINDOW).ceil()
_FIRST_SAMPLE = (_STARTED + _FIRST_SAMPLE_SHARE * _WINDOW).floor()
_SAMPLE_JOINS_DAYS = (_SAMPLE_JOINS_SHARE * _WINDOW).floor()
_IS_SUSPECT = pl.col("is_declared") | given("because_of")
_NO_RATES = pl.DataFrame(schema={KEY: pl.UInt32, "rate_mm_y": pl.Float64, "rate_rank": pl.String})


def evidence(facts: Facts, owners: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each component that a scan serves, with its wall and its rates in mm/y.

    Takes `searches.owners`. A change of service starts a part afresh, from its thinnest reading.
    `least_mm_y` is the rate in use, where that is not the readings' own.
    """
    components = facts.plant.components
    in_use = facts.wall_rates.get("thinning", _NO_RATES)[[KEY, "rate_mm_y", "rate_rank"]]
    changed = pl.when(pl.col("service_change_date") <= facts.plant.as_of).then(
        "service_change_date"
    )
    is_covered = given("liner_type") | positive("cladding_thickness_mm")
    has_own_scopes = pl.col("is_tank_bottom") | pl.col("is_tank_course") | given("soil_type")
    own = components.select(
        wall_mm=pl.min_horizontal(
            "thickness_mm", pl.when(changed.is_not_null()).then("thinnest_reading_mm")
        ),
        changed=day_number(changed),
        is_steel=pl.col("material").is_in(FERRITIC),
        is_in_scope=~is_covered & ~has_own_scopes & blank("thinning_df"),
        is_declared=surely(pl.col("thinning_type") == "local"),
    )
    rows = attach(attach(owners.hstack(own), in_use), _measured_rates(facts.plant))
    is_overruled = given("own_mm_y") & (pl.col("rate_rank") != Rank.MEASURED) | given("changed")
    rows = rows.with_columns(
        started=pl.max_horizontal("started", "changed"),
        least_mm_y=pl.when(is_overruled).then("rate_mm_y"),
    )
    return without(rows, "changed", "rate_rank")


def _measured_rates(plant: Plant) -> pl.DataFrame:
    """Return each component's `own_mm_y`, and the `hot_day` and `hot_mm_y` of any hot spot.

    The rate is that of its middle CML, since the fastest is partly noise, or a spot. It is from
    new, or between readings if that is clearly higher; null while the part is too young to tell.
    """
    owners = plant.components[["thickness_mm", "service_start_date"]][plant.cmls[KEY]]
    served = years_between(pl.col("service_start_date"), pl.col("last_date"))
    lost_mm = pl.col("thickness_mm") - pl.col("last_thickness_mm")
    from_new = pl.when(~pl.col("renewed")).then(lost_mm / served)
    by_trend = pl.col("long_term_rate_mm_y") - GAUGE_ERROR_MM / pl.col("trend_span_years")
    rate = pl.when(served >= _TELLING_YEARS, pl.col("measurements") > 0).then(
        pl.max_horizontal(from_new, by_trend).clip(0)
    )
    is_hot = pl.col("hot_spot") & ~pl.col("trend_in_doubt")
    return (
        plant.cmls.hstack(owners)
        .with_columns(rate=rate)
        .group_by(KEY)
        .agg(
            own_mm_y=pl.col("rate").quantile(0.5, "lower"),
            hot_mm_y=pl.col("rate").filter(is_hot).max(),
            hot_day=day_number(pl.col("first_date").filter(is_hot).min()),
        )
    )


def deadlines(
    rows: pl.DataFrame, signs: pl.DataFrame, inspections: pl.DataFrame, risen: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the scans that the whole plant calls for, and the findings on its records.

    Takes `evidence`, the thinning rows of `signs.SIGNS` and of `searches.on_record`, and
    `risen_rate.risen_loops`.
    """
    parts = _with_signs(rows, signs).filter("is_in_scope")
    parts = parts.join(
        risen[["loop_id", "risen_mm_y"]], on="loop_id", how="left", maintain_order="left"
    )
    names_no_technique = not inspections["is_named"].any()
    parts = _with_windows(parts)
    parts = _with_scans(parts, inspections, may_presume=names_no_technique)
    parts = _with_chances(parts)
    parts = parts.with_columns(mechanism=pl.lit("thinning"), searches=True)
    suspects = parts.filter(_IS_SUSPECT)
    samples = _samples(parts.filter(~_IS_SUSPECT), _PRESUMED_SHARE if names_no_technique else 1.0)
    scans = pl.concat([_from_new(suspects), _for_late_spots(suspects)], how="diagonal")
    by_sign = scans.filter(given("because_of")).with_columns(
        known_from=pl.when(~pl.col("is_declared")).then("sign_day")
    )
    due = [
        as_deadlines(by_sign, Basis.UNSEEN_DAMAGE, Cause.LOCAL_ATTACK_IN_LOOP),
        as_deadlines(scans.filter(blank("because_of")), Basis.UNSEEN_DAMAGE, Cause.DECLARED_LOCAL),
        as_deadlines(samples, Basis.UNSEEN_DAMAGE, Cause.SAMPLE_SCAN),
    ]
    scanned = pl.concat(own[[ID, "is_presumed", "is_declared"]] for own in (suspects, samples))
    return pl.concat(due), _about_the_records(scanned, inspections)


def _about_the_records(scanned: pl.DataFrame, inspections: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the warnings on records of which rbi cannot tell whether they were scans."""
    unknown = inspections.filter("is_unknown", searches.IS_A_OR_B)
    presumed = scanned.filter("is_presumed")
    not_recognised = scanned.filter(~pl.col("is_declared")).join(unknown, on=ID, how="semi")
    return [
        finding.once(
            count=rows.height,
            first_component=rows[ID].min(),
            table="inspections",
            column="technique",
        )
        for finding, rows in ((SCANS_PRESUMED, presumed), (SCAN_NOT_RECOGNISED, not_recognised))
        if rows.height
    ]


def _with_signs(parts: pl.DataFrame, signs: pl.DataFrame) -> pl.DataFrame:
    """Add the part that first showed local attack in each loop, as `because_of`, and `sign_day`.

    `found_mm_y` is the fastest spot's rate. A loop's steel and its other metals count apart, since
    what attacks one may spare the other. A part that is gone is taken to have been steel.
    """
    hot = parts.filter(given("hot_day")).select(
        ID, "loop_id", sign_day="hot_day", spot_mm_y="hot_mm_y"
    )
    metals = parts[[ID, "is_steel"]]
    first = (
        pl.concat([signs[hot.columns], hot])
        .join(metals, on=ID, how="left")
        .sort("sign_day", ID)
        .group_by(LOOP.alias("name"), pl.col("is_steel").fill_null(True))
        .agg(
            pl.col("sign_day").first(),
            because_of=pl.col(ID).first(),
            found_mm_y=pl.col("spot_mm_y").max(),
        )
    )
    return (
        parts.with_columns(name=LOOP)
        .join(first, on=["name", "is_steel"], how="left", maintain_order="left")
        # A number for each loop and kind of metal
        .with_columns(loop=2 * pl.col("name").rank("dense") + pl.col("is_steel"))
        .drop("name")
    )


def _with_windows(parts: pl.DataFrame) -> pl.DataFrame:
    """Keep the parts that a credible spot could take, with the `window_days` that it would need."""
    parts = parts.with_columns(loop_mm_y=pl.col("own_mm_y").median().over("loop"))
    own_mm_y = pl.col("own_mm_y").clip(upper_bound=_MOST_OVER_THE_LOOP * pl.col("loop_mm_y"))
    around_mm_y = pl.coalesce((own_mm_y + pl.col("loop_mm_y")) / 2, "loop_mm_y", "rate_mm_y")
    spot_mm_y = pl.max_horizontal(
        _SPOT_MULTIPLE * pl.max_horizontal(around_mm_y, "risen_mm_y", "least_mm_y"),
        _SHARE_OF_A_FOUND_SPOT * pl.col("found_mm_y"),
        pl.when(_IS_SUSPECT).then(_SLOWEST_SUSPECT_MM_Y),
    )
    years = (pl.col("wall_mm") - pl.col("leak_mm")) / spot_mm_y
    parts = parts.with_columns(window_days=(years * DAYS_PER_YEAR).round())
    return parts.filter(_WINDOW.is_finite(), _WINDOW > 0)


def _with_scans(
    parts: pl.DataFrame, inspections: pl.DataFrame, *, may_presume: bool
) -> pl.DataFrame:
    """Add the `worth` of each part's scans, and the day of its `last_scan` at A or B.

    A record with no technique is a scan on a part that is declared local, as its grade says. On
    another it may have been spot readings. But a plant that names no technique could then
    never close a scan. So there, a record from when one was called for `is_presumed` to be it.
    """
    day = pl.col("day")
    is_known = pl.col("is_named") | pl.col("is_declared")
    called_from = pl.coalesce(
        pl.col("sign_day") + SAME_SURVEY_DAYS, _FIRST_SAMPLE - _SAMPLE_JOINS_DAYS
    )
    is_presumed = pl.lit(may_presume) & searches.IS_A_OR_B & (day >= called_from)
    needed = parts[[ID, KEY, "started", "window_days", "is_declared", "sign_day"]]
    scans = (
        inspections.join(needed, on=ID)
        .filter(day >= _CAN_SHOW_FROM, is_known | is_presumed)
        .pipe(searches.best_of_each_survey)
        .group_by(KEY)
        .agg(
            pl.col("worth").sum(),
            last_scan=day.filter(searches.IS_A_OR_B).max(),
            is_presumed=~is_known.all(),
        )
    )
    return attach(parts, scans).with_columns(pl.col("worth").fill_null(0))


def _with_chances(parts: pl.DataFrame) -> pl.DataFrame:
    """Add the `chance` that a suspect part has a spot, before its own scans.

    With no sign in its loop, Bayes' rule lowers it by the clean scans of the other parts.
    """
    looks_clean = (1 - _SPOT_SHARE * (1 - searches.missed(pl.col("worth")))).log()
    others_look_clean = (
        (looks_clean.sum().over("loop") - looks_clean).round(searches.SUM_DECIMALS).exp()
    )
    weight = _PRONE_IF_DECLARED * others_look_clean
    if_declared = (weight / (weight + 1 - _PRONE_IF_DECLARED)).clip(_LEAST_IF_DECLARED)
    prone = pl.when(given("because_of")).then(1.0).otherwise(if_declared)
    return parts.with_columns(chance=_SPOT_SHARE * prone)


def _from_new(suspects: pl.DataFrame) -> pl.DataFrame:
    """Return the scans for a spot that has been there from new, in even steps over its window."""
    count = searches.needed(pl.col("chance"), _ACCEPTED).round().clip(1)
    step = (_WINDOW / count).floor()
    rows = suspects.filter(pl.col("worth") + 1 <= count).with_columns(
        day=(_STARTED + (pl.col("worth") + 1) * step).floor(),
        step_days=step,
        last_step=_STARTED + count * step,
    )
    return _joining_surveys(rows, step)


def _for_late_spots(suspects: pl.DataFrame) -> pl.DataFrame:
    """Return the rarer scans that go on after the first window, for a spot that begins late."""
    count = searches.in_halves(searches.needed(_LATE_SHARE * pl.col("chance"), _ACCEPTED))
    every = (_WINDOW / count).floor()
    rows = suspects.with_columns(
        day=pl.coalesce("last_scan", _STARTED + _WINDOW) + every, every_days=every
    )
    return _joining_surveys(rows, every)


def _joining_surveys(rows: pl.DataFrame, interval_days: pl.Expr) -> pl.DataFrame:
    """Add `met_from` and `joins_within_days`, by which a survey near a scan is made that scan.

    On a part that is declared local, every thinning inspection is a scan anyway.
    """
    within = pl.when(~pl.col("is_declared")).then((_JOINS_SHARE * interval_days).floor())
    return rows.with_columns(
        joins_within_days=within,
        met_from=pl.max_horizontal(_CAN_SHOW_FROM, pl.col("day") - within),
    )


def _samples(parts: pl.DataFrame, again_share: float) -> pl.DataFrame:
    """Return scans of a few parts of each loop, to test that it thins evenly.

    They are the parts whose windows end first. A part that has been scanned stays in the sample, so
    that no other takes its place. It is scanned again after `again_share` of its window.
    """
    parts = parts.with_columns(pl.col("weight").median().over("loop"))
    spots_elsewhere = _PRONE_OTHERWISE * _SPOT_SHARE * (pl.len().over("loop") - 1)
    missed_by_one = 1 - _SPOT_SHARE * (1 - searches.MISSED_BY_B)
    size = searches.needed(spots_elsewhere, _ACCEPTED_IN_A_LOOP, missed_by_one).round()
    every = (again_share * _WINDOW).floor()
    order = [-pl.col("last_scan").fill_null(-NEVER), _FIRST_SAMPLE, ID]
    return (
        parts.filter(pl.int_range(pl.len()).over("loop", order_by=order) < size)
        .with_columns(day=pl.coalesce(pl.col("last_scan") + every, _FIRST_SAMPLE))
        .with_columns(
            every_days=every,
            joins_within_days=_SAMPLE_JOINS_DAYS,
            met_from=pl.col("day") - _SAMPLE_JOINS_DAYS,
        )
    )
