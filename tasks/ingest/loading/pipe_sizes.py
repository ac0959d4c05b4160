"""Wall and diameter from size and schedule, by the ASME B36.10 and B36.19 tables of `fluids`."""

import re
from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given, surely
from rbi_calc.findings.catalogue.source_register import UNKNOWN_SCHEDULE
from rbi_tasks.ingest.reading.table import TYPE_WORDS
from rbi_tasks.ingest.spelling.units import MM_PER_INCH
from rbi_tasks.ingest.spelling.words import nps_of_dn

_SIZES = ("thickness_mm", "outside_diameter_mm", "inside_diameter_mm", "diameter_mm", "nps")
_SCHEDULE = re.compile(
    r"(?:SCHEDULE|SCHED|SCH|S)?[\s./-]*(\d+S?|STD|XS|XXS)(?:\s*(?:WT|/\s*(?:STD|XS)))?"
)
_STATED_WALL = re.compile(r"(\d*[.,]\d+|\d+(?=\s*MM))\s*(\"|''|IN\b|INCH|MM)?")
_TUBE = re.compile(r"AVG|AVER|\bAW\b|\bMW\b|\bMIN|TUB|BWG|\bGA")
# The wall of a tube, by its Birmingham wire gauge (BWG)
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
_SAME_WALL_MM = 0.02  # under the last digit of a gauge in inches
_LARGEST_TUBE_INCHES = 1  # that is known for a tube by its wall alone
_COMMON_NPS = (0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10, 12)  # above 12, the NPS is the diameter
_NPS_STEP = 0.125  # every nominal size is a whole number of eighths
_DECIMALS = 6  # drops the noise of a conversion to millimetres


@cache
def _tabulated(nps: float, schedule: str) -> tuple[float | None, float | None]:
    """Return a steel pipe's wall and outside diameter in mm; None for both if there is none."""
    from fluids.piping import nearest_pipe

    try:
        _, _, outside_m, wall_m = nearest_pipe(NPS=nps, schedule=schedule)  # type: ignore[arg-type]
    except ValueError:
        return None, None
    return round(wall_m * 1000, _DECIMALS), round(outside_m * 1000, _DECIMALS)


def _size(
    nps: float, schedule: str | None, is_tubing: bool
) -> tuple[float | None, float | None, bool]:
    """Return the wall and the outside diameter in mm, and whether it is a tube.

    The size of a tube is its outside diameter in inches. That of a pipe is only nominal.
    """
    text = (schedule or "").upper()
    _, pipe_outside_mm = _tabulated(nps, "STD")
    if named := _SCHEDULE.fullmatch(text):
        wall_mm, _ = _tabulated(nps, named[1])
        return wall_mm, pipe_outside_mm, False
    wall_mm = _stated_wall_mm(text)
    is_tube = is_tubing or bool(_TUBE.search(text)) or _only_a_tube_has(nps, wall_mm)
    outside_mm = round(nps * MM_PER_INCH, _DECIMALS) if is_tube else pipe_outside_mm
    return None if wall_mm is None else round(wall_mm, _DECIMALS), outside_mm, is_tube


def _stated_wall_mm(text: str) -> float | None:
    """Return the wall that stands in place of a schedule, as in 16 BWG, 0.065" or 3 MM."""
    gauge = re.search(r"(\d\d)\s*(?:BWG|GA)|BWG\s*(\d\d)", text)
    if gauge and (inches := _GAUGE_INCHES.get(int(gauge[1] or gauge[2]))):
        return inches * MM_PER_INCH
    stated = _STATED_WALL.search(text)
    if not stated:
        return None
    number, unit = stated.groups()
    can_only_be_inches = number.lstrip("0").startswith((".0", ".1"))
    is_a_code = re.match(r"[A-Z]{2,} ?\d", text.replace("TUBE", ""))  # such as SDR 13.6
    if is_a_code or not (unit or can_only_be_inches):
        return None
    wall = float(number.replace(",", "."))
    return wall if unit == "MM" else wall * MM_PER_INCH


def _only_a_tube_has(nps: float, wall_mm: float | None) -> bool:
    """Return whether the wall is that of a tube's gauge, and of no usual pipe of this size."""
    if wall_mm is None or nps > _LARGEST_TUBE_INCHES:
        return False
    tube_walls = (MM_PER_INCH * inches for inches in _GAUGE_INCHES.values())
    pipe_walls = (_tabulated(nps, name)[0] or 0 for name in _PIPE_SCHEDULES)
    is_a_gauge = any(abs(wall_mm - usual) < _SAME_WALL_MM for usual in tube_walls)
    return is_a_gauge and all(abs(wall_mm - usual) > _SAME_WALL_MM for usual in pipe_walls)


def _bare_diameters(components: pl.DataFrame) -> pl.DataFrame:
    """Read a bare Diameter as the outside one if a pipe has it, or as NPS beside a schedule."""
    diameter = pl.col("diameter_mm")
    outside = {_tabulated(nps, "STD")[1] for nps in _COMMON_NPS}
    is_outside = pl.any_horizontal((diameter - size).abs() < _SAME_MM for size in outside if size)
    inches = (diameter / MM_PER_INCH).round(3)
    is_nominal = given("schedule") & blank("nps") & ~is_outside & (inches % _NPS_STEP == 0)
    return components.with_columns(
        outside_diameter_mm=pl.coalesce("outside_diameter_mm", pl.when(is_outside).then(diameter)),
        nps=pl.coalesce("nps", pl.when(is_nominal).then(inches)),
    )


def fill_pipe_sizes(components: pl.DataFrame) -> pl.DataFrame:
    """Fill blank `thickness_mm` and `outside_diameter_mm` from the size and `schedule`.

    The size is `nps`, `dn` or `diameter_mm`. Adds `_size`, in inches, from which `fill_kinds` takes
    a pipe's type. A tube keeps no `nps`.
    """
    if not {"nps", "dn", "diameter_mm"} & set(components.columns):
        return components
    types = dict.fromkeys(_SIZES, pl.Float64()) | {"schedule": pl.String()}
    added = [name for name in types if name not in components]
    components = components.with_columns(pl.lit(None, types[name]).alias(name) for name in added)
    if "dn" in components:
        sizes = {dn: nps_of_dn(dn) for dn in components["dn"].drop_nulls().unique()}
        from_dn = pl.col("dn").replace_strict(sizes, default=None, return_dtype=pl.Float64)
        components = components.with_columns(nps=pl.coalesce("nps", from_dn))
    if "diameter_mm" not in added:
        components = _bare_diameters(components)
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
    has_no_wall = blank("thickness_mm") & blank("_wall") & given("schedule")
    # A size with no schedule may be a nozzle's, on the row of a far larger vessel.
    is_its_own_size = blank("inside_diameter_mm") & (blank("diameter_mm") | given("schedule"))
    filled = (
        components.join(sizes_of, on=keys, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(
            UNKNOWN_SCHEDULE.where(has_no_wall, "schedule"),
            thickness_mm=pl.coalesce("thickness_mm", "_wall"),
            outside_diameter_mm=pl.coalesce(
                "outside_diameter_mm", pl.when(is_its_own_size).then("_outside")
            ),
            _size="nps",
            nps=pl.when(~pl.col("_tube").fill_null(False)).then("nps"),
        )
        .drop("_wall", "_outside", "_tube", "_tubing")
    )
    return filled.drop(
        name for name in added if name != "thickness_mm" and not filled[name].count()
    )
