"""What an inspection of each grade is (Annex 2.F), and the grade that a record supports."""

import re
from dataclasses import asdict
from functools import lru_cache

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given, surely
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


@lru_cache(maxsize=4)
def scope_rows(scopes: tuple[Scope, ...]) -> pl.DataFrame:
    return pl.DataFrame(map(asdict, scopes), schema_overrides={"coverage_pct": pl.Float64})


def scope_table(mechanism: pl.Expr) -> pl.Expr:
    """The part of the table for this mechanism on a component. Thinning is local unless known."""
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
    spelt = {
        _plain(name): code
        for code, _, others in table("annex_2f/techniques").rows()
        for name in (code, *(others or code).split(";"))
    }
    return (spelt | {_plain(s.technique): s.technique for s in scopes}).get(_plain(technique))


def _earned(
    scopes: tuple[Scope, ...], name: str, code: str | None, access: str | None, coverage: float
) -> str:
    ways = [s for s in scopes if (s.mechanism, s.technique) == (name, code)]
    if name == BOTTOM and not ways:  # the product side alone leaves the underside unseen
        return max(_earned(scopes, PRODUCT_SIDE, code, access, coverage), "D")
    if len({way.access for way in ways}) > 1 or access:
        ways = [way for way in ways if way.access == (access or "non_intrusive")] or (
            []
            if name in ("thinning_general", "thinning_local", "lining") and code == "VT"
            else ways
        )
    # Where only the extra work parts two grades, nothing shows that it was done.
    worst: dict[tuple[str, float], str] = {}
    for way in ways:
        if coverage > way.coverage_pct or (way.test == ">=" and coverage == way.coverage_pct):
            need = way.test, way.coverage_pct
            worst[need] = max(worst.get(need, "A"), way.grade)
    return min(worst.values(), default="E")


def scan_grades(rows: pl.DataFrame, plan: Plan) -> pl.Series:
    """Return the best grade that each record's technique can earn against local thinning.

    It is null where the technique is blank or unknown. A blank coverage sets no limit, and a blank
    access is from outside unless the technique's name says otherwise.
    """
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
    """The grade that each record's technique and coverage support; null where it has none."""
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
        findings.warning(
            "unknown_technique",
            given("scope") & ~is_known,
            "This technique is not in the table of scopes, so it earns no grade and a stated one "
            "is not checked. Use one such as VT, UT_SPOT, UT_SCAN, RT_PROFILE, WFMT or PT.",
            "technique",
        ),
        findings.guess(
            blank("effectiveness") & (supported < "E"),
            "Graded from its technique and coverage; assumed that the other work and the follow-up "
            "of that grade were done. Give effectiveness to confirm it.",
            "effectiveness",
        ),
        *(
            findings.warning(
                "grade_not_supported",
                is_known & (supported == grade) & (pl.col("effectiveness") < grade),
                f"Its technique and coverage support only grade {grade}. The stated grade is "
                "used, so the DF may be too low. Check the record.",
                "effectiveness",
            )
            for grade in GRADES[1:]
        ),
    ]
    return rows["supported"], findings.collect(rows.with_columns(flags), "inspections")
