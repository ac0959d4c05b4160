"""A component's fitness for service, step by step, for an explanation."""

import polars as pl

from rbi_calc.fitness.wording import REASONS
from rbi_schemas.result_tables.fitness import STEPS
from rbi_tasks.review.sections import STEP_HEADERS, Row, Section, step

_METHODS = {
    "points": "the mean of the CMLs (Part 4)",
    "thinnest": "the whole wall taken as its thinnest CML (Part 4)",
    "profile": "its thickness profiles (Part 4)",
    "local": "as a local thin area (Part 5)",
}
_VERDICTS = {
    "acceptable": "Acceptable at the design pressure.",
    "rerate": "Rerate: it holds only the reduced MAWP. A re-rating needs an engineer.",
    "fails": "Fails: {}. It may still pass Level 2.",
    "not_applicable": "Level 1 does not apply: {}.",
    None: "No verdict. The findings say what is lacking.",
}


def fitness_sections(fitness: pl.DataFrame) -> list[Section]:
    """Return a section for each of a component's rows of `fitness.parquet`."""
    return [_section(row) for row in fitness.iter_rows(named=True)]


def _section(row: Row) -> Section:
    wall = f"area {row['area_id']}, " if row["area_id"] else ""
    steps = [step(column, row[column.name]) for column in STEPS if row[column.name] is not None]
    notes = [
        f"Measured on {row['date']}.",
        _VERDICTS[row["verdict"]].format(REASONS.get(row["reason"])),
    ]
    if row["provisional"]:
        notes.append("That is provisional; the findings say why.")
    if row["governs"]:
        notes.append("This result stands for the component.")
    if not row["counts"]:
        notes.append("The area takes its other method's result, which is no worse.")
    title = f"Fitness for service, API 579 Level 1: {wall}{_METHODS[row['method']]}"
    return Section(title, STEP_HEADERS, steps, " ".join(notes))
