"""The signs of local attack and of CUI that a batch's records have ever shown.

They are taken from the records as given, and not from today's metal. What a loop has shown once
stays true of it after that part is repaired, replaced, retired or rejected.
"""

from datetime import date

import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, day_number, given, surely, yes
from rbi_calc.inputs.linking import records_of
from rbi_calc.inputs.tables import INSPECTIONS, READINGS, Inputs, complete
from rbi_calc.planning.keys import is_among
from rbi_calc.plant.readings import IS_IN_USE
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, GAUGE_ERROR_MM, MILL_TOLERANCE, SETTLED_YEARS

SIGNS = pl.Schema(
    {
        KEY: pl.UInt32(),
        "loop_id": pl.String(),
        "mechanism": pl.String(),  # thinning or cui
        "sign_day": pl.Float64(),
        "spot_mm_y": pl.Float64(),  # from new, where a spot was measured
    }
)
_NO_SIGNS = SIGNS.to_frame()
SAME_SURVEY_DAYS = 45  # records this close together are one survey
CUI_FOUND_MM = 0.5  # a shallower loss may be gauge error
# A deep CML, against the middle CML of its part
_DEEPER_MM = 1.0  # it has lost at least this much more
_MULTIPLE_IF_ADDED = 1.5  # and this many times as much, if it was added after the others
_MULTIPLE = 3.0  # the CMLs of an ordinary part often differ twofold
_BEYOND_A_SLIP_MM = 3.0  # one reading that has fallen this far behind needs no second
_RATE_DECIMALS = 6
_DAY = pl.col("day")
_CML = (KEY, "cml_id")


def signs_of(inputs: Inputs, as_of: date) -> pl.DataFrame:
    """Return the first of the `SIGNS` of each component and mechanism."""
    repairs = records_of(inputs.records, "repairs").filter(given(KEY), pl.col("date") <= as_of)
    parts = [
        _by_repairs(repairs),
        _of_earlier_cui(inputs.inspections, repairs, as_of),
        _spots(inputs, repairs, as_of),
    ]
    if all(rows.is_empty() for rows in parts):
        return _NO_SIGNS
    rows = (
        pl.concat([_NO_SIGNS, *parts], how="diagonal_relaxed")
        .group_by(KEY, "mechanism")
        .agg(pl.col("sign_day").min(), pl.col("spot_mm_y").max())
        .sort(KEY, "mechanism")
    )
    return rows.hstack([inputs.components["loop_id"][rows[KEY]]])[SIGNS.names()]


def _by_repairs(repairs: pl.DataFrame) -> pl.DataFrame:
    """Return the signs that leaks, clamps and patches give.

    The replacement of a whole part is none, since it may be for general thinning.
    """
    if repairs.is_empty():
        return _NO_SIGNS
    at_a_cml = pl.when(given("cml_id")).then(pl.lit("thinning"))
    mechanism = pl.coalesce(pl.col("mechanism").cast(pl.String), at_a_cml)
    is_whole = (pl.col("kind") == "replaced") & blank("cml_id") & (mechanism == "thinning")
    return repairs.filter(
        mechanism.is_in(["thinning", "cui"]), pl.col("kind") != "recoated", ~is_whole
    ).select(KEY, mechanism=mechanism, sign_day=day_number(pl.col("date")))


def _of_earlier_cui(inspections: pl.DataFrame, repairs: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the signs of CUI that was measured, and then made good."""
    rows = complete(INSPECTIONS, inspections)
    if repairs.is_empty() and not rows["repaired"].any():
        return _NO_SIGNS
    rows = rows.filter(pl.col("date") <= as_of, mechanism="cui")
    made_good = pl.concat([repairs.filter(kind="replaced")[KEY], rows.filter(yes("repaired"))[KEY]])
    rows = rows.filter(pl.col("external_loss_mm") > CUI_FOUND_MM, is_among(made_good))
    return rows.select(KEY, mechanism=pl.lit("cui"), sign_day=day_number(pl.col("date")))


def _spots(inputs: Inputs, repairs: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the CMLs that are far thinner than their part, and are no slip or thinner piece.

    One that was added later is where somebody found something, unless it then thins like the rest.
    Any other must have been seen to thin faster: twice, or by more than a slip can be.
    """
    rows = _uneven_walls(inputs, as_of)
    if rows.is_empty():
        return _NO_SIGNS
    rows = _beside_the_rest(rows)
    extra_mm = pl.col("lost_mm") - pl.col("usual_mm")
    least_mm = (MILL_TOLERANCE * pl.col("furnished_mm") + GAUGE_ERROR_MM).clip(_DEEPER_MM)
    multiple = pl.when("was_added").then(_MULTIPLE_IF_ADDED).otherwise(_MULTIPLE)
    rows = rows.with_columns(
        is_deep=(extra_mm > least_mm) & (pl.col("lost_mm") > multiple * pl.col("usual_mm")),
        gained_mm=extra_mm - extra_mm.first().over("stretch"),
        years=(_DAY - _DAY.first().over("stretch")) / DAYS_PER_YEAR,
    )
    if not rows["is_deep"].any():
        return _NO_SIGNS
    gained_mm = pl.col("gained_mm")
    is_faster = gained_mm > 2 * GAUGE_ERROR_MM
    is_steady = (pl.col("years") >= SETTLED_YEARS) & (gained_mm < GAUGE_ERROR_MM)
    was_found = pl.col("was_added") & ~is_steady.last().over("stretch")
    is_confirmed = surely(pl.col("is_deep").shift().over("stretch")) & is_faster
    is_spot = pl.col("is_deep") & (was_found | is_confirmed | (gained_mm > _BEYOND_A_SLIP_MM))
    spots = rows.filter(is_spot)
    return _with_rates(spots, inputs.components, repairs) if spots.height else _NO_SIGNS


def _uneven_walls(inputs: Inputs, as_of: date) -> pl.DataFrame:
    """Return the `lost_mm` by CML and day, on parts whose readings differ enough for a spot.

    A CML with a baseline or a nominal row states its own wall, and is left to the statistics.
    """
    rows = inputs.readings
    spans = rows.group_by(KEY).agg(span=pl.col("thickness_mm").max() - pl.col("thickness_mm").min())
    uneven = spans[KEY].filter(spans["span"] > _DEEPER_MM)
    rows = complete(READINGS, rows.filter(is_among(uneven)))
    rows = rows.hstack([inputs.components["thickness_mm"][rows[KEY]].alias("furnished_mm")])
    lost_mm = pl.col("furnished_mm") - pl.col("thickness_mm")
    is_thinner_piece = pl.col("reading_kind").is_in(["baseline", "nominal"]) & (
        lost_mm > _DEEPER_MM
    )
    if rows["reading_kind"].count():
        rows = rows.join(rows.filter(is_thinner_piece), on=_CML, how="anti", nulls_equal=True)
    return (
        rows.filter(IS_IN_USE, pl.col("date") <= as_of, lost_mm > -pl.col("furnished_mm"))
        .group_by(*_CML, day=day_number(pl.col("date")))
        .agg(pl.col("furnished_mm").first(), lost_mm=lost_mm.max())
    )


def _beside_the_rest(rows: pl.DataFrame) -> pl.DataFrame:
    """Add the `usual_mm` loss in each reading's survey, `was_added`, and its `stretch` of metal."""
    is_new_part = pl.col(KEY).ne_missing(pl.col(KEY).shift())
    rows = rows.sort(KEY, "day").with_columns(
        survey=(is_new_part | (_DAY.diff() > SAME_SURVEY_DAYS)).cum_sum(),
        was_added=_DAY.min().over(_CML) > _DAY.min().over(KEY) + CAMPAIGN_DAYS,
    )
    is_new_cml = is_new_part | pl.col("cml_id").ne_missing(pl.col("cml_id").shift())
    of_several = pl.col("cml_id").n_unique().over("survey") > 1
    middle_mm = pl.col("lost_mm").quantile(0.5, "lower").over("survey").clip(0)
    usual_mm = pl.col("usual_mm")
    # A CML that was read alone is set against the next survey, or if it is new, against the last.
    nearby_mm = pl.coalesce(
        usual_mm.backward_fill().over(KEY),
        pl.when("was_added").then(usual_mm.forward_fill().over(KEY)),
    )
    return (
        rows.with_columns(usual_mm=pl.when(of_several).then(middle_mm))
        .with_columns(nearby_mm)
        .sort(*_CML, "day")
        .with_columns(stretch=(is_new_cml | (pl.col("lost_mm").diff() < -_DEEPER_MM)).cum_sum())
    )


def _with_rates(spots: pl.DataFrame, register: pl.DataFrame, repairs: pl.DataFrame) -> pl.DataFrame:
    """Return each spot's day, and its rate since its metal was new."""
    fittings = pl.concat(
        [
            register.select(KEY, date="service_start_date"),
            repairs.filter(blank("cml_id"), kind="replaced")[[KEY, "date"]],
        ]
    ).select(KEY, fitted=day_number(pl.col("date")))
    rows = spots.sort("day").join_asof(
        fittings.drop_nulls().sort("fitted"),
        left_on="day",
        right_on="fitted",
        by=KEY,
        allow_exact_matches=False,
        check_sortedness=False,
    )
    years = ((_DAY - pl.col("fitted")) / DAYS_PER_YEAR).clip(SETTLED_YEARS)
    spot_mm_y = (pl.col("lost_mm") / years).round(_RATE_DECIMALS)
    return rows.select(KEY, mechanism=pl.lit("thinning"), sign_day="day", spot_mm_y=spot_mm_y)
