"""Simulated thickness surveys, and how well the statistical rates do on them. Prints a table."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from rbi_calc import Assessment, assess

AS_OF = date(2026, 12, 1)
_DAYS_PER_YEAR = 365.25
_CMLS_PER_COMPONENT = 3
_HOT_SPOT_SHARE = 0.02  # of the CMLs
_HOT_SPOT_MULTIPLES = (6, 15)  # of the loop's median rate
_MISTAKE_SHARE = 0.01  # of the readings
_MISTAKE_MM = (1.5, 3)
_MOST_WALL_LOST = 0.7  # as a share, by the last survey
_HOT_SPOT_KEPT_AT = 0.7  # p95 must reach this share of a hot spot's true rate


@dataclass(frozen=True)
class World:
    """A simulated plant. Rates are in mm/y. A spread is the standard deviation of a logarithm."""

    loops: int = 120
    cmls: int = 30  # in each loop, three to a component
    rate: float = 0.04  # the median
    loop_spread: float = 0.4
    spread: float = 0.6
    noise_mm: tuple[float, float] = (0.12, 0.35)
    bias_mm: float = 0.2
    wall_sd: float = 0.04  # of the original wall, as a share of the furnished one
    wall_excess: float = 0.0
    years_before: tuple[float, float] = (0, 15)  # from the start of service to the first survey
    later_factor: float = 1.0  # multiplies the rate from the middle of the surveys on
    unlike_factor: float = 1.0  # multiplies that of a third of the components


WORLDS = {
    "As the model assumes": World(),
    "No survey bias": World(bias_mm=0),
    "Careful gauging": World(noise_mm=(0.04, 0.12), bias_mm=0.06),
    "Careful gauging, and hardly any loss": World(noise_mm=(0.06, 0.14), bias_mm=0.06, rate=0.004),
    "Careful gauging, but biased surveys": World(noise_mm=(0.04, 0.12)),
    "Careful gauging of six CMLs": World(loops=500, cmls=6, noise_mm=(0.04, 0.12), bias_mm=0.06),
    "Loops all alike, surveyed from new": World(loop_spread=0, spread=0.8, years_before=(0, 0)),
    "Walls 8 % over the furnished one": World(wall_excess=0.08),
    "Five times the rate": World(rate=0.2),
    "A quarter of the rate": World(rate=0.01),
    "Five times the rate, which doubles midway": World(rate=0.2, later_factor=2),
    "The rate doubles midway": World(later_factor=2),
    "A third of each loop is 5 times faster": World(unlike_factor=5),
    "A single CML": World(loops=2000, cmls=1),
}


def simulate(world: World, seed: int) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Return the register, the readings, and each CML's true rate of today."""
    draw = np.random.default_rng(seed)
    register = []
    readings = []
    truth = []
    for loop in range(world.loops):
        first_survey = draw.uniform(*world.years_before)
        gaps = draw.uniform(2, 4, size=draw.integers(1, 5))
        years = first_survey + np.r_[0, np.cumsum(gaps)]  # in service, at each survey
        start = AS_OF - timedelta(days=round(years[-1] * _DAYS_PER_YEAR) + 30)
        wall = draw.choice([10.0, 12.7, 16.0, 20.0])
        noise = draw.uniform(*world.noise_mm)
        median = world.rate * draw.lognormal(0, world.loop_spread)
        bias = draw.normal(0, world.bias_mm, len(years))
        middle = years[[0, -1]].mean()
        exposure = years + (world.later_factor - 1) * np.maximum(years - middle, 0)
        for cml in range(world.cmls):
            component = cml // _CMLS_PER_COMPONENT
            tag = f"{loop}-{component}"
            is_hot = draw.random() < _HOT_SPOT_SHARE
            if is_hot:
                rate = median * draw.uniform(*_HOT_SPOT_MULTIPLES)
            else:
                rate = median * draw.lognormal(0, world.spread)
            if component % 3 == 0:
                rate *= world.unlike_factor
            rate = min(rate, _MOST_WALL_LOST * wall / max(exposure[-1], 1))
            is_mistaken = draw.random(len(years)) < _MISTAKE_SHARE
            mistake_mm = draw.choice([-1, 1]) * draw.uniform(*_MISTAKE_MM)
            slips = np.where(is_mistaken, mistake_mm, 0.0)
            new = wall * (1 + draw.normal(world.wall_excess, world.wall_sd))
            walls = new - rate * exposure + bias + draw.normal(0, noise, len(years)) + slips
            readings += [
                (tag, str(cml), start + timedelta(days=round(year * _DAYS_PER_YEAR)), max(mm, 0.1))
                for year, mm in zip(years, walls, strict=True)
            ]
            truth.append((tag, str(cml), rate * world.later_factor, is_hot))
            if cml % _CMLS_PER_COMPONENT == 0:
                register.append((tag, f"L{loop}", start, wall))
    names = ["component_id", "loop_id", "service_start_date", "thickness_mm"]
    components = pl.DataFrame(register, names, orient="row").with_columns(
        component_type=pl.lit("PIPE-8"),
        material=pl.lit("carbon_steel"),
        t_min_mm=pl.col("thickness_mm") * 0.8,
        allowable_stress_mpa=138.0,
        yield_strength_mpa=240.0,
        tensile_strength_mpa=415.0,
        operating_temperature_c=50.0,
        driver=pl.lit("none"),
    )
    return (
        components,
        pl.DataFrame(readings, ["component_id", "cml_id", "date", "thickness_mm"], orient="row"),
        pl.DataFrame(truth, ["component_id", "cml_id", "true", "is_hot"], orient="row"),
    )


def scores(result: Assessment, truth: pl.DataFrame) -> dict[str, float]:
    """Return how well the statistical rates match the true ones.

    `error` is the median rate's mean error, divided by the long-term rate's. `inside` and `above`
    are the shares of true rates from p05 to p95, and over p95. `hot` is the share of hot spots
    whose p95 comes near their true rate.
    """
    true = pl.col("true")
    high = pl.col("rate_p95_mm_y")
    code = pl.col("long_term_rate_mm_y").clip(0).fill_null(0)
    return (
        result.cmls.join(truth, on=["component_id", "cml_id"])
        .select(
            error=(pl.col("rate_p50_mm_y") - true).abs().mean() / (code - true).abs().mean(),
            inside=true.is_between("rate_p05_mm_y", high).mean(),
            above=(true > high).mean(),
            hot=(high >= _HOT_SPOT_KEPT_AT * true).filter("is_hot").mean(),
        )
        .row(0, named=True)
    )


def main() -> None:
    """Print a row of scores for each simulated plant."""
    print(
        "| Simulated plant | Error, over the long-term rate's | Inside p05 to p95 | Above p95 | "
        "Hot spots kept |"
    )
    print("| --- " * 5 + "|")
    for name, world in WORLDS.items():
        components, readings, truth = simulate(replace(world, loops=3 * world.loops), seed=18)
        found = scores(assess(components, readings=readings, as_of=AS_OF, outlook=True), truth)
        shares = " | ".join(f"{found[score]:.0%}" for score in ("inside", "above", "hot"))
        print(f"| {name} | {found['error']:.2f} | {shares} |")


if __name__ == "__main__":
    main()
