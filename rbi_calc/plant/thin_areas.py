"""The thin areas that stand on the assessment date, each with its grid."""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, blank, given, possibly, surely, years_between
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import thin_area_surveys as area_findings
from rbi_calc.inputs.area_tables import FROM_A_GRID
from rbi_calc.inputs.linking import INCOMPLETE, REJECTED, records_of
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, GAUGE_ERROR_MM

AREA = [KEY, "area_id"]
POSITION = ["axial_mm", "around_mm"]
_THICKEST_BELIEVABLE = 2  # times the furnished wall
_SAME_EXTENT = 1.1  # an area that measures this much more has not surely grown
_SMALLEST_GRID_MM = 5  # a grid that spans less has its positions in another unit
_WALLS = ("min_thickness_mm", "surrounding_thickness_mm")
_EXTENTS = ("length_mm", "width_mm")
_CLEARANCES = ("discontinuity_distance_mm", "groove_radius_mm")
_IS_EXTERNAL = surely(pl.col("loss_side") == "external")


@dataclass(frozen=True)
class ThinAreas:
    """The latest survey of each thin area, and the points of its grid.

    `areas` has the input's columns, with a grid's figures in its blanks, and these besides:

    - `is_external`
    - `since`: the first day on which it was found as it is now
    - `extent_since`: the first day on which it was found as large
    - `own_rate_mm_y`: between its surveys, where they show a loss beyond gauge error
    - `has_profile`: its grid can be assessed
    - `has_gaps`: that grid lacks some points, or may do since rows were set aside
    """

    areas: pl.DataFrame
    grids: pl.DataFrame  # `AREA`, `POSITION` and `thickness_mm`, in that order


def admit(
    records: dict[str, pl.DataFrame], components: pl.DataFrame, repairs: pl.DataFrame, as_of: date
) -> tuple[ThinAreas | None, list[pl.DataFrame]]:
    """Return the latest survey of each area that is not repaired, and the findings on them."""
    if not any(len(records.get(name, ())) for name in ("thin_areas", "thin_area_readings")):
        return None, []
    all_surveys = _with_owners(records_of(records, "thin_areas"), components)
    points = _with_owners(records_of(records, "thin_area_readings"), components)
    surveys, about_surveys = _of_this_metal(all_surveys.filter(pl.col("date") <= as_of), repairs)
    surveys = _worst_of_each_day(surveys)
    latest = surveys.unique(AREA, keep="last", maintain_order=True)
    grids, about_grids = _grids_in_use(points, all_surveys, latest, as_of)
    areas, about_areas = _completed(latest, grids)
    areas = areas.join(_history(areas, surveys), on=AREA, maintain_order="left")
    grids = grids.drop("date").join(areas[AREA], on=AREA, maintain_order="left")
    found = [*about_surveys, *about_grids, *about_areas]
    return (ThinAreas(areas, grids) if areas.height else None), found


def _with_owners(rows: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    owners = components[[REJECTED, INCOMPLETE, "thickness_mm", "service_start_date"]][rows[KEY]]
    rows = rows.hstack(owners.rename({"thickness_mm": "furnished_mm"}))
    return rows.filter(~pl.col(REJECTED)).drop(REJECTED)


def _worst_of_each_day(surveys: pl.DataFrame) -> pl.DataFrame:
    """Two rows of one area and day each get the worse of every figure."""
    day = [*AREA, "date"]
    return surveys.sort(day, maintain_order=True).with_columns(
        pl.col(*_WALLS, *_CLEARANCES).min().over(day),
        pl.col(*_EXTENTS, "corrosion_rate_mm_y").max().over(day),
    )


def _too_thick(name: str) -> pl.Expr:
    return area_findings.TOO_THICK.where(
        pl.col(name) > _THICKEST_BELIEVABLE * pl.col("furnished_mm"), name
    )


def _of_this_metal(
    surveys: pl.DataFrame, repairs: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the surveys that no repair has ended, and findings on the others.

    A survey on the day of a repair shows the area as it was found, so that repair ends it.
    """
    mended = repairs.filter(given(KEY), pl.col("kind").is_in(["replaced", "repaired"])).select(
        KEY, "kind", "mechanism", repaired_on="date", repaired_cml="cml_id"
    )
    of_its_side = (
        pl.when(_IS_EXTERNAL)
        .then(pl.col("mechanism").is_in(OUTSIDE))
        .otherwise(pl.col("mechanism") == "thinning")
    )
    of_the_whole = blank("repaired_cml") & ((pl.col("kind") == "replaced") | surely(of_its_side))
    of_its_place = surely(pl.col("repaired_cml") == pl.col("cml_id"))
    surveys = surveys.with_row_index("survey")
    gone = surveys.join(mended, on=KEY).filter(
        pl.col("repaired_on") >= pl.col("date"), of_the_whole | of_its_place
    )
    is_gone = pl.col("survey").is_in(gone["survey"].implode())
    unplaced = gone.filter(blank("repaired_cml"), kind="repaired")
    one_of_several = unplaced.filter(pl.col("area_id").n_unique().over(KEY, "repaired_on") > 1)
    is_too_early = ~is_gone & (pl.col("date") < pl.col("service_start_date"))
    flagged = surveys.with_columns(
        area_findings.REPAIRED.where(is_gone, "area_id"),
        area_findings.ONE_REPAIR_OF_SEVERAL.where(
            pl.col("survey").is_in(one_of_several["survey"].implode()), "area_id"
        ),
        area_findings.BEFORE_SERVICE.where(is_too_early, "date"),
    )
    kept = surveys.filter(~is_gone, ~is_too_early).drop("survey")
    return kept, findings.collect(flagged, "thin_areas")


def _grids_in_use(
    points: pl.DataFrame, all_surveys: pl.DataFrame, latest: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return each area's latest grid, unless that is older than its survey, and the findings."""
    points = points.filter(possibly(pl.col("date") <= as_of))
    strays = points.join(all_surveys, on=AREA, how="anti").unique(
        [SOURCE, ROW, *AREA], maintain_order=True
    )
    orphan = area_findings.GRID_WITHOUT_AREA.where(pl.lit(True), "area_id")
    points = points.join(latest.select(*AREA, surveyed="date"), on=AREA, maintain_order="left")
    campaign_began = pl.col("date").max().over(AREA) - timedelta(CAMPAIGN_DAYS)
    points = points.filter(possibly(pl.col("date") >= campaign_began))
    is_stale = surely(pl.col("date") < pl.col("surveyed") - timedelta(CAMPAIGN_DAYS))
    is_possible = pl.col("thickness_mm") <= _THICKEST_BELIEVABLE * pl.col("furnished_mm")
    is_first_point = pl.struct(AREA).is_first_distinct()
    flagged = points.with_columns(
        _too_thick("thickness_mm"),
        area_findings.OLD_GRID.where(is_stale & is_first_point, "date"),
        area_findings.REPEATED_POINT.where(
            ~pl.struct(*AREA, *POSITION).is_first_distinct().all().over(AREA) & is_first_point,
            "area_id",
        ),
    )
    grids = (
        points.filter(~is_stale, is_possible)
        .group_by(*AREA, *POSITION)
        .agg(pl.col("thickness_mm").min(), pl.col("date").max())
        .sort(*AREA, *POSITION)
    )
    found = findings.collect(strays.with_columns(orphan), "thin_area_readings")
    return grids, found + findings.collect(flagged, "thin_area_readings")


def _span(positions: pl.Expr) -> pl.Expr:
    """Return the length in mm that a grid covers; null if it is too small to be believed."""
    span_mm = positions.max() - positions.min()
    return pl.when(span_mm >= _SMALLEST_GRID_MM).then(span_mm)


def _of_each_grid(grids: pl.DataFrame) -> pl.DataFrame:
    """Return the figures of each area that its grid gives."""
    wall = pl.col("thickness_mm")
    along, around = map(pl.col, POSITION)
    on_border = pl.any_horizontal(
        (position == position.min()) | (position == position.max()) for position in (along, around)
    )
    return grids.group_by(AREA).agg(
        grid_min_thickness_mm=wall.min(),
        grid_length_mm=_span(along),
        grid_width_mm=_span(around),
        grid_date=pl.col("date").max(),
        grid_surrounding_thickness_mm=wall.filter(on_border).min(),
        has_gaps=pl.len() < along.n_unique() * around.n_unique(),
    )


def _completed(
    latest: pl.DataFrame, grids: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Fill the blanks from the grids. An area that still has one is set aside."""
    rows = latest.join(_of_each_grid(grids), on=AREA, how="left", maintain_order="left")
    stated = pl.col("min_thickness_mm")
    of_the_grid = pl.col("grid_min_thickness_mm")
    misses_the_thinnest = surely(stated < of_the_grid - GAUGE_ERROR_MM)
    misses_a_part = of_the_grid.is_not_null() & surely(
        pl.col("length_mm") > _SAME_EXTENT * pl.col("grid_length_mm").fill_null(0)
    )
    errors = [
        *(
            area_findings.MISSING_FIGURE.where(blank(name) & blank(f"grid_{name}"), name)
            for name in FROM_A_GRID
        ),
        _too_thick("min_thickness_mm"),
        _too_thick("surrounding_thickness_mm"),
    ]
    flagged = rows.with_columns(
        *errors,
        area_findings.THINNER_THAN_GRID.where(misses_the_thinnest, "min_thickness_mm"),
        area_findings.LONGER_THAN_GRID.where(misses_a_part, "length_mm"),
        area_findings.THICKER_THAN_SURROUNDINGS.where(
            stated > pl.col("surrounding_thickness_mm"), "min_thickness_mm"
        ),
        area_findings.GRID_OF_LATER_SURVEY.where(
            pl.col("grid_date") > pl.col("date") + timedelta(CAMPAIGN_DAYS), "date"
        ),
        area_findings.GRID_IS_THINNER.where(
            of_the_grid < stated - GAUGE_ERROR_MM, "min_thickness_mm"
        ),
    )
    areas = rows.filter(~pl.any_horizontal(errors)).with_columns(
        *(pl.coalesce(name, f"grid_{name}") for name in FROM_A_GRID if name != "min_thickness_mm"),
        min_thickness_mm=pl.min_horizontal(stated, of_the_grid, "surrounding_thickness_mm"),
        is_external=_IS_EXTERNAL,
        has_profile=of_the_grid.is_not_null() & ~misses_the_thinnest & ~misses_a_part,
        has_gaps=surely(pl.col("has_gaps")) | (of_the_grid.is_not_null() & pl.col(INCOMPLETE)),
    )
    return areas, findings.collect(flagged, "thin_areas")


def _history(areas: pl.DataFrame, surveys: pl.DataFrame) -> pl.DataFrame:
    """Return `since`, `extent_since` and `own_rate_mm_y` of each area.

    A survey that finds an area no worse is no news, and leaves a decision on it in force.
    """

    def now(name: str) -> pl.Expr:
        return pl.col(f"{name}_now")

    def clearance(value: pl.Expr) -> pl.Expr:
        return value.fill_null(float("inf"))  # a blank means that nothing is near

    was_as_large = pl.all_horizontal(
        *(surely(_SAME_EXTENT * pl.col(name) >= now(name)) for name in _EXTENTS),
        *(clearance(pl.col(name)) <= _SAME_EXTENT * clearance(now(name)) for name in _CLEARANCES),
    )
    was_as_thin = pl.all_horizontal(
        surely(pl.col(name) <= now(name) + GAUGE_ERROR_MM) for name in _WALLS
    )
    measured_on = pl.max_horizontal("date_now", "grid_date")
    is_the_latest = pl.col("date") == measured_on
    lost_mm = pl.col("min_thickness_mm") - now("min_thickness_mm")
    years = years_between(pl.col("date"), measured_on)
    shows_a_loss = (lost_mm > GAUGE_ERROR_MM) & (years >= CAMPAIGN_DAYS / DAYS_PER_YEAR)
    figures = [*AREA, "date", *_WALLS, *_EXTENTS, *_CLEARANCES]
    rows = surveys[figures].join(areas[[*figures, "grid_date"]], on=AREA, suffix="_now")

    def first_day(condition: pl.Expr) -> pl.Expr:
        return pl.when(condition | is_the_latest).then("date").otherwise(measured_on).min()

    return rows.group_by(AREA).agg(
        since=first_day(was_as_large & was_as_thin),
        extent_since=first_day(was_as_large),
        own_rate_mm_y=pl.when(shows_a_loss).then(lost_mm / years).max(),
    )
