"""What a layout leaves open. All of a source's questions are asked at once."""

from dataclasses import dataclass

from rbi_schemas.settings import UNDECIDED
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.fields import Field


@dataclass(frozen=True)
class Question:
    """A setting without which a column cannot be read, and the first cell that shows it."""

    field: Field
    setting: str  # unit, date_format or decimal
    example: str | None
    row: int

    @property
    def problem(self) -> str:
        """Return what is in doubt, in words."""
        if self.setting == "date_format":
            return f'"{self.example}" could have its day or its month first'
        if self.setting == "decimal":
            return f'"{self.example}" could have a decimal or a thousands mark'
        if (stated := self.field.meaning.unit) not in ("", UNDECIDED):
            return f'"{stated}" is not a known unit for it'
        return f'"{self.example}" has no unit, and its header settles none'

    def answer(self, *, pinned: bool) -> str:
        """Return the line of rbi.toml that settles it. `pinned` says that the layout is there."""
        column = self.field.meaning.column
        if self.setting == "date_format":
            return 'date_format = "%d/%m/%Y"   # or "%m/%d/%Y"'
        if self.setting == "decimal":
            return 'decimal = ","   # or "."'
        caution = f"   # ONLY if it is in {column.unit}; else name its own unit"
        if pinned:
            return f'unit = "{column.unit}" in layout.{self.field.letter}{caution}'
        return f'units = {{ {column.stem} = "{column.unit}" }}{caution}'


def ask(questions: list[Question], table: str, source: str, *, pinned: bool) -> Refused:
    """Return a refusal that lists each question once, and then the lines that would settle them."""
    # Going backwards, the first question on a column is the one that stays.
    problems = {}
    for question in reversed(questions):
        header = question.field.header
        where = f'{source}, row {question.row}, column "{header}"'
        problems[header, question.setting] = f"{where}: {question.problem}."
    lines = list(reversed(problems.values()))
    lines += ["Correct the file, or add to rbi.toml:", f"[sources.{table}]"]
    lines += dict.fromkeys(question.answer(pinned=pinned) for question in questions)
    return Refused("\n".join(lines))
