"""A leak as a measurement: the wall is through, or the crack is."""

from dataclasses import replace

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, either, given, possibly
from rbi_calc.findings.catalogue import repair_records as repair_findings
from rbi_calc.inputs.vocabulary import WITH_SUSCEPTIBILITY
from rbi_calc.plant.joins import attach
from rbi_calc.plant.readings import IS_IN_USE
from rbi_calc.plant.repairs.admission import LEAK_CML
from rbi_calc.plant.repairs.history import OUTSIDE, History

_LEFT_MM = 0.1  # the DF's equations need some wall
_MECHANISM = pl.col("mechanism")
_CML = [KEY, "cml_id"]
_RAISE_A_DF = ("thinning", "fatigue", *OUTSIDE, *WITH_SUSCEPTIBILITY)


def with_leaks(history: History, repairs: pl.DataFrame) -> tuple[History, list[pl.DataFrame]]:
    """Return the history with each leak as the worst damage of its mechanism, and the findings."""
    leaks = repairs.filter(kind="leak").drop_nulls("mechanism")
    if leaks.is_empty():
        return history, []
    leaks = leaks.with_columns(
        furnished_mm=history.of_owner(leaks, "thickness_mm"),
        started=history.of_owner(leaks, "service_start_date"),
    )
    # An external loss has no place, so a patch can only take the hole out of the record.
    patches = repairs.filter(given("cml_id")).select(KEY, "mechanism", closed_on="date")
    outside = leaks.filter(_MECHANISM.is_in(OUTSIDE)).join(patches, on=patches.columns, how="anti")
    history = _with_holes(history, leaks.filter(mechanism="thinning").with_columns(cml_id=LEAK_CML))
    history = history.with_inspections(outside, external_loss_mm=pl.col("furnished_mm") - _LEFT_MM)
    history = _with_cracks(
        history, leaks.filter(~_MECHANISM.is_in(["thinning", "lining", *OUTSIDE]))
    )
    return _with_fatigue(history, leaks.filter(mechanism="fatigue")), _leaks_without_df(
        history, leaks
    )


def _with_holes(history: History, leaks: pl.DataFrame) -> History:
    """Add a reading of almost no wall at each leak. Until the repair, no reading overrules it."""
    if leaks.is_empty():
        return history
    own = history.readings.with_row_index("reading").filter(
        IS_IN_USE, pl.col(KEY).is_in(leaks[KEY].implode())
    )
    while_open = own.join(leaks.select(*_CML, "closed_on", leaked="date"), on=_CML).filter(
        pl.col("date") > pl.col("leaked"), possibly(pl.col("date") < pl.col("closed_on"))
    )
    walls = history.readings["thickness_mm"].clone().scatter(while_open["reading"].sort(), _LEFT_MM)
    history = replace(history, readings=history.readings.with_columns(walls))
    # A location that was never read began as the furnished wall did.
    first_read = own.group_by(_CML).agg(first_read=pl.col("date").min())
    unread = leaks.join(first_read, on=_CML, how="left", maintain_order="left").filter(
        possibly(pl.col("first_read") >= pl.col("date")), pl.col("date") > pl.col("started")
    )
    as_new = unread.with_columns(date="started", thickness_mm="furnished_mm")
    through = leaks.with_columns(thickness_mm=_LEFT_MM)
    return history.with_readings(through, stated=False).with_readings(as_new, stated=True)


def _with_cracks(history: History, leaks: pl.DataFrame) -> History:
    """Add each leak as a crack. Until the repair, no inspection for it earns credit."""
    rows = history.inspections
    still_open = leaks.filter(blank("closed_on")).select(pl.struct(KEY, "mechanism")).to_series()
    is_overruled = pl.struct(KEY, _MECHANISM.cast(pl.String)).is_in(still_open.implode())
    no_credit = pl.lit("E", rows["effectiveness"].dtype)
    grade = pl.when(is_overruled).then(no_credit).otherwise("effectiveness")
    history = replace(history, inspections=rows.with_columns(effectiveness=grade))
    return history.with_inspections(
        leaks, cracks=either(given("closed_on"), "repaired", "unrepaired")
    )


def _with_fatigue(history: History, leaks: pl.DataFrame) -> History:
    """Raise `fatigue_failures` to the number of leaks. The register may count the same ones."""
    counts = attach(history.components[[KEY]], leaks.group_by(KEY).len())["len"].cast(pl.Int64)
    failures = pl.max_horizontal("fatigue_failures", counts)
    return replace(history, components=history.components.with_columns(failures))


def _leaks_without_df(history: History, leaks: pl.DataFrame) -> list[pl.DataFrame]:
    is_assigned = pl.any_horizontal(
        _MECHANISM.eq(name) & history.of_owner(leaks, f"{name}_df").is_not_null()
        for name in _RAISE_A_DF
    )
    has_no_effect = is_assigned | ~_MECHANISM.is_in(_RAISE_A_DF)
    flagged = leaks.with_columns(
        repair_findings.LEAK_WITHOUT_DF.where(
            has_no_effect & possibly(pl.col("closed_on") > pl.col("started")), "mechanism"
        )
    )
    return findings.collect(flagged, "repairs")
