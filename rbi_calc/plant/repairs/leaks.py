"""A leak as a measurement: the wall is through, or the crack is."""

import polars as pl

from rbi_calc.expressions import KEY, either, given, possibly
from rbi_calc.plant.readings import IS_IN_USE
from rbi_calc.plant.repairs.history import OUTSIDE, History

_LEFT_MM = 0.1  # the DF's equations need some wall
LEAK_CML = pl.coalesce("cml_id", pl.format("leak of {}", "date"))


def with_leaks(history: History, repairs: pl.DataFrame) -> History:
    """Return it with each leak's mechanism shown at its worst, on the leak's date."""
    leaks = repairs.filter(kind="leak").drop_nulls("mechanism")
    leaks = leaks.with_columns(
        furnished_mm=history.of_owner(leaks, "thickness_mm"),
        started=history.of_owner(leaks, "service_start_date"),
    )
    inside = leaks.filter(mechanism="thinning")
    # A location that was never read began as the furnished wall did.
    first_read = history.readings.filter(IS_IN_USE, pl.col(KEY).is_in(inside[KEY].implode()))
    first_read = first_read.group_by(KEY, "cml_id").agg(first_read=pl.col("date").min())
    unread = inside.join(first_read, on=[KEY, "cml_id"], how="left", maintain_order="left").filter(
        possibly(pl.col("first_read") >= pl.col("date")), pl.col("date") > pl.col("started")
    )
    outside = pl.col("mechanism").is_in(OUTSIDE)
    cracked = leaks.filter(~pl.col("mechanism").is_in(["thinning", "lining", *OUTSIDE]))
    return (
        history.with_walls(
            inside.with_columns(cml_id=LEAK_CML, thickness_mm=_LEFT_MM), stated=False
        )
        .with_walls(
            unread.with_columns(cml_id=LEAK_CML, date="started", thickness_mm="furnished_mm"),
            stated=True,
        )
        .with_findings(leaks.filter(outside), external_loss_mm=pl.col("furnished_mm") - _LEFT_MM)
        .with_findings(cracked, cracks=either(given("closed_on"), "repaired", "unrepaired"))
    )
