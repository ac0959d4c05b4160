"""The last test that a list of relief devices carries beside each of them."""

import polars as pl

from rbi_calc.expressions import blank, surely, yes
from rbi_calc.findings.catalogue.source_register import ASSUMED_OVERHAUL
from rbi_calc.inputs.linking import owned_findings
from rbi_calc.inputs.tables import TABLES
from rbi_calc.special_equipment.relief_curves import STUCK_RATIO


def with_overhauls(
    tests: pl.DataFrame, devices: pl.DataFrame | None
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the tests with `work_done` assumed where `overhauled_unless_failed`, and findings.

    A failed test gets no such overhaul, so the failure stands until work is recorded.
    """
    if "overhauled_unless_failed" not in tests or devices is None:
        return tests, []
    declared = TABLES["relief_tests"].columns
    needed = ("pop_pressure_mpa", "open_result", "piping_plugged", "work_done")
    tests = tests.with_columns(
        pl.lit(None, declared[name].dtype).alias(name) for name in needed if name not in tests
    )
    known = devices[["device_id", "set_pressure_mpa"]].unique("device_id")
    set_mpa = tests[["device_id"]].join(known, on="device_id", how="left", maintain_order="left")
    has_failed = surely(pl.col("pop_pressure_mpa") > STUCK_RATIO * set_mpa["set_pressure_mpa"])
    has_failed |= surely(pl.col("open_result") == "fail") | yes("piping_plugged")
    is_assumed = yes("overhauled_unless_failed") & blank("work_done") & ~has_failed
    flagged = tests.with_columns(ASSUMED_OVERHAUL.where(is_assumed, "work_done"))
    overhauled = pl.when(is_assumed).then(pl.lit("overhauled", declared["work_done"].dtype))
    return (
        tests.with_columns(work_done=pl.coalesce("work_done", overhauled)),
        owned_findings(flagged, "relief_tests"),
    )
