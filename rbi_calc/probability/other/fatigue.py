"""Mechanical fatigue of piping, section 24 of the 3rd edition."""

import polars as pl

from rbi_calc.expressions import either, factor, given, positive, yes
from rbi_calc.findings import warning
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism

_SHAKING = {"minor": 1.0, "moderate": 50.0, "severe": 500.0}
_SOURCE = {"high_dp_valve": 10.0, "prv_chatter": 25.0, "reciprocating": 50.0}
_CORRECTION = {"experience": 0.2, "engineering_analysis": 0.002}
_CONDITION = {"good": 1.0, "bad_supports": 2.0, "bad_gussets": 2.0}
_JOINT = {
    "threaded": 2.0,
    "socket_weld": 2.0,
    "saddle_on": 2.0,
    "saddle_in": 1.0,
    "tee": 0.2,
    "weldolet": 0.2,
    "sweepolet": 0.02,
}
_VIBRATES = positive("fatigue_failures") | given("shaking") | given("cyclic_source")


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    failures = pl.col("fatigue_failures")
    weeks = pl.col("shaking_weeks")
    fittings = pl.col("fittings_count")
    from_failures = pl.when(failures > 1).then(500.0).when(failures == 1).then(50.0).otherwise(1.0)
    endured = pl.when(weeks > 13).then(0.02).when(weeks > 2).then(0.2).otherwise(1.0)
    return components.with_columns(
        *worst_case("fittings_count", "pipe_condition", "joint_type"),
        *worst_case("shaking_weeks", when=pl.col("shaking") != "minor"),
        base_df=pl.max_horizontal(
            from_failures, factor("shaking", _SHAKING) * endured, factor("cyclic_source", _SOURCE)
        ),
        f_ca=factor("fatigue_correction", _CORRECTION).fill_null(2.0),
        f_pc=pl.when(fittings <= 5).then(0.5).when(fittings <= 10).then(1.0).otherwise(2.0),
        f_cp=factor("pipe_condition", _CONDITION).fill_null(2.0),
        f_jb=factor("joint_type", _JOINT).fill_null(2.0),
        f_bd=either(yes("branch_over_nps2"), 0.02, 1.0),
    ).with_columns(
        fixed_df=pl.col("base_df")
        * pl.col("f_ca")
        * pl.col("f_pc")
        * pl.col("f_cp")
        * pl.col("f_jb")
        * pl.col("f_bd")
    )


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
    remarks=(
        warning(
            "not_covered",
            _VIBRATES,
            "API RP 581 covers fatigue of piping only, so there is no DF. If a specialist sees a "
            "threat, give fatigue_df.",
            "component_type",
        ),
    ),
    steps=dict.fromkeys(("base_df", "f_ca", "f_pc", "f_cp", "f_jb", "f_bd"), "section 24"),
)
