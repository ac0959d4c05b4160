"""What each task asks for, in a sentence that can go on a work order."""

import re
from functools import lru_cache

import polars as pl

from rbi_calc.lookup.tables import mapping
from rbi_calc.options.plan import Scope
from rbi_calc.planning.tasks import Cause, Timing
from rbi_calc.plant.scopes import BOTTOM, PRODUCT_SIDE

_COVERAGE_OF = {
    "surface": "the surface",
    "welds": "the welds",
    "length": "the length",
    "cmls": "the CMLs",
    "suspect": "the suspect areas",
    "selected": "the chosen areas",
    "selected_welds": "the chosen welds",
    "suspect_cmls": "the suspect CMLs",
}
_OVER_BY_PCT = 5.0  # the coverage to ask for, above one that a grade must exceed
_UNDER_INSULATION = ("cui", "cui_clscc", "tank_shell_cui")
OUTAGE = "No turnaround comes in time, so this needs an outage."
PROVISIONAL = "Provisional: the inspection before it will settle its date and grade."
PROVISIONAL_REPAIR = "Provisional: the task before it will settle whether it is needed, and when."
LEAK_NEARBY = "Another part of its loop has leaked by this mechanism."
# Why a precaution is there. {} is the part that gave cause for it.
PRECAUTIONS = {
    Cause.DECLARED_LOCAL: "Its thinning is declared local, and a spot away from the CMLs would "
    "not be seen.",
    Cause.LOCAL_ATTACK_IN_LOOP: "Local attack was found in {}, in the same loop.",
    Cause.SAMPLE_SCAN: "It is one of a sample that tests whether its loop thins evenly.",
    Cause.RISEN_RATE: "Its loop has lately lost metal faster than before, as {} shows.",
    Cause.HIDDEN_CUI: "CUI can start unseen, and run faster than the rate in use.",
    Cause.CUI_IN_LOOP: "CUI was found in {}, in the same loop.",
}
FOUND_HERE = {
    Cause.LOCAL_ATTACK_IN_LOOP: "Local attack was found in it, and there may be more.",
    Cause.CUI_IN_LOOP: "CUI was found in it, and may have begun only lately.",
}
RECORD_SCAN = (
    "Search wherever attack is likely, and not only at the CMLs. Record the technique, and give "
    "any thin spot a CML of its own."
)
IDLE = "It is idle."
CMLS = "Read these CMLs, shortest life first: "
RECORD_READINGS = "Set up CMLs, and record their readings."
RECORD_LOSS = "Record the deepest external loss, even if it is 0."
SHORT_FOR_A_PREDICTED_WALL = (
    "The damage is only predicted. If it is found, this will not hold the target, and a repair or "
    "a review follows; if it is not, the measurement lowers the DF."
)
SHORT_FOR_A_MEASURED_WALL = (
    "Its grade alone will not hold the target: the DF falls once its measurements are recorded."
)
SHORT_FOR_CRACKING = (
    "Even if it finds nothing, this will not hold the target until the next inspection, and a "
    "review of the susceptibility follows."
)
_LESS_CONSEQUENCE = "Improve detection, isolation or mitigation, or cut the inventory."
# What to do, for the tasks that are no inspection
SCOPES = {
    Cause.UNFIT: "Assess its fitness for service now: it has unrepaired cracks, or a wall at its "
    "minimum.",
    Cause.THIN_AREA: "Assess its fitness for service now: it has a thin area that Level 1 does "
    "not accept.",
    Cause.RETIREMENT: "Repair, replace or rerate it: at the rate in use, the measured wall "
    "reaches its required thickness by this day.",
    Cause.TOO_THIN_FOR_TARGET: "Repair or replace it: from this day its measured wall is so thin "
    "that no inspection holds the DF under its target.",
    Cause.ONE_READING: "Confirm the one measurement on which its repair rests, and the wall that "
    "it had when new.",
    Cause.ASSUMED_MINIMUM: "Work out its minimum thickness, and give it as t_min_mm: its repair "
    "rests on an assumed one.",
    Cause.NOT_INSPECTABLE: "Have a specialist review it: inspection does not lower the DF that "
    "takes it to its target.",
    Cause.INSPECTED_IN_VAIN: "Review it: it is at its target, and has been inspected as often as "
    "the plan allows. Record what was measured, or review its rate or susceptibility.",
    Cause.OVER_TARGET_WHEN_NEW: "Review its design, its consequence or its target: even a new part "
    "would be at or near that target.",
    Cause.DRIVEN_BY_CONSEQUENCE: "Its risk comes from its consequence, not from damage. "
    + _LESS_CONSEQUENCE,
    Cause.CONSEQUENCE_TARGET: f"Its consequence is at or over the target. {_LESS_CONSEQUENCE}",
    Cause.LEAKED: "It has leaked, and no repair is on record. Repair it now, and record that.",
    Cause.REPAIR_EXPIRY: "Make the repair permanent, or replace the part: its temporary repair "
    "expires on this day.",
}
# Each completes "It is there because ..."
CAUSES: dict[str, str] = {
    Cause.TARGET: "the item reaches its target, and this work lowers it the most",
    Cause.FOLLOW_UP: "the inspection before it does not hold the target",
    Cause.LIFE_FRACTION: "life_fraction of the wall's shortest remaining life has then passed",
    Cause.THICKNESS_MARGIN: "the wall comes within thickness_margin_mm of its required thickness",
    Cause.NEW_READINGS: "the readings before it restart the DF, which then reaches the target",
    Cause.LONGEST_INTERVAL: "the longest interval since it was last examined runs out",
    Cause.EXTERNAL_VISUAL: "the code's interval for an external visual examination runs out",
    Cause.TANK_FLOOR: "API 653's longest interval for a tank floor runs out",
    Cause.LEGAL_DATE: "the law requires an examination",
    Cause.UNFIT: "a record shows damage that only a fitness-for-service assessment can accept",
    Cause.THIN_AREA: "a thin area does not pass API 579 Level 1",
    Cause.RETIREMENT: "the measured wall reaches its required thickness",
    Cause.TOO_THIN_FOR_TARGET: "the measured wall is too thin for inspection to hold the target",
    Cause.ONE_READING: "a repair rests on a single measurement",
    Cause.ASSUMED_MINIMUM: "a repair rests on an assumed minimum thickness",
    Cause.NOT_INSPECTABLE: "the target is reached by a DF that inspection does not lower",
    Cause.INSPECTED_IN_VAIN: "the target is reached, and no further inspection can hold it",
    Cause.OVER_TARGET_WHEN_NEW: "the target is under twice the DF of a new part",
    Cause.DRIVEN_BY_CONSEQUENCE: "the target is reached with no DF over min_df",
    Cause.CONSEQUENCE_TARGET: "the consequence is at or over its own target",
    Cause.FAILED_TO_OPEN: "it failed to open, and no work is on record since",
    Cause.FAILED_INTERVAL: "it has failed to open after an interval this long",
    Cause.DNV_LIMIT: "its PoF by DNV-RP-G101 reaches its limit",
    Cause.DNV_REFERRAL: "DNV-RP-G101 has no model for it",
    Cause.LEAKED: "it has leaked, and no repair is on record since",
    Cause.LEAK_IN_LOOP: "another part of its loop has leaked by this mechanism since its last look",
    Cause.DECLARED_LOCAL: "its thinning is declared local, and an unseen spot could take its wall",
    Cause.LOCAL_ATTACK_IN_LOOP: "its loop shows local attack, and a spot could take its wall",
    Cause.SAMPLE_SCAN: "only a scan of some parts can show that its loop thins evenly",
    Cause.RISEN_RATE: "its loop's rate has risen since it was last read",
    Cause.HIDDEN_CUI: "CUI that began after its last inspection could take its wall",
    Cause.CUI_IN_LOOP: "its loop shows CUI, which could take its wall unseen",
    Cause.REPAIR_EXPIRY: "its temporary repair expires",
    Cause.NO_LOSS_ALLOWED: "its wall is accepted as it is, and a year may show further loss",
    Cause.MONITORING: "its fitness-for-service assessment asks for it, by monitor_years",
}
# Each follows "Due by ...;"
TIMINGS: dict[str, str] = {
    Timing.DUE: "planned for that last day",
    Timing.OVERDUE: "planned for today",
    Timing.MIN_GAP: "min_gap_years since the inspection before it allows no sooner day",
    Timing.TURNAROUND: "planned for the last turnaround before then",
    Timing.PACKAGE: "brought forward to other work on its equipment, within package_window_years",
    Timing.BUDGET: "put off, since no earlier year's budget has money for it",
    Timing.DEFERRAL: "put off by a deferral in the decisions table",
}


def _in_words(text: str) -> str:
    """Return the text with each technique's code, such as UT_SCAN>=50, spelt out."""
    names = mapping("annex_2f/techniques", "name")

    def spelt(found: re.Match[str]) -> str:
        code, test, coverage_pct = found.groups()
        if code not in names:
            return found[0]
        if coverage_pct in (None, "0"):
            return f"{names[code]}"
        over = "over " if test == ">" else ""
        return f"{names[code]} of {over}{coverage_pct} %"

    return re.sub(r"\b([A-Z_]{2,})(?:(>=?)(\d+))?", spelt, text)


def _work(scope: Scope) -> str:
    """Return the technique, and how much it must cover."""
    if not scope.coverage_pct:
        share = ""
    elif scope.test == ">":
        share = f"over {scope.coverage_pct:g} % of "
    elif scope.coverage_pct == 100:
        share = "100 % of "
    else:
        share = f"at least {scope.coverage_pct:g} % of "
    return f"{_in_words(scope.technique)} on {share}{_COVERAGE_OF.get(scope.of, scope.of)}"


def _sentence(scope: Scope, scopes: tuple[Scope, ...]) -> str:
    """Return the whole of a scope in words. That of a tank bottom adds its product side's."""
    enters = scope.access == "intrusive"
    if scope.mechanism in _UNDER_INSULATION:
        where = "With the insulation off" if enters else "With the insulation on"
    else:
        where = "From inside" if enters else "From outside"
    text = f"{where}: {_work(scope)}."
    if scope.also:
        text += f" Also: {_in_words(scope.also)}."
    if scope.follow_up:
        text += f" Follow up: {scope.follow_up}."
    if scope.mechanism == BOTTOM:
        for other in scopes:
            if other.mechanism == PRODUCT_SIDE and other.grade == scope.grade:
                return f"{text} Product side: {_work(other)} ({_in_words(other.also)})."
    return text


def _coverage_to_ask_pct(scope: Scope) -> float:
    margin_pct = _OVER_BY_PCT if scope.test == ">" else 0.0
    return min(scope.coverage_pct + margin_pct, 100.0)


@lru_cache(maxsize=4)
def scope_texts(scopes: tuple[Scope, ...]) -> pl.DataFrame:
    """Return the first scope of each table, grade and access, with its `work` in words."""
    rows = (
        {
            "scope_table": scope.mechanism,
            "effectiveness": scope.grade,
            "access": scope.access,
            "technique": scope.technique,
            "coverage_pct": _coverage_to_ask_pct(scope),
            "work": _sentence(scope, scopes),
        }
        for scope in scopes
    )
    keys = ["scope_table", "effectiveness", "access"]
    return pl.DataFrame(rows).unique(keys, keep="first", maintain_order=True)
