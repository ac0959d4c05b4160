"""What an inspection of each grade is (Annex 2.F), and the grade that a record supports."""

import re
from dataclasses import asdict
from functools import lru_cache

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given, surely
from rbi_calc.findings.catalogue import inspection_records as inspection_findings
from rbi_calc.inputs.vocabulary import GRADES, TANK_BOTTOMS, TANK_COURSES
from rbi_calc.lookup.tables import table
from rbi_calc.options.plan import Plan, Scope

SCOPE_NEEDS = ("component_type", "thinning_type", "soil_type")
BOTTOM = "tank_bottom_soil"
PRODUCT_SIDE = "tank_bottom_product"
_ON_A_COURSE = {
    "thinning": "tank_shell_internal",
    "external_corrosion": "tank_shell_external",
    "cui": "tank_shell_cui",
}
_GRADE = pl.Enum(GRADES)
_SEEN_ONLY_FROM_INSIDE = ("thinning_general", "thinning_local", "lining")  # by eye


@lru_cache(maxsize=4)
def scope_rows(scopes: tuple[Scope, ...]) -> pl.DataFrame:
    """Return the scopes as a table, with a row for each way to earn a grade."""
    return pl.DataFrame(map(asdict, scopes), schema_overrides={"coverage_pct": pl.Float64})


def scope_table(mechanism: pl.Expr) -> pl.Expr:
    """Return the part of Annex 2.F that holds for this mechanism on each component.

    Needs `SCOPE_NEEDS`. Thinning counts as local unless it is stated to be general.
    """
    kind = pl.col("component_type")
    inside = mechanism == "thinning"
    return (
        pl.when(kind.is_in(TANK_COURSES))
        .then(mechanism.replace(_ON_A_COURSE))
        .when(~inside)
        .then(mechanism)
        .when(kind.is_in(TANK_BOTTOMS))
        .then(pl.lit(BOTTOM))
        .when(given("soil_type"))
        .then(pl.lit("buried"))
        .when(pl.col("thinning_type") == "general")
        .then(pl.lit("thinning_general"))
        .otherwise(pl.lit("thinning_local"))
    )


def _plain(technique: str) -> str:
    return re.sub(r"[\W_]", "", technique).upper()


def _code_of(technique: str, scopes: tuple[Scope, ...]) -> str | None:
    """Return the code of a technique in any of its spellings; None if it is unknown."""
    code_by_spelling = {}
    for code, _, other_names in table("annex_2f/techniques").rows():
        code_by_spelling[_plain(code)] = code
        if other_names:
            code_by_spelling |= {_plain(name): code for name in other_names.split(";")}
    code_by_spelling |= {_plain(scope.technique): scope.technique for scope in scopes}
    return code_by_spelling.get(_plain(technique))


def _earned(
    scopes: tuple[Scope, ...], part: str, code: str | None, access: str | None, coverage_pct: float
) -> str:
    """Return the best grade that a technique earns at this coverage, in one part of the table.

    Grades are compared as letters, so the larger of two is the poorer.
    """
    candidates = [scope for scope in scopes if (scope.mechanism, scope.technique) == (part, code)]
    if part == BOTTOM and not candidates:  # the product side alone leaves the underside unseen
        return max(_earned(scopes, PRODUCT_SIDE, code, access, coverage_pct), "D")
    if access or len({scope.access for scope in candidates}) > 1:
        matching = [scope for scope in candidates if scope.access == (access or "non_intrusive")]
        needs_its_access = code == "VT" and part in _SEEN_ONLY_FROM_INSIDE
        if matching or needs_its_access:
            candidates = matching
    # Two grades may ask for one coverage and differ in extra work. No record shows that work.
    poorest_by_demand: dict[tuple[str, float], str] = {}
    for scope in candidates:
        is_just_enough = scope.test == ">=" and coverage_pct == scope.coverage_pct
        if coverage_pct > scope.coverage_pct or is_just_enough:
            demand = (scope.test, scope.coverage_pct)
            poorest_by_demand[demand] = max(poorest_by_demand.get(demand, "A"), scope.grade)
    return min(poorest_by_demand.values(), default="E")


def scan_grades(rows: pl.DataFrame, plan: Plan) -> pl.Series:
    """Return the best grade that each record's technique can earn against local thinning.

    It is null where the technique is blank or unknown. A blank coverage sets no limit, and a blank
    access is from outside unless the technique's name says otherwise.
    """
    if not rows["technique"].count():
        return pl.Series("grade", dtype=pl.String).clear(rows.height)
    scopes = plan.all_scopes()
    keys = ["technique", "access", "coverage_pct"]
    kinds = rows[keys].drop_nulls("technique").unique()
    grades = []
    for text, access, share in kinds.rows():
        code = _code_of(text, scopes)
        code = "UT_SCAN" if code == "UT_MAP" else code
        coverage = 100.0 if share is None else share
        is_inside = re.search(r"(?i)\bint(ernal)?\b|inside", text)
        access = access or ("intrusive" if is_inside else "non_intrusive")
        grades.append(code and _earned(scopes, "thinning_local", code, access, coverage))
    kinds = kinds.with_columns(grade=pl.Series(grades, dtype=pl.String))
    rows = rows[keys].join(kinds, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return rows["grade"]


def graded(
    rows: pl.DataFrame, owners: pl.DataFrame, plan: Plan
) -> tuple[pl.Series, list[pl.DataFrame]]:
    """Return the grade that each record's technique and coverage support, and the findings.

    `owners` has `SCOPE_NEEDS` for each row. The grade is null where Annex 2.F does not judge it.
    """
    scopes = plan.all_scopes()
    mechanism = pl.col("mechanism").cast(pl.String)
    of_whole_surface = (mechanism == "cui") & surely(pl.col("coverage_of") == "surface")
    rows = rows.hstack(owners).with_columns(
        scope=pl.when(given("technique") & given("coverage_pct") & ~of_whole_surface).then(
            scope_table(mechanism)
        )
    )
    keys = ["scope", "technique", "access", "coverage_pct"]
    kinds = rows.drop_nulls("scope")[keys].unique()
    codes = {text: _code_of(text, scopes) for text in kinds["technique"].unique()}
    covered = {scope.mechanism for scope in scopes}
    grades = [
        _earned(scopes, name, codes[text], access, share) if name in covered else None
        for name, text, access, share in kinds.rows()
    ]
    kinds = kinds.with_columns(supported=pl.Series(grades, dtype=_GRADE))
    rows = rows.join(kinds, on=keys, how="left", nulls_equal=True, maintain_order="left")
    is_known = pl.col("technique").is_in([text for text, code in codes.items() if code])
    supported = pl.col("supported")
    flags = [
        inspection_findings.UNKNOWN_TECHNIQUE.where(given("scope") & ~is_known, "technique"),
        inspection_findings.GRADED_FROM_SCOPE.where(
            blank("effectiveness") & (supported < "E"), "effectiveness"
        ),
        *(
            inspection_findings.GRADE_NOT_SUPPORTED.where(
                is_known & (supported == grade) & (pl.col("effectiveness") < grade),
                "effectiveness",
                grade=grade,
            )
            for grade in GRADES[1:]
        ),
    ]
    return rows["supported"], findings.collect(rows.with_columns(flags), "inspections")
