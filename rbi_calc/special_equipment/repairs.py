"""The `repairs` table, entered among the tests of relief devices and inspections of bundles."""

import polars as pl

from rbi_calc.expressions import surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_calc.inputs.tables import TABLES, complete
from rbi_calc.planning.tasks import ID
from rbi_calc.plant.repairs.admission import IS_WHOLLY_NEW, KIND, MENDS
from rbi_calc.special_equipment.rows import Tables


def with_repairs(tables: Tables, repairs: pl.DataFrame) -> Tables:
    """Return the tables with the `admitted` repairs entered as shop visits and inspections."""
    tables = _work_counted_once(tables, "relief_tests", "work_done")
    tables = _work_counted_once(tables, "bundle_inspections", "life_extension")

    work = pl.when(IS_WHOLLY_NEW).then(pl.lit("replaced")).otherwise(pl.lit("overhauled"))
    on_devices = repairs.filter(MENDS).with_columns(effectiveness=pl.lit("E"), work_done=work)
    tables = _entered(tables, "relief_tests", on_devices, ("effectiveness", "work_done"))

    on_bundles = repairs.filter(IS_WHOLLY_NEW | (KIND == "leak")).with_columns(
        life_extension=pl.when(IS_WHOLLY_NEW).then(pl.lit("total_retube")),
        is_new_bundle=IS_WHOLLY_NEW,
        is_leak=KIND == "leak",
        new_mm="thickness_mm",
    )
    columns = ("life_extension", "is_new_bundle", "is_leak", "new_mm")
    return _entered(tables, "bundle_inspections", on_bundles, columns)


def _work_counted_once(tables: Tables, name: str, work: str) -> Tables:
    """Blank the column `work` where a returned field pack repeats what another row says."""
    if name not in tables or work not in tables[name]:
        return tables
    is_returned = surely(pl.col(SOURCE).cast(pl.String).str.starts_with(f"{RETURNED_FOLDER}/"))
    turn = pl.int_range(pl.len()).over(TABLES[name].owner, "date", work, order_by=is_returned)
    is_repeat = is_returned & (turn > 0)
    return tables | {name: tables[name].with_columns(pl.when(~is_repeat).then(work))}


def _entered(tables: Tables, name: str, repairs: pl.DataFrame, columns: tuple[str, ...]) -> Tables:
    """Return the tables with the repairs, and these columns of theirs, added to the table `name`.

    A repair up to `service_start_date` is not added, since the register starts after it. If it
    was a replacement, the records up to that day are marked `is_of_the_old_one`.
    """
    declared = TABLES[name]
    owner = declared.owner
    if declared.register not in tables or repairs.is_empty():
        return tables
    starts = tables[declared.register][[owner, "service_start_date"]].unique(owner, keep="first")
    repairs = repairs.rename({ID: owner}).join(starts, on=owner)
    is_before_service = pl.col("date") <= pl.col("service_start_date")
    added = repairs.filter(~is_before_service).select(owner, "date", SOURCE, ROW, *columns)
    added = complete(declared, added)
    if name not in tables:
        return tables | {name: added}

    replacements = repairs.filter(is_before_service, IS_WHOLLY_NEW)
    replaced_on = replacements.group_by(owner).agg(replaced_on=pl.col("date").max())
    own = (
        complete(declared, tables[name])
        .with_columns(pl.col(SOURCE).cast(pl.String))
        .join(replaced_on, on=owner, how="left")
        .with_columns(is_of_the_old_one=pl.col("date") <= pl.col("replaced_on"))
    )
    if "work_done" in columns:  # the shop's own record may say the same
        added = added.join(own, on=[owner, "date", "work_done"], how="anti")
    return tables | {name: pl.concat([added, own], how="diagonal_relaxed")}
