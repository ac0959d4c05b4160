"""Local attack away from the CMLs, which only a scan can find."""

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, given, positive, surely
from rbi_calc.planning.deadlines import NEVER, as_deadlines
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.tasks import ID, Basis, Cause
from rbi_calc.planning.unseen import searches, spots
from rbi_calc.planning.unseen.searches import LOOP
from rbi_calc.plant.joins import attach
from rbi_calc.wall.trend import REPLACED_RATE

# The credible spot
_SPOT_MULTIPLE = 4.5  # of the rate of the wall around it
_SHARE_OF_A_FOUND_SPOT = 0.5  # of that one's rate, at the least
_SLOWEST_SUSPECT_MM_Y = 0.1
_MOST_OVER_THE_LOOP = 2.0  # a part's rate; one CML that is a spot is not the wall around it
# A replaced part shows local attack if its rate passed both of these, over its loop's
_WORE_OUT_MULTIPLE = 2.5
_WORE_OUT_MARGIN_MM_Y = 0.05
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
_FIRST_SAMPLE_SHARE = 0.5
_SAMPLE_JOINS_SHARE = 0.25
_PRESUMED_SHARE = 0.5  # between samples, where a record may have been no scan
_JOINS_SHARE = 0.5  # of an interval: a survey this close to a scan is made that scan
_SAME_SURVEY_DAYS = 45

_WINDOW = pl.col("window_days")
_STARTED = pl.col("started")
_CAN_SHOW_FROM = (_STARTED + _TOO_SHALLOW_SHARE * _WINDOW).ceil()
_FIRST_SAMPLE = (_STARTED + _FIRST_SAMPLE_SHARE * _WINDOW).floor()
_SAMPLE_JOINS_DAYS = (_SAMPLE_JOINS_SHARE * _WINDOW).floor()
_IS_SUSPECT = pl.col("is_declared") | given("because_of")
_UNNAMED = (
    "No thinning inspection names its technique, so scans cannot be told from spot readings. On "
    "{:,} of the components that are due scans, first {}, recent A and B inspections are taken as "
    "those scans. Fill in technique: once any record has one, only those that name a scan count."
)


def evidence(facts: Facts, owners: pl.DataFrame, cmls: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each component, with its rates and any sign of local attack.

    Takes `searches.owners` and `spots.with_spots`.
    """
    components = facts.plant.components
    in_use = facts.wall_rates["thinning"]["rate_mm_y"] if facts.wall_rates else None
    inherited = [name for name in (REPLACED_RATE, "replaced_part_rate_mm_y") if name in components]
    is_covered = given("liner_type") | positive("cladding_thickness_mm")
    has_own_scopes = pl.col("is_tank_bottom") | pl.col("is_tank_course") | given("soil_type")
    own = components.select(
        "thickness_mm",
        is_in_scope=~is_covered & ~has_own_scopes,
        is_declared=surely(pl.col("thinning_type") == "local"),
        is_assigned=given("thinning_df"),
        replaced_mm_y=pl.max_horizontal(inherited),
    ).with_columns(in_use_mm_y=pl.lit(in_use, pl.Float64))
    rows = attach(owners.hstack(own), spots.by_component(cmls))
    return attach(rows, searches.leaks_in_loop(facts, "thinning"))


def deadlines(
    rows: pl.DataFrame, inspections: pl.DataFrame, risen: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the scans that the whole plant calls for, and the findings on its records.

    Takes `evidence`, the thinning rows of `searches.on_record`, and `risen_rate.risen_loops`.
    """
    parts = rows.filter("is_in_scope").join(
        risen[["loop_id", "risen_mm_y"]], on="loop_id", how="left", maintain_order="left"
    )
    parts = _with_windows(_with_signs(parts.with_columns(loop=LOOP)))
    names_none = not inspections["is_named"].any()
    parts = _with_chances(_with_scans(parts, inspections, may_presume=names_none))
    parts = parts.with_columns(mechanism=pl.lit("thinning"), searches=True)
    suspects = parts.filter(_IS_SUSPECT)
    samples = _samples(parts.filter(~_IS_SUSPECT), _PRESUMED_SHARE if names_none else 1.0)
    scans = pl.concat([_from_new(suspects), _for_late_spots(suspects)], how="diagonal")
    due = [
        as_deadlines(
            scans.filter(given("because_of")), Basis.UNSEEN_DAMAGE, Cause.LOCAL_ATTACK_IN_LOOP
        ),
        as_deadlines(scans.filter(blank("because_of")), Basis.UNSEEN_DAMAGE, Cause.DECLARED_LOCAL),
        as_deadlines(samples, Basis.UNSEEN_DAMAGE, Cause.SAMPLE_SCAN),
    ]
    presumed = pl.concat(own.filter("is_presumed")[ID] for own in (suspects, samples))
    if presumed.is_empty():
        return pl.concat(due), []
    message = _UNNAMED.format(len(presumed), presumed.min())
    about = {"table": "inspections", "column": "technique"}
    return pl.concat(due), [findings.single("warning", "scans_presumed", message, **about)]


def _with_signs(parts: pl.DataFrame) -> pl.DataFrame:
    """Add the part that first showed local attack in each loop, as `because_of`, and `sign_day`.

    A spot shows it; so does a leak, and a part that was replaced after it had thinned far faster
    than its loop. `found_mm_y` is the fastest of those rates.
    """
    parts = parts.with_columns(loop_mm_y=pl.col("own_mm_y").median().over("loop"))
    usual_mm_y = pl.max_horizontal("loop_mm_y", "risen_mm_y")
    wore_out = pl.col("replaced_mm_y") > _WORE_OUT_MULTIPLE * usual_mm_y + _WORE_OUT_MARGIN_MM_Y
    own_day = pl.min_horizontal("spot_day", pl.when(wore_out).then("started"))
    signs = pl.concat(
        [
            parts.select("loop", sign_day="leak_day", because_of="leaked"),
            parts.select("loop", sign_day=own_day, because_of=ID),
        ]
    )
    first = signs.drop_nulls().sort("sign_day", "because_of").unique("loop", keep="first")
    found_mm_y = pl.max_horizontal("spot_mm_y", pl.when(wore_out).then("replaced_mm_y"))
    return parts.join(first, on="loop", how="left", maintain_order="left").with_columns(
        found_mm_y=found_mm_y.max().over("loop")
    )


def _with_windows(parts: pl.DataFrame) -> pl.DataFrame:
    """Keep the parts that a credible spot could take, with the `window_days` that it would need."""
    own_mm_y = pl.col("own_mm_y").clip(upper_bound=_MOST_OVER_THE_LOOP * pl.col("loop_mm_y"))
    around_mm_y = pl.coalesce((own_mm_y + pl.col("loop_mm_y")) / 2, "loop_mm_y", "in_use_mm_y")
    spot_mm_y = pl.max_horizontal(
        _SPOT_MULTIPLE * pl.max_horizontal(around_mm_y, "risen_mm_y"),
        _SHARE_OF_A_FOUND_SPOT * pl.col("found_mm_y"),
        pl.when(_IS_SUSPECT).then(_SLOWEST_SUSPECT_MM_Y),
    )
    years = (pl.col("thickness_mm") - pl.col("leak_mm")) / spot_mm_y
    parts = parts.with_columns(window_days=(years * DAYS_PER_YEAR).round())
    return parts.filter(~pl.col("is_assigned"), _WINDOW.is_finite(), _WINDOW > 0)


def _with_scans(
    parts: pl.DataFrame, inspections: pl.DataFrame, *, may_presume: bool
) -> pl.DataFrame:
    """Add the `worth` of each part's scans, and the day of its `last_scan` at A or B.

    A record with no technique is a scan on a part that is declared local, as its grade says. On
    another it may have been spot readings. But a plant that names no technique could then
    never close a scan. So there, a record from when one was called for `is_presumed` to be it.
    """
    day = pl.col("day")
    is_full = pl.col("worth") >= 1
    is_known = pl.col("is_named") | pl.col("is_declared")
    called_from = pl.coalesce(
        pl.col("sign_day") + _SAME_SURVEY_DAYS, _FIRST_SAMPLE - _SAMPLE_JOINS_DAYS
    )
    is_presumed = pl.lit(may_presume) & is_full & (day >= called_from)
    needed = parts[[ID, KEY, "started", "window_days", "is_declared", "sign_day"]]
    scans = (
        inspections.join(needed, on=ID)
        .filter(day >= _CAN_SHOW_FROM, is_known | is_presumed)
        .group_by(KEY)
        .agg(
            pl.col("worth").sum(), last_scan=day.filter(is_full).max(), is_presumed=~is_known.all()
        )
    )
    return attach(parts, scans).with_columns(pl.col("worth").fill_null(0))


def _with_chances(parts: pl.DataFrame) -> pl.DataFrame:
    """Add the `chance` that a suspect part has a spot, before its own scans.

    With no sign in its loop, Bayes' rule lowers it by the clean scans of the other parts.
    """
    looks_clean = (1 - _SPOT_SHARE * (1 - searches.missed(pl.col("worth")))).log()
    others_look_clean = (looks_clean.sum().over("loop") - looks_clean).round(9).exp()
    weight = _PRONE_IF_DECLARED * others_look_clean
    if_declared = (weight / (weight + 1 - _PRONE_IF_DECLARED)).clip(_LEAST_IF_DECLARED)
    prone = pl.when(given("because_of")).then(1.0).otherwise(if_declared)
    return parts.with_columns(chance=_SPOT_SHARE * prone)


def _from_new(suspects: pl.DataFrame) -> pl.DataFrame:
    """The scans for a spot that has been there from new, in even steps over its window."""
    count = searches.needed(pl.col("chance"), _ACCEPTED).round().clip(1)
    step = (_WINDOW / count).floor()
    rows = suspects.filter(pl.col("worth") + 1 <= count).with_columns(
        day=(_STARTED + (pl.col("worth") + 1) * step).floor(),
        step_days=step,
        last_step=_STARTED + count * step,
    )
    return _joining_surveys(rows, step)


def _for_late_spots(suspects: pl.DataFrame) -> pl.DataFrame:
    """The rarer scans that go on after those."""
    count = searches.in_halves(searches.needed(_LATE_SHARE * pl.col("chance"), _ACCEPTED))
    every = (_WINDOW / count).floor()
    rows = suspects.with_columns(
        day=pl.coalesce("last_scan", _STARTED + _WINDOW) + every, every_days=every
    )
    return _joining_surveys(rows, every)


def _joining_surveys(rows: pl.DataFrame, interval_days: pl.Expr) -> pl.DataFrame:
    """On a part that is declared local, every thinning inspection is a scan anyway."""
    within = pl.when(~pl.col("is_declared")).then((_JOINS_SHARE * interval_days).floor())
    return rows.with_columns(
        joins_within_days=within,
        met_from=pl.max_horizontal(_CAN_SHOW_FROM, pl.col("day") - within),
    )


def _samples(parts: pl.DataFrame, again_share: float) -> pl.DataFrame:
    """A few parts of each loop that is taken to thin evenly, to test that: those at most risk.

    A part that has been scanned stays in the sample, so that no other takes its place. It is
    scanned again after that share of its window.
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
