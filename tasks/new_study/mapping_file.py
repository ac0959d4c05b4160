"""The `rbi.toml` of a survey: every column with its samples, and every open point marked."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import IGNORE, UNDECIDED, UNREAD, ColumnMapping
from rbi_tasks.layout.candidate import Candidate
from rbi_tasks.new_study.survey import FoundTable, Survey
from rbi_tasks.new_study.templates import commented_options

DECIDE, CHECK = "DECIDE", "CHECK"
_SAMPLES, _MOST_WORDS = 3, 50
_IN_CELLS = "in each cell"
_PREAMBLE = f"""\
## Written by `rbi init --from`. A run reads the files exactly as set out here.
## Two kinds of line may need you:
##   {DECIDE}: rbi cannot tell, and will not run until you replace the "?".
##   {CHECK}: rbi will run, but leaves something out or has to assume it.
## In a layout, `read_as` is a name from columns.md, or "ignore". `unit` is the file's own, where
## that is not the one that the name ends in. Samples of each column stand at the end of its line.
"""


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]+", name) else _toml(name)


def _comment(text: str) -> str:
    """Users' text must not end the comment."""
    return "# " + " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


def open_points(text: str) -> list[str]:
    return re.findall(rf"(?m)^# ((?:{DECIDE}|{CHECK}) .*)", text)


def mapping_file(survey: Survey) -> str:
    read_elsewhere = {
        (one.name, column.letter)
        for one in survey.tables
        for column in one.guess.columns
        if column.name
    }
    lines = [_PREAMBLE]
    for one in survey.tables:
        lines += [*_source(one, read_elsewhere), ""]
        # A sheet may hold two tables, and one mark for each of its columns is enough.
        read_elsewhere |= {(one.name, c.letter) for c in one.guess.columns if c.note}
    lines += [
        _comment(f"{CHECK} {name}: not read. {why}") for name, why in survey.passed_over.items()
    ]
    lines += ["", *_materials(survey), "", commented_options()]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines))


def _source(one: FoundTable, read: set[tuple[str, str]]) -> Iterator[str]:
    source, section = one.guess.source, f"sources.{one.table}"
    yield f"[[{section}]]"
    if one.problem:
        yield _comment(f"{DECIDE} {one.problem}")
    for name in (
        "path",
        "sheet",
        "header_rows",
        "title_block",
        "fill_down",
        "date_format",
        "decimal",
    ):
        if value := getattr(source, name):
            yield f"{name} = {_toml(value)}"
    if source.constants or one.lacking:
        yield f"[{section}.constants]"
        yield from (f"{_key(name)} = {_toml(value)}" for name, value in source.constants.items())
    for name in one.lacking:
        if name in ("yield_strength_mpa", "tensile_strength_mpa") and "material" in one.lacking:
            continue
        name = "material_spec" if name == "material" else name
        yield _comment(
            f"{DECIDE} {one.name}: no column gives {name}. Give one value for all rows, or delete "
            "the next line and read a column as it."
        )
        yield f"{name} = {_toml(UNDECIDED)}"
    yield f"[{section}.layout]"
    for column in one.guess.columns:
        yield from _column(one, column, (one.name, column.letter) in read)
    yield from _unknown_words(one, section)
    if one.tags:
        yield f"[{section}.tags]"
        yield _comment(
            f"{DECIDE} {one.name}: say what each tag measures, and take the # off its line."
        )
        for tag in one.tags:
            yield f'# {_toml(tag)} = {{ loop_id = "?", column = "operating_temperature_c" }}'


def _column(one: FoundTable, column: Candidate, is_read: bool) -> Iterator[str]:
    mapping = one.guess.source.layout[column.letter]
    where = f'{one.name}, column {column.letter} "{column.header}"'
    changes: dict[str, Any] = {"note": ""}
    if mapping.unit == UNDECIDED:
        changes["unit"] = _IN_CELLS
    if mapping.decimal == UNDECIDED:
        changes["decimal"] = None
    hints = {"date_format": '"%d/%m/%Y" or "%m/%d/%Y"', "decimal": '"." or ","'}
    for question in {
        q.setting: q for q in one.questions if q.field.letter == column.letter
    }.values():
        hint = hints.get(
            question.setting, f'its unit, such as "{question.field.meaning.column.unit}"'
        )
        yield _comment(f"{DECIDE} {where}: {question.problem}. Give {hint}.")
        changes[question.setting] = UNDECIDED
    if mapping.read_as == UNREAD and is_read:
        changes["read_as"] = IGNORE
    elif mapping.read_as == UNREAD:
        yield _comment(
            f'{CHECK} {where}: not read. {mapping.note} Read it as a column, or as "ignore".'
        )
    elif mapping.read_as == "diameter_mm":
        yield _comment(f"{CHECK} {where}: read it as inside_diameter_mm or outside_diameter_mm.")
    entry = ColumnMapping(**dict(mapping) | changes).model_dump(exclude_defaults=True)
    samples = (text.removesuffix(" 00:00:00")[:30] for text in column.sample()[:_SAMPLES])
    yield f"{column.letter} = {_toml(entry)}  {_comment(' | '.join(samples) or 'empty')}"


def _unknown_words(one: FoundTable, section: str) -> Iterator[str]:
    for name, words in one.unknown_words.items():
        column = TABLES[one.table].columns.get(name)
        choices = ", ".join(column.choices) if column and column.choices else ""
        yield f"[{section}.values.{name}]"
        yield _comment(
            f"{CHECK} {one.name}: {words.total():,} rows are set aside for a {name} that rbi "
            f"cannot read, such as {_toml(next(iter(words)))}. Say what each means, and take the # "
            f"off."
        )
        yield from [_comment(f"One of: {choices}")] if choices else ()
        for word, count in words.most_common(_MOST_WORDS):
            yield f"# {_toml(word)} = {_toml(UNDECIDED)}  # {count:,} of the rows"


def _materials(survey: Survey) -> Iterator[str]:
    unknown = sum((one.unknown_specifications for one in survey.tables), Counter[str]())
    if not unknown:
        return
    yield "[materials]"
    yield _comment(
        f"{CHECK} {unknown.total():,} rows have a specification that rbi does not know, such as "
        f"{_toml(next(iter(unknown)))}. Give its strengths, or a known one in quotes, and take the "
        f"# off."
    )
    entry = '{ material = "carbon_steel", yield_strength_mpa = 0, tensile_strength_mpa = 0 }'
    for name, count in unknown.most_common(_MOST_WORDS):
        yield f"# {_toml(name)} = {entry}  # {count:,} of the rows"
