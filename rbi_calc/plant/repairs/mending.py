"""Damage that was made good, on a component that stays."""

from dataclasses import replace

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, possibly, surely
from rbi_calc.findings import SOURCE
from rbi_calc.findings.catalogue import repair_records as repair_findings
from rbi_calc.plant import readings
from rbi_calc.plant.joins import attach
from rbi_calc.plant.repairs.admission import IS_WHOLLY_NEW, KIND, LEAK_CML, MENDS
from rbi_calc.plant.repairs.history import OUTSIDE, History
from rbi_calc.wall.tolerances import least_loss

ELSEWHERE = "elsewhere"  # the location that stands for the rest of a wall that was never read
_AS_LEFT_MM = 1.0  # a reading that has risen by more than this is of the new metal
_MEASURED_BEFORE_COATING = pl.duration(days=365)  # a loss this recent is the one that was coated
_CML = [KEY, "cml_id"]
_MECHANISM = pl.col("mechanism")


def with_walls_as_left(history: History, repairs: pl.DataFrame) -> History:
    """Return the history with each reading as a baseline, if it rose on the day of a repair."""
    work = repairs.filter(MENDS)
    rows = history.readings.with_row_index("reading")
    own = rows.filter(readings.IS_IN_USE, pl.col(KEY).is_in(work[KEY].implode()))
    risen = own.sort("date", "thickness_mm").filter(
        pl.col("thickness_mm").diff().over(_CML) > _AS_LEFT_MM
    )
    is_as_left = pl.col("reading").is_in(risen.join(work, on=[KEY, "date"])["reading"].implode())
    baseline = pl.lit("baseline", rows["reading_kind"].dtype)
    kind = pl.when(is_as_left).then(baseline).otherwise("reading_kind")
    return replace(history, readings=rows.with_columns(reading_kind=kind).drop("reading"))


def with_mendings(history: History, repairs: pl.DataFrame) -> tuple[History, list[pl.DataFrame]]:
    """Return the history after the repairs and recoatings of today's part, and the findings."""
    rows = repairs.filter(pl.col("date") >= history.of_owner(repairs, "service_start_date"))
    if "replaced_on" in history.components:
        rows = rows.filter(~surely(pl.col("date") <= history.of_owner(rows, "replaced_on")))
    work = rows.filter(MENDS & ~IS_WHOLLY_NEW)
    # Whatever ended a leak has made its place good.
    leaks = rows.filter(given("closed_on"), kind="leak")
    leaks = leaks.with_columns(cml_id=LEAK_CML, date="closed_on", thickness_mm=None)
    made_good = pl.concat([work, leaks], how="vertical_relaxed")
    found = _findings_on(history, work, rows.filter(kind="recoated"))

    is_inside = (_MECHANISM == "thinning") | (KIND == "replaced")
    history = _with_unread_rest(history, made_good.filter(is_inside))
    history = _with_new_walls(history, made_good.filter(is_inside))
    outside = work.filter(_MECHANISM.is_in(OUTSIDE), blank("cml_id"))
    history = history.with_inspections(outside, repaired=pl.lit(True))
    history = _with_cracks_repaired(history, work)
    history = _with_later_date(history, "coating_date", rows.filter(kind="recoated"))
    return _with_later_date(history, "liner_date", work.filter(mechanism="lining")), found


def _with_unread_rest(history: History, patches: pl.DataFrame) -> History:
    """Add the CML `ELSEWHERE` to a patched wall that nobody had read.

    Otherwise the new patch would be all that is known of that wall.
    """
    first = patches.filter(given("cml_id")).sort("date").unique(KEY, keep="first")
    if first.is_empty():
        return history
    rows = history.readings.filter(readings.IS_IN_USE, pl.col(KEY).is_in(first[KEY].implode()))
    rows = rows.filter(~surely(pl.col(SOURCE).cast(pl.String).is_in(first[SOURCE].implode())))
    rows = rows.join(first.select(KEY, patched="date"), on=KEY)
    read = [
        rows.filter(pl.col("date") <= pl.col("patched")),
        rows.join(patches, on=_CML, how="anti"),
    ]
    unread = first.join(pl.concat(read), on=KEY, how="anti")
    unread = unread.with_columns(
        cml_id=pl.lit(ELSEWHERE),
        date=history.of_owner(unread, "service_start_date"),
        thickness_mm=history.of_owner(unread, "thickness_mm"),
    )
    return history.with_readings(unread, stated=True)


def _with_new_walls(history: History, repairs: pl.DataFrame) -> History:
    """Start each repaired location again, from its next reading or else from its stated wall.

    The stated wall stays where that reading is too far under it for mill tolerance to explain.
    """
    if repairs.is_empty():
        return history
    read = history.readings.with_row_index("reading").filter(
        readings.IS_IN_USE, pl.col(KEY).is_in(repairs[KEY].implode())
    )
    rows = _at_each_location(repairs, read)
    rows = rows.with_columns(
        pl.col("thickness_mm").fill_null(history.of_owner(rows, "thickness_mm"))
    )
    rows = rows.sort("date", "thickness_mm").unique(
        [*_CML, "date"], keep="first", maintain_order=True
    )
    rows = _with_next_reading(rows, read)
    is_confirmed = surely(least_loss(pl.col("thickness_mm"), pl.col("read_mm")) <= 0)
    history = _with_baselines(history, rows.filter(is_confirmed).select(*_CML, date="read_on"))
    return history.with_readings(rows.filter(~is_confirmed), stated=True, baseline=True)


def _at_each_location(repairs: pl.DataFrame, read: pl.DataFrame) -> pl.DataFrame:
    """Repeat each repair that names no CML, for all the CMLs that had been read by then."""
    first_read = read.group_by(_CML).agg(first_read=pl.col("date").min())
    everywhere = repairs.filter(blank("cml_id")).drop("cml_id").join(first_read, on=KEY, how="left")
    was_read = pl.col("first_read") <= pl.col("date")
    is_only_one = ~was_read.any().over(KEY, "date") & pl.struct(KEY, "date").is_first_distinct()
    everywhere = everywhere.filter(surely(was_read) | (is_only_one & blank("first_read")))
    return pl.concat([repairs.filter(given("cml_id")), everywhere[repairs.columns]])


def _with_next_reading(repairs: pl.DataFrame, read: pl.DataFrame) -> pl.DataFrame:
    """Add `read_on` and `read_mm`: the first reading of the location after each repair."""
    place = pl.col("cml_id").fill_null("")  # so that two blanks match
    following = read.select(KEY, "reading", place=place, read_on="date", read_mm="thickness_mm")
    return repairs.with_columns(place=place).join_asof(
        following.sort("read_on", "read_mm"),
        left_on="date",
        right_on="read_on",
        by=[KEY, "place"],
        strategy="forward",
        allow_exact_matches=False,
        check_sortedness=False,
    )


def _with_baselines(history: History, days: pl.DataFrame) -> History:
    """Mark the readings of these CMLs and dates as the first of new metal."""
    starts = days.unique().with_columns(is_first=True)
    marked = history.readings.join(
        starts, on=[*_CML, "date"], how="left", nulls_equal=True, maintain_order="left"
    )
    is_baseline = pl.col("is_first") & readings.IS_IN_USE
    kind = pl.when(is_baseline).then(pl.lit("baseline")).otherwise("reading_kind")
    marked = marked.with_columns(reading_kind=kind.cast(marked["reading_kind"].dtype))
    return replace(history, readings=marked.drop("is_first"))


def _with_cracks_repaired(history: History, work: pl.DataFrame) -> History:
    """Count each inspection whose cracks were repaired later as if it had repaired them."""
    last = work.group_by(KEY, "mechanism").agg(repaired_on=pl.col("date").max())
    rows = history.inspections
    repaired_on = rows.select(KEY, _MECHANISM.cast(pl.String)).join(
        last, on=[KEY, "mechanism"], how="left", maintain_order="left"
    )["repaired_on"]
    is_repaired = (pl.col("cracks") == "unrepaired") & (pl.col("date") <= repaired_on)
    cracks = pl.when(is_repaired).then(pl.lit("repaired", rows["cracks"].dtype)).otherwise("cracks")
    return replace(history, inspections=rows.with_columns(cracks=cracks))


def _with_later_date(history: History, column: str, repairs: pl.DataFrame) -> History:
    """Move a date of the register forward to that of each component's latest repair."""
    if repairs.is_empty():
        return history
    latest = repairs.unique(KEY, keep="last").select(KEY, done="date", origin=findings.row_of())
    is_later = given("done") & possibly(pl.col("done") > pl.col(column))
    rows = attach(history.components, latest).with_columns(
        pl.max_horizontal(column, "done").alias(column),
        pl.when(is_later).then("origin").alias(f"{column}_origin"),
    )
    return replace(history, components=rows.drop("done", "origin"))


def _findings_on(
    history: History, work: pl.DataFrame, coatings: pl.DataFrame
) -> list[pl.DataFrame]:
    cmls = history.readings.filter(pl.col(KEY).is_in(work[KEY].implode()))[_CML].unique()
    counts = cmls.group_by(KEY).len("cmls")
    work = attach(work, counts).join(cmls.with_columns(is_known=True), on=_CML, how="left")
    work = work.with_columns(
        repair_findings.REPAIR_WITHOUT_MECHANISM.where(blank("mechanism"), "mechanism"),
        repair_findings.UNKNOWN_CML.where(
            given("cml_id") & blank("is_known") & (pl.col("cmls") > 0) & (_MECHANISM == "thinning"),
            "cml_id",
        ),
        repair_findings.PATCH_ON_THE_OUTSIDE.where(
            given("cml_id") & _MECHANISM.is_in(OUTSIDE), "cml_id"
        ),
        repair_findings.EVERY_CML_REPAIRED.where(
            blank("cml_id") & (_MECHANISM == "thinning") & (pl.col("cmls") > 1), "cml_id"
        ),
    )
    quality = history.of_owner(coatings, "coating_quality")
    has_no_life = history.of_owner(coatings, "coating_life_years").is_null()
    is_news = possibly(pl.col("date") > history.of_owner(coatings, "coating_date"))
    measured = history.inspections.filter(given("external_loss_mm") | pl.col("repaired"))
    last_measured = attach(coatings[[KEY]], measured.group_by(KEY).agg(pl.col("date").max()))
    was_measured = surely(pl.col("date") - last_measured["date"] <= _MEASURED_BEFORE_COATING)
    coatings = coatings.with_columns(
        repair_findings.NO_COATING_IN_REGISTER.where(
            ~surely(quality != "none") & has_no_life, "kind"
        ),
        repair_findings.EARLIER_COATING.where(
            (surely(quality != "none") | ~has_no_life) & is_news & ~was_measured, "date"
        ),
    )
    return [rows for flagged in (work, coatings) for rows in findings.collect(flagged, "repairs")]
