"""Looking through a plant's own files: what each sheet holds, and what is left to settle."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW
from rbi_calc.inputs.specifications import built_in_specification
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import UNDECIDED, Source, Tag
from rbi_tasks.errors import Refused
from rbi_tasks.layout.contents import tables_held
from rbi_tasks.layout.guess import Guess, guess_layout
from rbi_tasks.loading.ingestion import lacking
from rbi_tasks.loading.kinds import fill_kinds
from rbi_tasks.loading.pipe_sizes import fill_pipe_sizes
from rbi_tasks.reading.body import data_rows
from rbi_tasks.reading.grid import locate, row_texts, without_empty_rows
from rbi_tasks.reading.questions import Question
from rbi_tasks.reading.table import read_table
from rbi_tasks.reading.unpivot import tags_of
from rbi_tasks.sources import files
from rbi_tasks.sources.fetch import single_table
from rbi_tasks.sources.raw import RawTable
from rbi_tasks.sources.workbook import XLS_SIGNATURE, XLSX_SIGNATURE, Workbook


@dataclass
class FoundTable:
    table: str
    name: str
    guess: Guess
    rows: int = 0
    has_specifications: bool = False  # perhaps under Material
    questions: list[Question] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    unknown_words: dict[str, Counter[str]] = field(default_factory=dict)  # by column
    unknown_specifications: Counter[str] = field(default_factory=Counter)
    tags: list[str] = field(default_factory=list)
    problem: str = ""


@dataclass(frozen=True)
class Survey:
    tables: list[FoundTable]
    passed_over: dict[str, str]  # each sheet that is not read, and why


def survey(paths: list[Path], folder: Path) -> Survey:
    found, passed_over = [], {}
    for path in dict.fromkeys(paths):
        for raw, source, visible in _sheets(path, folder):
            held = tables_held(raw) if visible else {}
            found += [_tried(raw, table, source) for table in held]
            if not held and (top := row_texts(without_empty_rows(raw).head(20))):
                fullest = max(top.values(), key=lambda line: sum(map(bool, line)))
                words = ", ".join(filter(None, fullest))[:200]
                if sum(map(bool, fullest)) > 1:  # else it is a page of text
                    passed_over[raw.source] = (
                        f"No table is recognised in: {words}" if visible else "It is hidden."
                    )
    registers = [one for one in found if one.table == "components"]
    if not registers:
        seen = "".join(f"\n  {name}: {why}" for name, why in passed_over.items())
        raise Refused(
            "No sheet is recognised as a register of components: a tag, with such columns as "
            "material, thickness and date in service. Add that file to --from, or give its "
            f"headers names from the data dictionary.{seen}"
        )
    for one in found:
        # The register's sheets make up for each other.
        mates = registers if one.table == "components" else [one]
        present = [name for mate in mates for name in mate.guess.names]
        present += ["material_spec" for mate in mates if mate.has_specifications]
        if one is mates[0] and not one.tags:
            one.lacking = lacking(one.table, present)
    if not any("operating_temperature_c" in one.guess.names or one.tags for one in found):
        registers[0].lacking.append("operating_temperature_c")
    return Survey(sorted(found, key=lambda one: list(TABLES).index(one.table)), passed_over)


def _sheets(path: Path, folder: Path) -> Iterator[tuple[RawTable, Source, bool]]:
    if not path.is_file():
        raise Refused(f"There is no file {path}. Check its name.")
    data = files.read_local(path, path.name)
    if not data.strip():
        raise Refused(f"{path.name} is empty. Export it again, or leave it out.")
    try:
        place = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        place = path.resolve().as_posix()
    if not data.startswith((XLSX_SIGNATURE, XLS_SIGNATURE)):
        yield single_table(data, path.name, Source(), list(TABLES)), Source(path=place), True
        return
    book = Workbook(data, path.name)
    for sheet in book.sheet_names:
        raw, visible = book.sheet(sheet)
        yield raw, Source(path=place, sheet=sheet), visible


def _tried(raw: RawTable, table: str, source: Source) -> FoundTable:
    """Read it as a run would, to see what stands in the way."""
    found = FoundTable(table, raw.source, guess_layout(raw, table, source))
    layout = found.guess.source
    try:
        if "sample_value" in found.guess.names:
            body, _ = data_rows(raw, table, layout, locate(raw, layout, table)[0])
            found.rows = body.origin.height
            if not found.guess.names & {"loop_id", "component_id", "equipment_id"}:
                found.tags = tags_of(body)
                stand_in = Tag(column="ph", loop_id=UNDECIDED)
                layout = layout.model_copy(update={"tags": dict.fromkeys(found.tags, stand_in)})
        read = read_table(raw, table, layout)
    except Refused as refusal:
        found.problem = str(refusal)
        return found
    found.rows, found.questions = read.rows[ROW].n_unique(), read.questions
    about_cells = read.findings
    if table == "components":
        about_cells = findings.gather(
            [about_cells, *findings.collect(fill_kinds(fill_pipe_sizes(read.rows)))]
        )
        found.has_specifications = "material_spec" in read.rows
        found.unknown_specifications = _unknown_specifications(read.rows)
    for column, value in about_cells.filter(code="unreadable_value")["column", "value"].rows():
        if not found.tags:
            found.unknown_words.setdefault(column, Counter())[value] += 1
    return found


def _unknown_specifications(rows: pl.DataFrame) -> Counter[str]:
    if "material_spec" not in rows or {"material", "yield_strength_mpa"} <= set(rows.columns):
        return Counter()
    grade = rows["material_grade"] if "material_grade" in rows else [None] * rows.height
    pairs = Counter(zip(rows["material_spec"], grade, strict=True))
    return Counter(
        {
            text: count
            for (specification, grade), count in pairs.items()
            if specification
            and not built_in_specification(text := f"{specification} {grade or ''}".strip())
            and not built_in_specification(specification)
        }
    )
