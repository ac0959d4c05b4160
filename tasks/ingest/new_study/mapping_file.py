"""The `rbi.toml` of a survey: every column with its samples, and every open point marked."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import IGNORE, UNDECIDED, UNREAD, ColumnMapping
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.relevance import is_in_the_register
from rbi_tasks.ingest.new_study.service_entries import service_entries
from rbi_tasks.ingest.new_study.survey import FoundTable, Survey
from rbi_tasks.ingest.new_study.templates import commented_options
from rbi_tasks.ingest.new_study.toml_text import CHECK, DECIDE, comment, key, toml

_SAMPLES = 3  # of each column, at the end of its line
_SAMPLE_CHARACTERS = 30
_MOST_WORDS = 50  # unknown ones that are listed for a column
_IN_CELLS = "in each cell"
_SETTINGS = (
    "path",
    "sheet",
    "header_rows",
    "title_block",
    "title_values",
    "sections",
    "fill_down",
    "date_format",
    "decimal",
)
_SEAL = "## No register is read yet, so `rbi init --from` may replace this file until you edit it: "
_PREAMBLE = f"""\
## Written by `rbi init --from`. A run reads the files exactly as set out here.
## Two kinds of line may need you:
##   {DECIDE}: rbi cannot tell, and will not run until you replace the "?".
##   {CHECK}: rbi will run, but leaves something out or has to assume it.
## In a layout, `read_as` is a name from columns.md, or "ignore". `unit` is the file's own, where
## that is not the one that the name ends in. Samples of each column stand at the end of its line.
"""


def open_points(text: str) -> list[str]:
    """Return the lines of a written rbi.toml that are marked DECIDE or CHECK."""
    return re.findall(rf"(?m)^# ((?:{DECIDE}|{CHECK}) .*)", text)


def is_untouched(text: str) -> bool:
    """Return whether these are settings that read no register, just as they were written."""
    body, _, seal = text.replace("\r\n", "\n").rpartition(_SEAL)
    return seal.strip() == _digest(body)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def mapping_file(survey: Survey) -> str:
    """Return the text of rbi.toml for a survey. One that reads no register ends in a seal."""
    register = {name for one in survey.registers for name in one.guess.names}
    unmarked = {
        (one.name, column.letter)
        for one in survey.tables
        for column in one.guess.columns
        if column.name or is_in_the_register(column.note, register)
    }
    lines = [_PREAMBLE]
    for one in survey.tables:
        lines += [*_source_lines(one, unmarked), ""]
        # A sheet may hold two tables, and one mark for each of its columns is enough.
        unmarked |= {(one.name, c.letter) for c in one.guess.columns if c.note}
    for one in survey.left_out:
        lines += [*_commented_out(one), ""]
    lines += [*_materials(survey), "", *service_entries(survey), "", commented_options()]
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines))
    return text if survey.registers else f"{text}{_SEAL}{_digest(text)}\n"


def _commented_out(one: FoundTable) -> Iterator[str]:
    """Yield the section of a table that is not read, as comments, under the reason."""
    cure = "To read it, take the # off its lines"
    if not one.is_recognised:
        cure += ", and say what its table and each column are"
    why = f"{one.name}: not read. {one.left_out} {cure}."
    yield comment(f"{CHECK} {why}") if one.could_matter else f"#{comment(why)}"
    for line in _source_lines(one, set()):
        yield f"# {line}"


def _source_lines(one: FoundTable, unmarked: set[tuple[str, str]]) -> Iterator[str]:
    """Yield a table's section. `unmarked` has the sheet and letter of columns that need no mark."""
    source = one.guess.source
    section = f"sources.{one.table}"
    yield f"[[{section}]]"
    if one.problem:
        yield comment(f"{DECIDE} {one.problem}")
    own = source.model_dump(exclude_defaults=True)
    yield from (f"{name} = {toml(own[name])}" for name in _SETTINGS if own.get(name))
    if source.constants or one.lacking:
        yield f"[{section}.constants]"
        yield from (f"{key(name)} = {toml(value)}" for name, value in source.constants.items())
    for name in one.lacking:
        if name in ("yield_strength_mpa", "tensile_strength_mpa") and "material" in one.lacking:
            continue
        name = "material_spec" if name == "material" else name
        yield comment(
            f"{DECIDE} {one.name}: no column gives {name}. Give one value for all rows, or delete "
            "the next line and read a column as it."
        )
        yield f"{name} = {toml(UNDECIDED)}"
    yield f"[{section}.layout]"
    for column in one.guess.columns:
        yield from _column_lines(one, column, (one.name, column.letter) in unmarked)
    yield from _unknown_words(one, section)
    if one.tags:
        yield f"[{section}.tags]"
        yield comment(
            f"{DECIDE} {one.name}: say what each tag measures, and take the # off its line."
        )
        for tag in one.tags:
            yield f'# {toml(tag)} = {{ loop_id = "?", column = "operating_temperature_c" }}'


def _column_lines(one: FoundTable, column: Candidate, needs_no_mark: bool) -> Iterator[str]:
    """Yield a column's line of the layout, under a comment for each open point."""
    mapping = one.guess.source.layout[column.letter]
    where = f'{one.name}, column {column.letter} "{column.header}"'
    changes: dict[str, Any] = {"note": ""}
    if mapping.unit == UNDECIDED:
        changes["unit"] = _IN_CELLS
    if mapping.decimal == UNDECIDED:
        changes["decimal"] = None
    hints = {"date_format": '"%d/%m/%Y" or "%m/%d/%Y"', "decimal": '"." or ","'}
    questions = {q.setting: q for q in one.questions if q.field.letter == column.letter}
    for question in questions.values():
        unit = question.field.meaning.column.unit
        hint = hints.get(question.setting, f'its unit, such as "{unit}"')
        yield comment(f"{DECIDE} {where}: {question.problem}. Give {hint}.")
        changes[question.setting] = UNDECIDED
    if mapping.read_as == UNREAD and needs_no_mark:
        changes["read_as"] = IGNORE
    elif mapping.read_as == UNREAD:
        yield comment(
            f'{CHECK} {where}: not read. {mapping.note} Read it as a column, or as "ignore".'
        )
    elif mapping.read_as == "diameter_mm":
        yield comment(f"{CHECK} {where}: read it as inside_diameter_mm or outside_diameter_mm.")
    entry = ColumnMapping(**dict(mapping) | changes).model_dump(exclude_defaults=True)
    samples = (
        text.removesuffix(" 00:00:00")[:_SAMPLE_CHARACTERS] for text in column.sample()[:_SAMPLES]
    )
    yield f"{column.letter} = {toml(entry)}  {comment(' | '.join(samples) or 'empty')}"


def _unknown_words(one: FoundTable, section: str) -> Iterator[str]:
    """Yield a `values` section for each column that has words which rbi cannot read."""
    for name in one.unknown_words | one.assumed_words:
        set_aside = one.unknown_words.get(name, Counter())
        words = set_aside + one.assumed_words.get(name, Counter())
        column = TABLES[one.table].columns.get(name)
        fate = "are set aside" if set_aside else "get a cautious value"
        yield f"[{section}.values.{name}]"
        yield comment(
            f"{CHECK} {one.name}: {(set_aside or words).total():,} of the rows {fate} for a {name} "
            f"that rbi cannot read, such as {toml(next(iter(set_aside or words)))}. Say what each "
            "means, and take the # off."
        )
        if column and column.choices:
            yield comment(f"One of: {', '.join(column.choices)}")
        for word, count in words.most_common(_MOST_WORDS):
            yield f"# {toml(word)} = {toml(UNDECIDED)}  # {count:,} of the rows"


def _materials(survey: Survey) -> Iterator[str]:
    """Yield a `[materials]` section for the specifications that rbi does not know."""
    unknown = sum((one.unknown_specifications for one in survey.tables), Counter[str]())
    if not unknown:
        return
    yield "[materials]"
    yield comment(
        f"{CHECK} {unknown.total():,} rows have a specification that rbi does not know, such as "
        f"{toml(next(iter(unknown)))}. Give its strengths, or a known one in quotes, and take the "
        f"# off."
    )
    entry = '{ material = "carbon_steel", yield_strength_mpa = 0, tensile_strength_mpa = 0 }'
    for name, count in unknown.most_common(_MOST_WORDS):
        yield f"# {toml(name)} = {entry}  # {count:,} of the rows"
