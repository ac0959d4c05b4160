"""Fatigue of welds, Appendix B: go or no go for vibration, and an S-N sum for slow cycles."""

import polars as pl

from rbi_calc.dnv_g101.model import NEGLIGIBLE, Degradation, refer, susceptibility
from rbi_calc.expressions import blank, either, factor, given, positive, surely
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.dnv import Dnv

_REFERENCE_WALL_MM = 25  # DNV-RP-C203; a thicker wall is weaker


def _of_sn_curve(column: str) -> pl.Expr:
    """Return a column of DNV-RP-C203's Table 2-1 for the row's `sn_class`."""
    return factor("sn_class", mapping("dnv/c203_table_2_1", column))


def _thickness_factor() -> pl.Expr:
    """Return (wall / 25 mm)^k, which is at least 1."""
    wall_ratio = (pl.col("thickness_mm") / _REFERENCE_WALL_MM).clip(1)
    return wall_ratio ** _of_sn_curve("thickness_exponent")


def _with_weld(rows: pl.DataFrame, is_used: pl.Expr | None = None) -> pl.DataFrame:
    """Fill a blank `sn_class` and `stress_concentration`, with findings where they are used."""
    return rows.with_columns(
        assumed("sn_class", "W3, the weakest", is_used),
        pl.col("sn_class").fill_null("W3"),
        *defaults("stress_concentration", when=is_used),
    )


def _go_no_go(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add a PoF of 1 for a poor weld, or a stress range at its limit for 1e7 cycles (B.5)."""
    is_measured = given("stress_range_mpa")
    limit_mpa = _of_sn_curve("stress_range_1e7_mpa") / _thickness_factor()
    rows = _with_weld(rows, is_measured).with_columns(stress_limit_mpa=limit_mpa)

    at_weld_mpa = pl.col("stress_range_mpa") * pl.col("stress_concentration")
    fails = surely(~pl.col("weld_adequate")) | surely(at_weld_mpa >= pl.col("stress_limit_mpa"))
    has_bad_signs = positive("fatigue_failures") | surely(pl.col("shaking") == "severe")
    return rows.with_columns(
        *susceptibility(either(fails, 1.0, NEGLIGIBLE), "A-4"),
        refer(
            (
                ~fails & has_bad_signs,
                "it has failed by fatigue or shakes severely, which the simple check cannot clear",
            ),
            (
                ~fails & (blank("weld_adequate") | ~is_measured),
                "the fatigue check needs both weld_adequate and stress_range_mpa",
            ),
        ),
    )


_VIBRATES = pl.any_horizontal(
    *map(given, ("stress_range_mpa", "weld_adequate", "shaking", "cyclic_source")),
    positive("fatigue_failures"),
)
FATIGUE = Degradation("fatigue", "B.5", _VIBRATES, _go_no_go)


def _slow_cycles(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add Miner's sum per year (B.2.3), on the two-slope curves of DNV-RP-C203.

    log N = log a - m log(stress range)
    """
    at_weld_mpa = pl.col("slow_stress_range_mpa") * pl.col("stress_concentration")
    log_range = (at_weld_mpa * _thickness_factor()).log10()
    log_cycles = pl.max_horizontal(
        _of_sn_curve("log_a1") - _of_sn_curve("m1") * log_range,
        _of_sn_curve("log_a2") - _of_sn_curve("m2") * log_range,
    )
    return _with_weld(rows).with_columns(
        refer(
            (
                blank("slow_cycles_per_year") | blank("slow_stress_range_mpa"),
                "it needs both slow_stress_range_mpa and slow_cycles_per_year",
            )
        ),
        model=pl.lit("rate"),
        distribution=pl.lit("lognormal"),
        hole_table=pl.lit("A-4"),
        start_date="service_start_date",
        fatigue_damage_per_year=pl.col("slow_cycles_per_year") / 10**log_cycles,
    )


_SWAYS = positive("slow_stress_range_mpa") | positive("slow_cycles_per_year")
SLOW_FATIGUE = Degradation("low_frequency_fatigue", "B.2.3", _SWAYS, _slow_cycles)
