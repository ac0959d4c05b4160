"""Mechanical fatigue of piping, section 24 of the 3rd edition.

DF = max(D_PF, D_AS x F_AS, D_CF) x F_CA x F_PC x F_CP x F_JB x F_BD
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, either, factor, given, positive, step, with_steps, yes
from rbi_calc.findings.catalogue.other_damage import FATIGUE_OF_PIPING_ONLY
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism

_FAILURES = pl.col("fatigue_failures")
_WEEKS = pl.col("shaking_weeks")
_FITTINGS = pl.col("fittings_count")

# The terms of section 24: previous failures, shaking and how long it has lasted, cyclic forces
_D_PF = pl.when(_FAILURES > 1).then(500.0).when(_FAILURES == 1).then(50.0).otherwise(1.0)
_D_AS = factor("shaking", {"minor": 1.0, "moderate": 50.0, "severe": 500.0})
_F_AS = pl.when(_WEEKS > 13).then(0.02).when(_WEEKS > 2).then(0.2).otherwise(1.0)
_D_CF = factor("cyclic_source", {"high_dp_valve": 10.0, "prv_chatter": 25.0, "reciprocating": 50.0})

# Its factors: corrective action, pipe complexity, pipe condition, joint type, branch diameter
_F_CA = factor("fatigue_correction", {"experience": 0.2, "engineering_analysis": 0.002})
_F_PC = pl.when(_FITTINGS <= 5).then(0.5).when(_FITTINGS <= 10).then(1.0).otherwise(2.0)
_F_CP = factor("pipe_condition", {"good": 1.0, "bad_supports": 2.0, "bad_gussets": 2.0})
_F_JB = factor(
    "joint_type",
    {
        "threaded": 2.0,
        "socket_weld": 2.0,
        "saddle_on": 2.0,
        "saddle_in": 1.0,
        "tee": 0.2,
        "weldolet": 0.2,
        "sweepolet": 0.02,
    },
)
_F_BD = either(yes("branch_over_nps2"), 0.02, 1.0)
_WORST_FACTOR = 2.0  # for a blank

_VIBRATES = positive("fatigue_failures") | given("shaking") | given("cyclic_source")


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    return with_steps(components, *_steps())


@cache
def _steps() -> list[Step]:
    df = pl.col("base_df")
    for name in ("f_ca", "f_pc", "f_cp", "f_jb", "f_bd"):
        df = df * pl.col(name)
    return [
        step(
            *worst_case("fittings_count", "pipe_condition", "joint_type"),
            *worst_case("shaking_weeks", when=pl.col("shaking") != "minor"),
            base_df=pl.max_horizontal(_D_PF, _D_AS * _F_AS, _D_CF),
            f_ca=_F_CA.fill_null(_WORST_FACTOR),
            f_pc=_F_PC,
            f_cp=_F_CP.fill_null(_WORST_FACTOR),
            f_jb=_F_JB.fill_null(_WORST_FACTOR),
            f_bd=_F_BD,
        ),
        step(fixed_df=df),
    ]


FATIGUE = Mechanism(
    name="fatigue",
    title="piping fatigue",
    clause="Part 2, section 24 (3rd edition)",
    group="fatigue",
    screen={
        "it is piping": pl.col("is_pipe"),
        "it has failed by fatigue, shakes or has a cyclic source": _VIBRATES,
    },
    needs=(
        "fatigue_failures",
        "shaking",
        "shaking_weeks",
        "cyclic_source",
        "fatigue_correction",
        "fittings_count",
        "pipe_condition",
        "joint_type",
        "branch_over_nps2",
    ),
    prepare=_prepare,
    curve=CONSTANT,
    remarks=(FATIGUE_OF_PIPING_ONLY.where(_VIBRATES, "component_type"),),
    steps=dict.fromkeys(("base_df", "f_ca", "f_pc", "f_cp", "f_jb", "f_bd"), "section 24"),
)
