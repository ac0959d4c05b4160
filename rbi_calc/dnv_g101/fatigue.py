"""Fatigue of welds, Appendix B: go or no go for vibration, and an S-N sum for slow cycles."""

import polars as pl

from rbi_calc.dnv_g101.model import NEGLIGIBLE, Degradation, refer, susceptibility
from rbi_calc.expressions import blank, either, factor, given, positive, surely
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.dnv import Dnv

_REFERENCE_WALL_MM = 25


def _go_no_go(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    limit, exponent = (
        factor("sn_class", mapping("dnv/c203_table_2_1", name))
        for name in ("stress_range_1e7_mpa", "thickness_exponent")
    )
    too_high = pl.col("stress_range_mpa") * pl.col("stress_concentration") >= pl.col(
        "stress_limit_mpa"
    )
    fails = surely(~pl.col("weld_adequate")) | surely(too_high)
    measured = given("stress_range_mpa")
    return (
        rows.with_columns(
            assumed("sn_class", "W3, the weakest", measured),
            pl.col("sn_class").fill_null("W3"),
            *defaults("stress_concentration", when=measured),
        )
        .with_columns(
            stress_limit_mpa=limit
            / (pl.col("thickness_mm") / _REFERENCE_WALL_MM).clip(1) ** exponent
        )
        .with_columns(
            *susceptibility(either(fails, 1.0, NEGLIGIBLE), "A-4"),
            refer(
                (
                    ~fails & (positive("fatigue_failures") | surely(pl.col("shaking") == "severe")),
                    "it has failed by fatigue or shakes severely, which the simple check cannot "
                    "clear",
                ),
                (
                    ~fails & (blank("weld_adequate") | ~measured),
                    "the fatigue check needs both weld_adequate and stress_range_mpa",
                ),
            ),
        )
    )


_VIBRATES = pl.any_horizontal(
    *map(given, ("stress_range_mpa", "weld_adequate", "shaking", "cyclic_source")),
    positive("fatigue_failures"),
)
FATIGUE = Degradation("fatigue", "B.5", _VIBRATES, _go_no_go)


def _slow_cycles(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """B.2.3, by the two-slope curves of DNV-RP-C203: log N = log a - m log(stress range)."""
    m1, log_a1, m2, log_a2, exponent = (
        factor("sn_class", mapping("dnv/c203_table_2_1", name))
        for name in ("m1", "log_a1", "m2", "log_a2", "thickness_exponent")
    )
    thick = (pl.col("thickness_mm") / _REFERENCE_WALL_MM).clip(1) ** exponent
    log_range = (pl.col("slow_stress_range_mpa") * pl.col("stress_concentration") * thick).log10()
    log_cycles = pl.max_horizontal(log_a1 - m1 * log_range, log_a2 - m2 * log_range)
    return rows.with_columns(
        assumed("sn_class", "W3, the weakest"),
        pl.col("sn_class").fill_null("W3"),
        *defaults("stress_concentration"),
    ).with_columns(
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
