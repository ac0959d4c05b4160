"""Mechanical fatigue of piping: section 24 of the 3rd edition (other-damage.md)."""

import math

SHAKING_DF = {None: 1, "minor": 1, "moderate": 50, "severe": 500}  # D_AS
SOURCE_DF = {None: 1, "high_dp_valve": 10, "prv_chatter": 25, "reciprocating": 50}  # D_CF
CORRECTION_FACTOR = {None: 2, "experience": 0.2, "engineering_analysis": 0.002}  # F_CA
CONDITION_FACTOR = {None: 2, "good": 1, "bad_supports": 2, "bad_gussets": 2}  # F_CP
JOINT_FACTOR = {  # F_JB
    None: 2,
    "threaded": 2,
    "socket_weld": 2,
    "saddle_on": 2,
    "saddle_in": 1,
    "tee": 0.2,
    "weldolet": 0.2,
    "sweepolet": 0.02,
}
LARGE_BRANCH_FACTOR = 0.02  # F_BD


def failures_df(failures):
    """Return D_PF."""
    if failures > 1:
        return 500
    return 50 if failures == 1 else 1


def duration_factor(weeks):
    """Return F_AS: the longer a pipe has stood its shaking, the less that counts."""
    if weeks <= 2:
        return 1
    return 0.2 if weeks <= 13 else 0.02


def complexity_factor(fittings):
    """Return F_PC."""
    if fittings <= 5:
        return 0.5
    return 1 if fittings <= 10 else 2


def damage_factor(item):
    """Return the DF of piping with an earlier failure, shaking or a cyclic source."""
    failures = item.get("fatigue_failures", 0)
    has_cause = failures > 0 or "shaking" in item or "cyclic_source" in item
    if not (item["component_type"].startswith("PIPE") and has_cause):
        return None
    base_df = max(
        failures_df(failures),
        SHAKING_DF[item.get("shaking")] * duration_factor(item.get("shaking_weeks", 0)),
        SOURCE_DF[item.get("cyclic_source")],
    )
    df = (
        base_df
        * CORRECTION_FACTOR[item.get("fatigue_correction")]
        * complexity_factor(item.get("fittings_count", math.inf))
        * CONDITION_FACTOR[item.get("pipe_condition")]
        * JOINT_FACTOR[item.get("joint_type")]
        * (LARGE_BRANCH_FACTOR if item.get("branch_over_nps2") else 1)
    )
    return {"df": df}
