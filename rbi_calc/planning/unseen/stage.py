"""The rules together: what a batch hands over, and the deadlines of the whole plant."""

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.planning import handover
from rbi_calc.planning.deadlines import DEADLINES
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.tasks import ID
from rbi_calc.planning.unseen import cui, local_attack, risen_rate, searches


def evidence_of(facts: Facts) -> dict[str, pl.DataFrame]:
    """Return the tables of one batch that `unseen_deadlines` needs."""
    owners = searches.owners(facts)
    tables = {
        handover.SEARCHES: searches.on_record(facts),
        handover.LOCAL_ATTACK: local_attack.evidence(facts, owners),
        handover.RISEN_RATE: risen_rate.evidence(facts),
    }
    if "cui" in facts.wall_rates:
        tables[handover.CUI] = cui.evidence(facts, owners)
    return tables


def unseen_deadlines(scan: handover.Scan) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return `deadlines.DEADLINES` with `ID` in place of `KEY`, and the findings.

    There are none where the batches handed over no evidence.
    """

    def evidence(table: str) -> pl.DataFrame:
        return scan(table).collect().with_row_index(KEY)

    def on_record(mechanism: str) -> tuple[pl.DataFrame, pl.DataFrame]:
        signs = scan(handover.SIGNS).filter(mechanism=mechanism).collect()
        inspections = scan(handover.SEARCHES).filter(mechanism=mechanism).collect()
        return signs, inspections

    def named(due: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
        return due.select(rows[ID].gather(due[KEY]), pl.exclude(KEY))

    parts = [DEADLINES.to_frame().cast({KEY: pl.String}).rename({KEY: ID})]
    found: list[pl.DataFrame] = []
    if scan(handover.SEARCHES).collect_schema():
        lives = evidence(handover.RISEN_RATE)
        risen = risen_rate.risen_loops(lives)
        walls = evidence(handover.LOCAL_ATTACK)
        signs, inspections = on_record("thinning")
        scans, found = local_attack.deadlines(walls, signs, inspections, risen)
        parts.append(named(scans, walls))
        parts.append(named(risen_rate.deadlines(lives, risen), lives))
    if scan(handover.CUI).collect_schema():
        insulated = evidence(handover.CUI)
        signs, inspections = on_record("cui")
        parts.append(named(cui.deadlines(insulated, signs, inspections), insulated))
    return pl.concat(parts), found
