"""What each task asks for, in a sentence that can go on a work order."""

import re
from functools import lru_cache

import polars as pl

from rbi_calc.lookup.tables import mapping
from rbi_calc.options.plan import Scope
from rbi_calc.plant.scopes import BOTTOM, PRODUCT_SIDE

_OF = {
    "surface": "the surface",
    "welds": "the welds",
    "length": "the length",
    "cmls": "the CMLs",
    "suspect": "the suspect areas",
    "selected": "the chosen areas",
    "selected_welds": "the chosen welds",
    "suspect_cmls": "the suspect CMLs",
}
_UNDER_INSULATION = ("cui", "cui_clscc", "tank_shell_cui")
OUTAGE = "No turnaround comes in time, so this needs an outage."
PROVISIONAL = "Provisional: the inspection before it will settle its date and grade."
ENDINGS = {
    "ffs": "Assess its fitness for service now: it has unrepaired cracks, or a wall at its "
    "minimum.",
    "retirement": "Repair, replace or rerate it: a CML reaches its required thickness by this day.",
    "worn": "Repair or replace it: from this day no inspection that finds the predicted damage "
    "holds the DF under its target. Examine it first if its damage is only predicted. A "
    "measured wall, or a lower susceptibility, may move the date.",
    "fixed": "Have a specialist review it: inspection does not lower the DF that takes it to its "
    "target.",
    "strict": "Review its target: inspection can bring the DF no lower, and the risk is still too "
    "high.",
    "driven": "Its risk comes from its consequence, not from damage. Improve detection, isolation "
    "or mitigation, or cut the inventory.",
    "over": "Its consequence is at or over the target. Improve detection, isolation or mitigation, "
    "or cut the inventory.",
}


def _in_words(text: str) -> str:
    names = mapping("annex_2f/techniques", "name")

    def spelt(found: re.Match[str]) -> str:
        share = (
            f" of {'over ' * (found[2] == '>')}{found[3]} %" if found[3] not in (None, "0") else ""
        )
        return names[found[1]] + share if found[1] in names else found[0]

    return re.sub(r"\b([A-Z_]{2,})(?:(>=?)(\d+))?", spelt, text)


def _work(scope: Scope) -> str:
    least = "over " if scope.test == ">" else "" if scope.coverage_pct == 100 else "at least "
    share = f"{least}{scope.coverage_pct:g} % of " if scope.coverage_pct else ""
    return f"{_in_words(scope.technique)} on {share}{_OF.get(scope.of, scope.of)}"


def _sentence(scope: Scope, scopes: tuple[Scope, ...]) -> str:
    if scope.mechanism in _UNDER_INSULATION:
        where = f"With the insulation {'off' if scope.access == 'intrusive' else 'on'}"
    else:
        where = "From inside" if scope.access == "intrusive" else "From outside"
    text = f"{where}: {_work(scope)}."
    text += f" Also: {_in_words(scope.also)}." if scope.also else ""
    text += f" Follow up: {scope.follow_up}." if scope.follow_up else ""
    top = [s for s in scopes if (s.mechanism, s.grade) == (PRODUCT_SIDE, scope.grade)]
    if scope.mechanism == BOTTOM and top:
        text += f" Product side: {_work(top[0])} ({_in_words(top[0].also)})."
    return text


@lru_cache(maxsize=4)
def scope_texts(scopes: tuple[Scope, ...]) -> pl.DataFrame:
    """The first way to each grade, for each access, with a coverage that earns it."""
    rows = (
        {
            "scope_table": scope.mechanism,
            "effectiveness": scope.grade,
            "access": scope.access,
            "technique": scope.technique,
            "coverage_pct": min(scope.coverage_pct + 5.0 * (scope.test == ">"), 100.0),
            "work": _sentence(scope, scopes),
        }
        for scope in scopes
    )
    keys = ["scope_table", "effectiveness", "access"]
    return pl.DataFrame(rows).unique(keys, keep="first", maintain_order=True)
