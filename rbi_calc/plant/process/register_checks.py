"""Where the register and the process samples tell different stories."""

from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, given
from rbi_calc.plant.process.conditions import TEMPERATURE, usable_samples

_HARSHER = (
    "h2_partial_pressure_mpa",
    "h2s_ppm",
    "h2s_mol_pct",
    "caustic_pct",
    "chloride_ppm",
    "sulfur_pct",
    "co2_mol_pct",
)
_FAR_C = 25


def overruled_register(
    components: pl.DataFrame, process: pl.DataFrame, as_of: date
) -> list[pl.Expr]:
    """Return flags for the register's values that dated samples replace but come nowhere near.

    They are for the components of `shutdowns.operation_of`.
    """
    samples = usable_samples(process, as_of).filter(given("date"))
    flags = []
    for name in (n for n in (TEMPERATURE, *_HARSHER) if n in samples and components[n].count()):
        ends = [pl.col(name).min().alias("low"), pl.col(name).max().alias("high")]
        seen = [
            components[[owner]].join(
                rows.group_by(owner).agg(ends), on=owner, how="left", maintain_order="left"
            )
            for owner, rows in ((KEY, samples), ("loop_id", samples.filter(~given(KEY))))
        ]
        low, high = (pl.coalesce(pl.lit(one[end]) for one in seen) for end in ("low", "high"))
        stated = pl.lit(components[name])
        far = (
            (stated > high + _FAR_C) | (stated < low - _FAR_C)
            if name == TEMPERATURE
            else stated > 2 * high
        )
        message = (
            f"The register's {name} is far from every process sample, and only the samples are "
            "used. If the part has run at the register's value, add that to process with its date."
        )
        flags.append(
            findings.warning(
                "register_overruled", far & ~pl.col("runs_by_register"), message, name, ""
            )
        )
    return flags
