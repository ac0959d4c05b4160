"""What an input row must satisfy: named conditions, each with the finding that it raises."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from rbi_calc.expressions import blank, given, possibly
from rbi_calc.findings import Finding
from rbi_calc.findings.catalogue import input_rows
from rbi_calc.inputs.column import Column, Table

# Small numbers typed into a date cell arrive as January 1900.
EARLIEST_DATE = date(1901, 1, 1)
LATEST_DATE = date(2200, 12, 31)
# A value at its limit must still pass after the rounding of a unit conversion.
_LIMIT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Rule:
    """A condition that each row must meet. A row that breaks it is set aside."""

    name: str  # of its pandera check
    column: str  # the one that the finding points at
    holds: pl.Expr
    finding: Finding
    words: Mapping[str, str | int] = field(default_factory=dict)  # for the finding's message

    @property
    def code(self) -> str:
        """The code of its finding."""
        return self.finding.code

    @property
    def cure(self) -> str:
        """The whole message of its finding: what is wrong, and what to do."""
        return self.finding.message(column=self.column, **self.words)

    def findings_on(self, rows: pl.DataFrame, table: Table) -> pl.DataFrame:
        """Return the finding for each of these rows of `table`, which all break the rule."""
        return self.finding.on_rows(
            rows,
            table=table.name,
            component_id=pl.col(table.owner),
            column=self.column,
            value=pl.col(self.column),
            **self.words,
        )


def _at_most(name: str, other: str) -> Rule:
    holds = possibly(pl.col(name) <= pl.col(other))
    return Rule(f"at_most({other})", name, holds, input_rows.ABOVE_ANOTHER, {"other_column": other})


def _below(name: str, other: str) -> Rule:
    holds = possibly(pl.col(name) < pl.col(other))
    words = {"other_column": other}
    return Rule(f"below({other})", name, holds, input_rows.NOT_BELOW_ANOTHER, words)


def _after_the_date(name: str) -> Rule:
    holds = possibly(pl.col(name) > pl.col("date"))
    return Rule("after(date)", name, holds, input_rows.NOT_AFTER_ITS_DATE)


def _fits_the_wall(diameter: str, *, walls: float) -> Rule:
    """Return the rule that a diameter is more than that many times the wall's thickness."""
    holds = possibly(pl.col(diameter) > walls * pl.col("thickness_mm"))
    return Rule("fits_the_wall", diameter, holds, input_rows.DIAMETER_TOO_SMALL)


# By table: the rules that compare two columns
_COMPARISONS = {
    "components": [
        _at_most("yield_strength_mpa", "tensile_strength_mpa"),
        _at_most("allowable_stress_mpa", "tensile_strength_mpa"),
        _below("inside_diameter_mm", "outside_diameter_mm"),
        _below("cladding_thickness_mm", "thickness_mm"),
        _fits_the_wall("outside_diameter_mm", walls=2),
        _fits_the_wall("inside_diameter_mm", walls=0.5),
        _fits_the_wall("diameter_mm", walls=0.5),
    ],
    "relief_devices": [_at_most("orifice_area_mm2", "total_orifice_area_mm2")],
    "bundles": [_below("t_min_mm", "thickness_mm")],
    "repairs": [_after_the_date("expires")],
    "decisions": [_after_the_date("until")],
}


def missing_columns(table: Table, present: Collection[str]) -> list[Column]:
    """Return the required columns that are absent, with nothing to stand in for them."""
    return [
        column
        for column in table.columns.values()
        if column.required and not any(name in present for name in (column.name, *column.unless))
    ]


def required_names(table: Table) -> list[str]:
    """Return the columns that every frame is given, if only as blanks, so that a rule sees them."""
    return [
        name for name, column in table.columns.items() if column.required or column.required_for
    ]


def rules_for(table: Table, present: Collection[str]) -> list[Rule]:
    """Return the rules that apply to a frame of `table` that has the columns `present`."""
    names = set(present)
    rules: list[Rule] = []
    for column in table.columns.values():
        if column.name in names:
            rules += _column_rules(column, names)
    if table.name == "inspections" and {"coverage_pct", "mechanism", "effectiveness"} <= names:
        rules.append(_gradable(names))
    if table.is_register and table.owner in names:
        rules.append(_unique(table.owner))
    for rule in _COMPARISONS.get(table.name, []):
        if names.issuperset(rule.holds.meta.root_names()):
            rules.append(rule)
    return rules


def limits_in_words(column: Column) -> str:
    """Return the limits of a number column, such as "above 0 up to 1,000 mm"."""
    limits = [("above", column.above), ("from", column.low), ("up to", column.high)]
    stated = " ".join(f"{word} {limit:,.10g}" for word, limit in limits if limit is not None)
    return f"{stated} {column.unit}".strip()


def _column_rules(column: Column, present: Collection[str]) -> Iterator[Rule]:
    """Yield the rules that follow from the column's own declaration."""
    if column.required:
        yield _required(column, present)
    if column.required_for:
        holds = given(column.name) | possibly(~pl.col("kind").is_in(column.required_for))
        yield Rule("required", column.name, holds, input_rows.REQUIRED_FOR_THIS_KIND)
    if column.kind in ("number", "integer"):
        yield _in_range(column)
    if column.kind in ("date", "time"):
        yield _plausible_date(column.name)


def _required(column: Column, present: Collection[str]) -> Rule:
    alternatives = [column.name, *column.unless]
    holds = pl.any_horizontal(given(name) for name in alternatives if name in present)
    words = {"column_or_alternatives": " or ".join(alternatives)}
    return Rule("required", column.name, holds, input_rows.REQUIRED_VALUE, words)


def _in_range(column: Column) -> Rule:
    value = pl.col(column.name)
    holds = value.is_finite()
    if column.above is not None:
        holds &= value > column.above
    if column.low is not None:
        holds &= value >= column.low - _LIMIT_TOLERANCE * abs(column.low)
    if column.high is not None:
        holds &= value <= column.high * (1 + _LIMIT_TOLERANCE)
    limits = limits_in_words(column)
    name = f"in_range({limits})"
    return Rule(name, column.name, possibly(holds), input_rows.OUT_OF_RANGE, {"limits": limits})


def _plausible_date(name: str) -> Rule:
    holds = possibly(pl.col(name).cast(pl.Date).is_between(EARLIEST_DATE, LATEST_DATE))
    words = {"first_year": EARLIEST_DATE.year, "last_year": LATEST_DATE.year}
    return Rule("plausible_date", name, holds, input_rows.IMPOSSIBLE_DATE, words)


def _unique(name: str) -> Rule:
    return Rule("unique", name, blank(name) | pl.col(name).is_unique(), input_rows.DUPLICATE_ID)


def _gradable(present: Collection[str]) -> Rule:
    """Return the rule that a coverage with no grade comes with a technique, except for CUI."""
    has_technique = given("technique") if "technique" in present else pl.lit(False)
    is_cui = possibly(pl.col("mechanism") == "cui")
    holds = given("effectiveness") | blank("coverage_pct") | has_technique | is_cui
    return Rule("graded_or_gradable", "effectiveness", holds, input_rows.CANNOT_BE_GRADED)
