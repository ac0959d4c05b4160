"""Wall and diameter from NPS and schedule, by the ASME B36.10 and B36.19 tables of `fluids`."""

import re

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.findings import flag

_SIZES = ("thickness_mm", "outside_diameter_mm", "inside_diameter_mm")
_SCHEDULE = re.compile(r"(?:SCHEDULE|SCHED|SCH|S)?[\s.-]*(\d+S?|STD|XS|XXS)")
_STATED_WALL = re.compile(r"(\d*\.\d+)\s*(?:\"|IN\b).*WALL")


def _size(nps: float, schedule: str | None) -> tuple[float | None, float | None]:
    from fluids.piping import nearest_pipe

    def tabulated(name: str) -> tuple[float | None, float | None]:
        try:
            _, _, outside_m, wall_m = nearest_pipe(NPS=nps, schedule=name)  # type: ignore[arg-type]
        except ValueError:
            return None, None
        return round(wall_m * 1000, 6), round(outside_m * 1000, 6)

    text = (schedule or "").upper()
    stated, named = _STATED_WALL.match(text), _SCHEDULE.fullmatch(text)
    wall = float(stated[1]) * 25.4 if stated else tabulated(named[1])[0] if named else None
    return wall, tabulated("STD")[1]


def fill_pipe_sizes(components: pl.DataFrame) -> pl.DataFrame:
    if "nps" not in components or "schedule" not in components:
        return components
    pairs = components.select("nps", "schedule").filter(pl.col("nps").is_finite()).unique().rows()
    sizes = pl.DataFrame(
        [(*pair, *_size(*pair)) for pair in pairs],
        schema={
            "nps": pl.Float64,
            "schedule": pl.String,
            "_wall": pl.Float64,
            "_outside": pl.Float64,
        },
        orient="row",
    )
    return (
        components.with_columns(
            pl.lit(None, pl.Float64).alias(name) for name in _SIZES if name not in components
        )
        .join(sizes, on=["nps", "schedule"], how="left", nulls_equal=True, maintain_order="left")
        .with_columns(
            flag(
                "error",
                "unknown_schedule",
                blank("thickness_mm") & blank("_wall") & given("schedule"),
                "There is no steel pipe of this NPS and schedule. "
                "Correct them, or give the wall thickness.",
                "schedule",
            ),
            thickness_mm=pl.coalesce("thickness_mm", "_wall"),
            outside_diameter_mm=pl.coalesce(
                "outside_diameter_mm", pl.when(blank("inside_diameter_mm")).then("_outside")
            ),
        )
        .drop("_wall", "_outside")
    )
