"""What a row must satisfy, as named conditions with the cure for each."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc.expressions import blank, given, possibly
from rbi_calc.inputs.column import Column, Table

# Small numbers typed into a date cell arrive as January 1900.
EARLIEST_DATE = date(1901, 1, 1)
LATEST_DATE = date(2200, 12, 31)


@dataclass(frozen=True)
class Rule:
    name: str
    code: str  # of its finding
    column: str
    holds: pl.Expr
    cure: str


def _ordered(smaller: str, larger: str, *, equal: bool) -> tuple[set[str], Rule]:
    holds = pl.col(smaller) <= pl.col(larger) if equal else pl.col(smaller) < pl.col(larger)
    relation = "above" if equal else "not below"
    cure = f"{smaller} is {relation} {larger}. Check both values and their units."
    return {smaller, larger}, Rule(
        f"{'at_most' if equal else 'below'}({larger})",
        "inconsistent",
        smaller,
        possibly(holds),
        cure,
    )


def _after_the_date(name: str) -> tuple[set[str], Rule]:
    holds = possibly(pl.col(name) > pl.col("date"))
    cure = f"{name} is not after the row's date. Correct one of them."
    return {name, "date"}, Rule("after(date)", "inconsistent", name, holds, cure)


_ACROSS_COLUMNS = {
    "components": [
        _ordered("yield_strength_mpa", "tensile_strength_mpa", equal=True),
        _ordered("allowable_stress_mpa", "tensile_strength_mpa", equal=True),
        _ordered("inside_diameter_mm", "outside_diameter_mm", equal=False),
        _ordered("cladding_thickness_mm", "thickness_mm", equal=False),
        *(
            (
                {"thickness_mm", diameter},
                Rule(
                    "fits_the_wall",
                    "inconsistent",
                    diameter,
                    possibly(pl.col(diameter) > walls * pl.col("thickness_mm")),
                    f"{diameter} is too small for a wall of this thickness. Check its unit.",
                ),
            )
            for diameter, walls in (
                ("outside_diameter_mm", 2),
                ("inside_diameter_mm", 0.5),
                ("diameter_mm", 0.5),
            )
        ),
    ],
    "relief_devices": [_ordered("orifice_area_mm2", "total_orifice_area_mm2", equal=True)],
    "bundles": [_ordered("t_min_mm", "thickness_mm", equal=False)],
    "repairs": [_after_the_date("expires")],
    "decisions": [_after_the_date("until")],
}


def _unique(name: str) -> Rule:
    cure = (
        f"This {name} is on more than one row, and there is no telling which is right. Keep one "
        "row, or give each its own id."
    )
    return Rule("unique", "duplicate_id", name, blank(name) | pl.col(name).is_unique(), cure)


def _gradable(present: Collection[str]) -> Rule:
    has_technique = given("technique") if "technique" in present else pl.lit(False)
    return Rule(
        "graded_or_gradable",
        "missing_value",
        "effectiveness",
        given("effectiveness")
        | blank("coverage_pct")
        | has_technique
        | possibly(pl.col("mechanism") == "cui"),
        "Only a CUI inspection can be graded from coverage_pct alone. Give its technique, or a "
        "grade from A to E.",
    )


def missing_columns(table: Table, present: Collection[str]) -> list[Column]:
    """The required columns that are absent, with nothing to stand in for them."""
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
    """The rules that bear on a frame with these columns, the required ones among them."""
    own = [
        rule
        for column in table.columns.values()
        if column.name in present
        for rule in _column_rules(column, present)
    ]
    if table.name == "inspections" and {"coverage_pct", "mechanism", "effectiveness"} <= set(
        present
    ):
        own.append(_gradable(present))
    if table.is_register and table.owner in present:
        own.append(_unique(table.owner))
    across = _ACROSS_COLUMNS.get(table.name, [])
    return own + [rule for needs, rule in across if needs <= set(present)]


def _column_rules(column: Column, present: Collection[str]) -> Iterator[Rule]:
    name = column.name
    value = pl.col(column.name)
    if column.required:
        options = [name, *column.unless]
        holds = pl.any_horizontal(given(option) for option in options if option in present)
        yield Rule("required", "missing_value", name, holds, f"Fill in {' or '.join(options)}.")
    if column.required_for:
        holds = given(name) | possibly(~pl.col("kind").is_in(column.required_for))
        cure = f"Fill in {name}: this kind of row needs it."
        yield Rule("required", "missing_value", name, holds, cure)
    if column.kind in ("number", "integer"):
        holds = value.is_finite()
        if column.above is not None:
            holds &= value > column.above
        if column.low is not None:
            holds &= value >= column.low - 1e-9 * abs(column.low)
        if column.high is not None:
            holds &= value <= column.high * (1 + 1e-9)
        cure = f"{name} must be a number {limits_in_words(column)}. Check the value and its unit."
        yield Rule(
            f"in_range({limits_in_words(column)})", "out_of_range", name, possibly(holds), cure
        )
    if column.kind in ("date", "time"):
        holds = value.cast(pl.Date).is_between(EARLIEST_DATE, LATEST_DATE)
        cure = (
            f"{name} must lie in the years {EARLIEST_DATE.year} to {LATEST_DATE.year}. Correct it."
        )
        yield Rule("plausible_date", "impossible_date", name, possibly(holds), cure)


def limits_in_words(column: Column) -> str:
    limits = [("above", column.above), ("from", column.low), ("up to", column.high)]
    stated = " ".join(f"{word} {limit:,.10g}" for word, limit in limits if limit is not None)
    return f"{stated} {column.unit}".strip()
