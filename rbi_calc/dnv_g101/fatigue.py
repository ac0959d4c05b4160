"""The go or no-go check for high-frequency fatigue of welds, Appendix B."""

import polars as pl

from rbi_calc.dnv_g101.model import NEGLIGIBLE, Degradation, refer, susceptibility
from rbi_calc.dnv_g101.options import Dnv
from rbi_calc.expressions import blank, either, factor, given, positive, surely
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.tables import mapping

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
                    ~fails & (blank("weld_adequate") | ~measured),
                    "the fatigue check needs both weld_adequate and stress_range_mpa",
                )
            ),
        )
    )


_VIBRATES = pl.any_horizontal(
    *map(given, ("stress_range_mpa", "weld_adequate", "shaking", "cyclic_source")),
    positive("fatigue_failures"),
)
FATIGUE = Degradation("fatigue", "B.5", _VIBRATES, _go_no_go)
