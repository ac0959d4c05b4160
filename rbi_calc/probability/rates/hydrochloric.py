"""Hydrochloric acid, 2.B.2."""

import polars as pl

from rbi_calc.expressions import blank, either, given, positive, possibly, surely, yes
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.lookup.tables import table
from rbi_calc.plant.environment import WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, TEMPERATURE, RateModel

_PH = pl.col("ph")
_CHLORIDE = pl.col("chloride_ppm")
# Sour water that is this acid or this salty corrodes as HCl does.
SOUR_WATER_IS_HCL = surely(_PH < 4.5) | (possibly(_PH <= 7) & surely(_CHLORIDE >= 50))


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    pairs = table("annex_2b/hcl_ph_from_chloride").rows()
    ph_from_chloride = pl.coalesce(
        *(
            pl.when(most > _CHLORIDE).then(ph) if most == 1 else pl.when(most >= _CHLORIDE).then(ph)
            for most, ph in pairs
        ),
        pl.when(given("chloride_ppm")).then(0.5),
    )
    chloride_from_ph = pl.coalesce(
        *(pl.when(ph <= _PH).then(most) for most, ph in pairs),
        pl.when(given("ph")).then(pairs[-1][0]),
    )
    components = interpolate(
        components,
        "annex_2b/hcl_steel",
        "steel_mpy",
        {"ph": Axis(pl.coalesce(_PH, ph_from_chloride), below="ph"), "temperature_f": TEMPERATURE},
        {"group": GROUP},
    )
    oxidants = pl.when(GROUP.is_in(["alloy_b2", "alloy_400"])).then(
        either(yes("oxygen_present"), "yes", "no")
    )
    components = interpolate(
        components,
        "annex_2b/hcl_alloy",
        "alloy_mpy",
        {
            "chloride_wt_pct": Axis(
                pl.coalesce(_CHLORIDE, chloride_from_ph) / 10_000, above="chloride_ppm"
            ),
            "temperature_f": TEMPERATURE,
        },
        {"group": GROUP, "oxygen": oxidants.fill_null("any")},
    )
    return components.with_columns(rate_mpy=pl.coalesce("steel_mpy", "alloy_mpy")).with_columns(
        WATER_GUESS, *worst_case("ph", when=blank("chloride_ppm")), rate_mm_y=IN_MM_Y, is_local=True
    )


HCL = RateModel(
    "hcl",
    "hydrochloric acid corrosion",
    "2.B.2",
    {
        "free water is present": pl.col("has_water"),
        "it holds HCl below pH 7, or is sour and acid or salty": (
            yes("hcl_present") & possibly(_PH < 7)
        )
        | (positive("h2s_ppm") & SOUR_WATER_IS_HCL),
    },
    (*WATER_NEEDS, "ph", "chloride_ppm", "oxygen_present"),
    _rate,
)
