"""What a layout leaves open. All of a source's questions are asked at once."""

from dataclasses import dataclass

from rbi_schemas.settings import UNDECIDED
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.fields import Field


@dataclass(frozen=True)
class Question:
    field: Field
    setting: str  # unit, date_format or decimal
    example: str | None
    row: int

    @property
    def problem(self) -> str:
        if self.setting == "date_format":
            return f'"{self.example}" could have its day or its month first'
        if self.setting == "decimal":
            return f'"{self.example}" could have a decimal or a thousands mark'
        if (stated := self.field.meaning.unit) not in ("", UNDECIDED):
            return f'"{stated}" is not a known unit for it'
        return f'"{self.example}" has no unit, and its header settles none'

    def answer(self, *, pinned: bool) -> str:
        """The line of rbi.toml that settles it."""
        field = self.field
        column = self.field.meaning.column
        if self.setting == "date_format":
            return 'date_format = "%d/%m/%Y"   # or "%m/%d/%Y"'
        if self.setting == "decimal":
            return 'decimal = ","   # or "."'
        caution = f"   # ONLY if it is in {column.unit}; else name its own unit"
        if pinned:
            return f'unit = "{column.unit}" in layout.{field.letter}{caution}'
        return f'units = {{ {column.stem} = "{column.unit}" }}{caution}'


def ask(questions: list[Question], table: str, source: str, *, pinned: bool) -> Refused:
    problems = {
        (
            q.field.header,
            q.setting,
        ): f'{source}, row {q.row}, column "{q.field.header}": {q.problem}.'
        for q in reversed(questions)
    }
    answers = dict.fromkeys(question.answer(pinned=pinned) for question in questions)
    lines = [*reversed(problems.values()), "Correct the file, or add to rbi.toml:"]
    return Refused("\n".join([*lines, f"[sources.{table}]", *answers]))
