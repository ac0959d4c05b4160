"""A whole new component: a new age, and of the old one only what it proved about the service."""

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, surely, years_between, yes
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import repair_records as repair_findings
from rbi_calc.inputs.specifications import find_specification
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.options.study import Options
from rbi_calc.plant import readings
from rbi_calc.plant.joins import attach
from rbi_calc.plant.materials import SUPPLIED
from rbi_calc.plant.repairs.admission import IS_WHOLLY_NEW
from rbi_calc.plant.repairs.history import OUTSIDE, STATED, History
from rbi_calc.wall.tolerances import least_loss
from rbi_calc.wall.trend import REPLACED_RATE, REPLACED_SPAN, trends

REPLACED_OUTSIDE_RATE = "replaced_outside_rate_mm_y"
_UNPROVEN_YEARS = 0.01  # the span of a trend that disproves no other rate
# The cracking that stainless steels and alloys do not inherit
_OF_STEEL_ALONE = ("amine", "ssc", "hic_h2s", "acscc", "hsc_hf", "hic_hf", "htha")


def with_replacements(
    history: History, repairs: pl.DataFrame, options: Options
) -> tuple[History, list[pl.DataFrame]]:
    """Return the history as of each component's latest replacement, and the findings on that."""
    replacements = repairs.filter(IS_WHOLLY_NEW)
    if replacements.is_empty():
        return history, []
    replacements = replacements.with_columns(
        # Otherwise the register already describes this part, or a later one.
        is_news=pl.col("date") >= history.of_owner(replacements, "service_start_date"),
        old_mm=history.of_owner(replacements, "thickness_mm"),
        old_spec=history.of_owner(replacements, "material_spec"),
    ).with_columns(
        pl.when("is_news").then(pl.col("thickness_mm", "material_spec")).forward_fill().over(KEY)
    )
    latest = _with_metals(
        replacements.unique(KEY, keep="last", maintain_order=True), history, options
    )
    old_readings, new_readings = _old_and_new(history.readings, latest)
    old_inspections, new_inspections = _old_and_new(history.inspections, latest)
    inside = _old_rates(old_readings, replacements, history.components)
    outside = _old_outside_rates(old_inspections, replacements, history.components)
    latest = attach(attach(latest, inside), outside.drop("mechanism"))
    new = History(_renewed(history.components, latest), new_inspections, new_readings)

    same_metal = latest.filter(~pl.col("is_other_metal")).drop("mechanism")
    cracked = old_inspections.filter(pl.col("cracks") != "none")[[KEY, "mechanism"]].unique()
    cracked = cracked.filter(~pl.col("mechanism").is_in(["thinning", *OUTSIDE]))
    # The register may show the new metal already, and then what the old one was is not known.
    can_crack = pl.col("is_steel") | ~pl.col("mechanism").is_in(_OF_STEEL_ALONE)
    proved = same_metal.join(cracked, on=KEY).filter(can_crack)
    new = new.with_inspections(proved, cracks=pl.lit("repaired"))
    new = new.with_inspections(same_metal.join(outside, on=KEY), repaired=pl.lit(True))
    of_replaced_part = repair_findings.OF_REPLACED_PART.where(pl.lit(True))
    found = findings.collect(old_readings.with_columns(of_replaced_part), "readings")
    found += findings.collect(old_inspections.with_columns(of_replaced_part), "inspections")
    return _with_unread_walls(new, latest, old_readings), found + _stale_limits(history, latest)


def _with_metals(latest: pl.DataFrame, history: History, options: Options) -> pl.DataFrame:
    """Add `is_other_spec`, `is_other_metal` and `is_steel`. Two spellings may name one metal."""
    of_the_study = options.specifications()
    register = history.components[["material", "material_spec", "material_grade"]][latest[KEY]]
    rows = []
    for new_name, (material, old_name, grade) in zip(
        latest["material_spec"], register.rows(), strict=True
    ):
        old_spec = None
        if old_name:
            with_grade = f"{old_name} {grade or ''}".strip()
            old_spec = find_specification(with_grade, of_the_study)
            old_spec = old_spec or find_specification(old_name, of_the_study)
        new_spec = find_specification(new_name, of_the_study) if new_name else None
        old_metal = material or (old_spec.material if old_spec else None)
        new_metal = new_spec.material if new_spec else old_metal
        is_other_spec = new_spec is not None and new_spec != old_spec
        is_other_metal = bool(old_metal) and new_metal != old_metal
        rows.append((is_other_spec, is_other_metal, new_metal in FERRITIC))
    added = ("is_other_spec", "is_other_metal", "is_steel")
    return latest.hstack(pl.DataFrame(rows, dict.fromkeys(added, pl.Boolean), orient="row"))


def _old_and_new(rows: pl.DataFrame, latest: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Split records into the old part's and the new part's.

    A record of the replacement's own day is of the old part, unless it is a baseline.
    """
    replaced_on = attach(rows[[KEY]], latest.select(KEY, "date"))["date"]
    is_old = (rows["date"] <= replaced_on).fill_null(False)
    if "reading_kind" in rows:
        is_as_left = (rows["reading_kind"] == "baseline") & (rows["date"] == replaced_on)
        is_old &= ~is_as_left.fill_null(False)
    return rows.filter(is_old), rows.filter(~is_old)


def _with_own_part(
    rows: pl.DataFrame, replacements: pl.DataFrame, register: pl.DataFrame
) -> pl.DataFrame:
    """Add `new_on` and `furnished_mm` of the part that each record is of; null if it is unknown."""
    first = register[replacements[KEY].unique()].select(
        KEY, new_on="service_start_date", furnished_mm="thickness_mm"
    )
    later = replacements.select(
        KEY, new_on="date", furnished_mm=pl.coalesce("thickness_mm", "old_mm")
    )
    # A record of a replacement's day is of the part before it.
    parts = [
        first.with_columns(since="new_on"),
        later.with_columns(since=pl.col("new_on") + pl.duration(days=1)),
    ]
    return rows.sort("date").join_asof(
        pl.concat(parts).sort("since"),
        left_on="date",
        right_on="since",
        by=KEY,
        check_sortedness=False,
    )


def _old_rates(
    old: pl.DataFrame, replacements: pl.DataFrame, register: pl.DataFrame
) -> pl.DataFrame:
    """Return the highest rate in mm/y of the last part that had one, and the years behind it."""
    rows = _with_own_part(old.filter(readings.IS_IN_USE, ~yes(STATED)), replacements, register)
    parts = rows.select(KEY, "new_on", "furnished_mm", SOURCE).unique([KEY, "new_on"])
    parts = parts.drop(SOURCE).with_row_index("part")
    rows = rows.join(parts[[KEY, "new_on", "part"]], on=[KEY, "new_on"], nulls_equal=True)
    owners = parts.select(service_start_date="new_on", service_change_date=pl.lit(None, pl.Date))
    measurements = readings.as_measurements(rows.with_columns(pl.col("part").alias(KEY)))
    furnished = register[["thickness_mm"]][parts[KEY]]
    cmls = trends(readings.as_series(measurements, furnished).daily, owners)
    served = years_between(pl.col("new_on"), pl.col("last_date"))
    lifetime = least_loss(pl.col("furnished_mm"), pl.col("last_thickness_mm")) / served
    lifetime = pl.when((served >= 1) & (lifetime > 0) & ~pl.col("renewed")).then(lifetime)
    return (
        cmls.rename({KEY: "part"})
        .join(parts, on="part")
        .select(
            KEY,
            "new_on",
            pl.max_horizontal(pl.col("long_term_rate_mm_y").clip(0), lifetime).alias(REPLACED_RATE),
            pl.coalesce("trend_span_years", pl.lit(_UNPROVEN_YEARS)).alias(REPLACED_SPAN),
        )
        .drop_nulls(REPLACED_RATE)
        .sort("new_on", REPLACED_RATE, REPLACED_SPAN)
        .unique(KEY, keep="last")
        .drop("new_on")
    )


def _old_outside_rates(
    old: pl.DataFrame, replacements: pl.DataFrame, register: pl.DataFrame
) -> pl.DataFrame:
    """Return the rate in mm/y of the last part that had an external loss.

    That is its deepest loss over its age, which counts as at least one year.
    """
    rows = _with_own_part(old.filter(pl.col("external_loss_mm") > 0), replacements, register)
    served = years_between(pl.col("new_on"), pl.col("date")).clip(1)
    mechanism = pl.col("mechanism").cast(pl.String)
    return (
        rows.filter(given("new_on"), mechanism.is_in(OUTSIDE))
        .sort("new_on", "external_loss_mm", "date")
        .unique(KEY, keep="last")
        .select(KEY, mechanism, (pl.col("external_loss_mm") / served).alias(REPLACED_OUTSIDE_RATE))
    )


def _renewed(register: pl.DataFrame, latest: pl.DataFrame) -> pl.DataFrame:
    """Return the register as it would read for the new parts. A row that does so already stays."""
    is_other = pl.col("is_other_metal")
    news = latest.select(
        KEY,
        "is_other_metal",
        "is_other_spec",
        REPLACED_RATE,
        # That the old metal lost little says nothing of another.
        pl.when(is_other).then(_UNPROVEN_YEARS).otherwise(REPLACED_SPAN).alias(REPLACED_SPAN),
        pl.when(~is_other, "is_steel").then(REPLACED_OUTSIDE_RATE),
        replaced_on="date",
        new_mm="thickness_mm",
        new_spec="material_spec",
        new_origin=pl.when("is_news").then(findings.row_of()),
    )
    origin = pl.col("new_origin")
    changed = {
        "service_start_date": "replaced_on",
        "thickness_mm": "new_mm",
        "material_spec": "new_spec",
    }
    return (
        attach(register, news)
        .with_columns(
            *(pl.when(~yes("is_other_spec")).then(name) for name in (*SUPPLIED, "material_grade")),
            pl.when(~yes("is_other_metal")).then("htha_damage"),
            *(
                pl.when(given(name)).then(pl.max_horizontal(name, "replaced_on"))
                for name in ("coating_date", "liner_date")
            ),
            *(
                pl.when(given(new)).then(origin).alias(f"{name}_origin")
                for name, new in changed.items()
            ),
            service_start_date=pl.max_horizontal("service_start_date", "replaced_on"),
            thickness_mm=pl.coalesce("new_mm", "thickness_mm"),
            material_spec=pl.when("is_other_spec").then("new_spec").otherwise("material_spec"),
        )
        .drop("is_other_metal", "is_other_spec", "new_mm", "new_spec", "new_origin")
    )


def _with_unread_walls(history: History, latest: pl.DataFrame, old: pl.DataFrame) -> History:
    """Carry the old part's CMLs over at the new wall, with the old rate, until each is read again.

    A new part that is read only under other names has CMLs of its own, and gets none of these.
    """
    is_real = ~surely(pl.col(SOURCE).cast(pl.String).is_in(latest[SOURCE].implode()))
    places = old.filter(is_real, readings.IS_IN_USE)[[KEY, "cml_id"]].unique()
    read = history.readings.filter(readings.IS_IN_USE, is_real).join(latest, on=KEY, how="semi")
    read_again = places.join(read, on=[KEY, "cml_id"], how="semi", nulls_equal=True)
    renamed = read.join(read_again, on=KEY, how="anti")
    rows = (
        latest.filter(given(REPLACED_RATE))
        .drop("cml_id")
        .join(renamed, on=KEY, how="anti")
        .join(places, on=KEY, how="left")
        .join(read_again, on=[KEY, "cml_id"], how="anti", nulls_equal=True)
    )
    rows = rows.with_columns(
        date=history.of_owner(rows, "service_start_date"),
        thickness_mm=history.of_owner(rows, "thickness_mm"),
    )
    return history.with_readings(rows, stated=True)


def _stale_limits(history: History, latest: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a warning where a new metal keeps the old one's minimum or allowable stress."""
    own = history.components[["t_min_mm", "allowable_stress_mpa"]][latest[KEY]]
    flagged = latest.select(KEY, SOURCE, ROW, "material_spec", "is_other_metal").hstack(own)
    is_stale = pl.col("is_other_metal") & ~(blank("t_min_mm") & blank("allowable_stress_mpa"))
    flagged = flagged.with_columns(
        repair_findings.CHECK_NEW_MATERIAL.where(is_stale, "material_spec")
    )
    return findings.collect(flagged, "repairs")
