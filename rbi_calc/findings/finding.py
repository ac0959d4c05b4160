"""An entry of the catalogue, and the ways to raise it."""

from dataclasses import dataclass
from string import Formatter
from typing import Any

import polars as pl

from rbi_calc.expressions import surely
from rbi_calc.findings.flags import Flag, name_for
from rbi_calc.findings.table import SCHEMA, Record, Severity, Value, of_records, shape


@dataclass(frozen=True)
class Finding:
    """Something that a person should look at. Its message is the wording and then the cure.

    Both are templates, whose `{names}` are filled from the keywords of the method that raises
    it. A keyword that is a column of the findings table, such as `table`, `row`, `column` or
    `value`, also fills that column.
    """

    code: str
    severity: Severity
    wording: str
    cure: str = ""

    @property
    def template(self) -> str:
        """The wording and the cure, as one text."""
        return f"{self.wording} {self.cure}" if self.cure else self.wording

    def message(self, **words: Any) -> str:
        """Return the message, with its names filled in."""
        return self.template.format_map(words)

    def message_of_rows(self, **words: Value) -> pl.Expr:
        """Return the message of each row, where some of the words are expressions."""
        pieces = []
        for text, name, style, _ in Formatter().parse(self.template):
            pieces.append(pl.lit(text))
            if name is None:
                continue
            word = words[name]
            if isinstance(word, pl.Expr):
                pieces.append(word.cast(pl.String))
            else:
                pieces.append(pl.lit(format(word, style or "")))
        return pl.concat_str(pieces)

    def where(
        self, when: pl.Expr, column: str | None = None, quote: str | None = None, **words: Any
    ) -> pl.Expr:
        """Return a flag column that raises the finding on each row where `when` holds.

        The finding is about the input `column`. It quotes the value of the frame's column
        `quote`, which is `column` unless it is given.
        """
        message = self.message(column=column, **words)
        quoted = column if quote is None else quote
        flag = Flag(self.severity, self.code, message, column, quoted)
        return surely(when).alias(name_for(flag))

    def on_rows(self, frame: pl.DataFrame, **words: Value) -> pl.DataFrame:
        """Return a table with the finding for each row of `frame`, located by its own columns."""
        if frame.is_empty():
            return of_records([])
        place = {name: value for name, value in words.items() if name in SCHEMA}
        message = self.message_of_rows(**words)
        return shape(frame, severity=self.severity, code=self.code, message=message, **place)

    def record(self, **words: Any) -> Record:
        """Return the finding as one record. `of_records` makes a table of several."""
        place = {name: value for name, value in words.items() if name in SCHEMA}
        if place.get("value") is not None:
            place["value"] = str(place["value"])
        return Record(self.severity, self.code, self.message(**words), **place)

    def once(self, **words: Any) -> pl.DataFrame:
        """Return a table that holds the finding once, as for a whole table or run."""
        return of_records([self.record(**words)])
