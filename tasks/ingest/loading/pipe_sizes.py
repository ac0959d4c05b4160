"""Wall and diameter from size and schedule, by the ASME B36.10 and B36.19 tables of `fluids`."""

import re
from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given, surely
from rbi_calc.findings import flag
from rbi_tasks.ingest.reading.table import TYPE_WORDS
from rbi_tasks.ingest.spelling.words import nps_of_dn

_SIZES = ("thickness_mm", "outside_diameter_mm", "inside_diameter_mm", "diameter_mm", "nps")
_SCHEDULE = re.compile(
    r"(?:SCHEDULE|SCHED|SCH|S)?[\s./-]*(\d+S?|STD|XS|XXS)(?:\s*(?:WT|/\s*(?:STD|XS)))?"
)
_STATED_WALL = re.compile(r"(\d*[.,]\d+|\d+(?=\s*MM))\s*(\"|''|IN\b|INCH|MM)?")
_TUBE = re.compile(r"AVG|AVER|\bAW\b|\bMW\b|\bMIN|TUB|BWG|\bGA")
_GAUGE_INCHES = {
    10: 0.134,
    11: 0.120,
    12: 0.109,
    13: 0.095,
    14: 0.083,
    15: 0.072,
    16: 0.065,
    17: 0.058,
    18: 0.049,
    20: 0.035,
    22: 0.028,
}
_PIPE_SCHEDULES = ("5S", "10S", "40", "80", "160", "XXS")
_SAME_MM = 0.35  # a diameter that has been rounded still names its pipe


@cache
def _tabulated(nps: float, schedule: str) -> tuple[float | None, float | None]:
    from fluids.piping import nearest_pipe

    try:
        _, _, outside_m, wall_m = nearest_pipe(NPS=nps, schedule=schedule)  # type: ignore[arg-type]
    except ValueError:
        return None, None
    return round(wall_m * 1000, 6), round(outside_m * 1000, 6)


def _size(
    nps: float, schedule: str | None, is_tubing: bool
) -> tuple[float | None, float | None, bool]:
    """The wall, the outside diameter, and whether it is a tube, whose size is that diameter."""
    text = (schedule or "").upper()
    if named := _SCHEDULE.fullmatch(text):
        return _tabulated(nps, named[1])[0], _tabulated(nps, "STD")[1], False
    gauge = re.search(r"(\d\d)\s*(?:BWG|GA)|BWG\s*(\d\d)", text)
    stated = _STATED_WALL.search(text)
    wall = None
    if gauge and (inches := _GAUGE_INCHES.get(int(gauge[1] or gauge[2]))):
        wall = inches * 25.4
    elif (
        stated
        and (stated[2] or stated[1].lstrip("0")[:2] in (".0", ".1"))
        and not re.match(r"[A-Z]{2,} ?\d", text.replace("TUBE", ""))
    ):
        wall = float(stated[1].replace(",", ".")) * (1 if stated[2] == "MM" else 25.4)
    pipe_walls = (_tabulated(nps, name)[0] or 0 for name in _PIPE_SCHEDULES)
    only_tube_has = (
        wall is not None
        and nps <= 1
        and any(abs(wall - 25.4 * inches) < 0.02 for inches in _GAUGE_INCHES.values())
        and all(abs(wall - usual) > 0.02 for usual in pipe_walls)
    )
    is_tube = is_tubing or bool(_TUBE.search(text)) or only_tube_has
    return (
        wall and round(wall, 6),
        round(nps * 25.4, 6) if is_tube else _tabulated(nps, "STD")[1],
        is_tube,
    )


def _bare_diameters(components: pl.DataFrame) -> pl.DataFrame:
    """A bare Diameter is a nominal size beside a schedule, and outside if it is a pipe's own."""
    diameter = pl.col("diameter_mm")
    outside = {_tabulated(nps, "STD")[1] for nps in (0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10, 12)}
    is_outside = pl.any_horizontal((diameter - size).abs() < _SAME_MM for size in outside if size)
    inches = (diameter / 25.4).round(3)
    is_nominal = given("schedule") & blank("nps") & ~is_outside & (inches % 0.125 == 0)
    return components.with_columns(
        outside_diameter_mm=pl.coalesce("outside_diameter_mm", pl.when(is_outside).then(diameter)),
        nps=pl.coalesce("nps", pl.when(is_nominal).then(inches)),
    )


def fill_pipe_sizes(components: pl.DataFrame) -> pl.DataFrame:
    if not {"nps", "dn", "diameter_mm"} & set(components.columns):
        return components
    types = dict.fromkeys(_SIZES, pl.Float64()) | {"schedule": pl.String()}
    added = [name for name in types if name not in components]
    components = components.with_columns(pl.lit(None, types[name]).alias(name) for name in added)
    if "dn" in components:
        sizes = {dn: nps_of_dn(dn) for dn in components["dn"].drop_nulls().unique()}
        from_dn = pl.col("dn").replace_strict(sizes, default=None, return_dtype=pl.Float64)
        components = components.with_columns(nps=pl.coalesce("nps", from_dn))
    components = _bare_diameters(components) if "diameter_mm" not in added else components
    kinds = [name for name in (TYPE_WORDS, "equipment_type", "part") if name in components]
    says_tubing = (pl.col(name).str.contains(r"(?i)\btubing\b|^tube$") for name in kinds)
    components = components.with_columns(_tubing=surely(pl.any_horizontal(False, *says_tubing)))
    keys = ["nps", "schedule", "_tubing"]
    pairs = components[keys].filter(pl.col("nps").is_finite()).unique().rows()
    sizes_of = pl.DataFrame(
        [(*pair, *_size(*pair)) for pair in pairs],
        {
            "nps": pl.Float64,
            "schedule": pl.String,
            "_tubing": pl.Boolean,
            "_wall": pl.Float64,
            "_outside": pl.Float64,
            "_tube": pl.Boolean,
        },
        orient="row",
    )
    filled = (
        components.join(sizes_of, on=keys, how="left", nulls_equal=True, maintain_order="left")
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
                "outside_diameter_mm",
                # A size with no schedule may be a nozzle's, on the row of a far larger vessel.
                pl.when(
                    blank("inside_diameter_mm") & (blank("diameter_mm") | given("schedule"))
                ).then("_outside"),
            ),
            _size="nps",
            nps=pl.when(~pl.col("_tube").fill_null(False)).then("nps"),
        )
        .drop("_wall", "_outside", "_tube", "_tubing")
    )
    return filled.drop(
        name for name in added if name != "thickness_mm" and not filled[name].count()
    )
