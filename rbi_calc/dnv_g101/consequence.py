"""Consequence of failure (Appendix C), and the PoF limit that follows from it (Appendix D)."""

import math

import polars as pl

from rbi_calc.expressions import ATMOSPHERE_MPA, blank, factor, given, yes
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue import dnv_g101 as catalogue
from rbi_calc.inputs.defaults import or_default
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.dnv import END_EVENTS, RISK_TYPES, Dnv, Segment, by_hole

HOLES = ("small", "medium", "large", "rupture")
# Table A-2
_SMALL_UP_TO_MM = 5
_LARGE_FROM_MM = 25
# The orifice equations (C.1.5), with methane for any gas
_GAS_DISCHARGE = 0.85
_LIQUID_DISCHARGE = 0.61
_METHANE_KG_MOL = 0.016
_METHANE_HEAT_CAPACITY_RATIO = 1.3
_GAS_CONSTANT = 8.314  # J/mol K
_AMBIENT_PA = 1e5


def hole_for_release_mm(release_kg_s: float, segment: Segment) -> float:
    """Return the diameter of the hole that gives a QRA's release rate (C.1.5). Gas is choked."""
    pressure_pa = ((segment.pressure_mpa or 0) + ATMOSPHERE_MPA) * 1e6
    if segment.phase == "gas":
        k = _METHANE_HEAT_CAPACITY_RATIO
        kelvin = (segment.temperature_c or 0) + 273.15
        choking = (2 / (k + 1)) ** ((k + 1) / (k - 1))
        per_pa = math.sqrt(k * _METHANE_KG_MOL / (_GAS_CONSTANT * kelvin) * choking)
        flux_kg_s_m2 = _GAS_DISCHARGE * pressure_pa * per_pa
    else:
        drop_pa = pressure_pa - _AMBIENT_PA
        flux_kg_s_m2 = _LIQUID_DISCHARGE * math.sqrt(2 * segment.density_kg_m3 * drop_pa)
    return 1000 * math.sqrt(4 * release_kg_s / (math.pi * flux_kg_s_m2))


def hole_shares(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `hole_<size>`, each size's share by the row's `hole_table` (A.4).

    A hole that is larger than the part moves down to the part's size.
    """

    def share(hole: str) -> pl.Expr:
        return factor("hole_table", mapping("dnv/hole_sizes_a_3_to_a_25", hole)) / 100

    small = share("small")
    medium = share("medium")
    large = share("large")
    rupture = share("rupture")
    tiny = pl.col("bore_mm") <= _SMALL_UP_TO_MM
    narrow = pl.col("bore_mm") < _LARGE_FROM_MM
    return rows.with_columns(
        hole_small=pl.when(tiny).then(1.0).otherwise(small),
        hole_medium=pl.when(tiny)
        .then(0.0)
        .when(narrow)
        .then(medium + large + rupture)
        .otherwise(medium),
        hole_large=pl.when(narrow).then(0.0).otherwise(large),
        hole_rupture=pl.when(narrow).then(0.0).otherwise(rupture),
    )


def _event_tree(segment: Segment, hole: int, options: Dnv) -> dict[str, float | None]:
    """Return a segment's chances and outcomes for one hole size. An outcome may be unknown."""
    qra_mm = segment.qra_hole_mm[hole] if segment.qra_hole_mm else None
    if segment.qra_release_kg_s:
        qra_mm = hole_for_release_mm(segment.qra_release_kg_s[hole], segment)
    tree = {
        "ignition": by_hole(segment.ignition)[hole],
        "escalation": by_hole(segment.escalation)[hole],
        "qra_mm": qra_mm,
    }
    spill_cost = None
    if segment.spill_m3 is not None:
        cleanup_per_m3 = options.cleanup_cost_per_tonne * segment.density_kg_m3 / 1000
        per_m3 = cleanup_per_m3 + segment.product_value_per_m3
        # C.3.4.2: a leak that burns puts little into the sea.
        spill_cost = {"leak": by_hole(segment.spill_m3)[hole] * per_m3, "fire": 0, "explosion": 0}
    outcomes_by_type = (segment.fatalities, segment.cost, spill_cost)
    for kind, outcomes in zip(RISK_TYPES, outcomes_by_type, strict=True):
        for event in END_EVENTS:
            tree[f"{kind}_{event}"] = by_hole(outcomes[event])[hole] if outcomes else None
    return tree


def _event_trees(hole: int, options: Dnv) -> pl.DataFrame:
    """Return `_event_tree` for every segment."""
    outcomes = [f"{kind}_{event}" for kind in RISK_TYPES for event in END_EVENTS]
    numbers = dict.fromkeys(["ignition", "escalation", "qra_mm", *outcomes], pl.Float64)
    rows = [
        {"segment_id": name, **_event_tree(segment, hole, options)}
        for name, segment in options.segments.items()
    ]
    return pl.DataFrame(rows, schema={"segment_id": pl.String, **numbers})


def _of_one_hole(rows: pl.DataFrame, hole: int, options: Dnv) -> pl.DataFrame:
    """Return each `cof_<type>` of one hole size, times that size's share."""
    share = f"hole_{HOLES[hole]}"
    diameter_mm = pl.col("bore_mm")
    if HOLES[hole] != "rupture":
        diameter_mm = pl.min_horizontal(diameter_mm, options.hole_sizes_mm[hole])
    # C.1.6: the probability of ignition goes with the area of the hole.
    area_ratio = ((diameter_mm / pl.col("qra_mm")) ** 2).fill_null(1.0)
    ignition = (pl.col("ignition") * area_ratio).clip(upper_bound=1)
    chances = {
        "leak": 1 - ignition,
        "fire": ignition * (1 - pl.col("escalation")),
        "explosion": ignition * pl.col("escalation"),
    }
    trees = rows[["segment_id", "bore_mm", share]].join(
        _event_trees(hole, options), on="segment_id", how="left", maintain_order="left"
    )
    weighted = {}
    for kind in RISK_TYPES:
        expected = sum(chances[event] * pl.col(f"{kind}_{event}") for event in END_EVENTS)
        weighted[f"cof_{kind}"] = pl.col(share) * expected
    return trees.select(**weighted)


def quantitative(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add `cof_<type>`: each hole's event tree (Figure C-5), weighted by the hole shares."""
    total = _of_one_hole(rows, 0, options)
    for hole in range(1, len(HOLES)):
        total += _of_one_hole(rows, hole, options)
    is_unknown = given("segment_id") & ~pl.col("segment_id").is_in(list(options.segments))
    return rows.hstack(total).with_columns(
        catalogue.UNKNOWN_SEGMENT.where(is_unknown, "segment_id")
    )


def _category_range() -> tuple[pl.Expr, pl.Expr]:
    """Return the lowest and the highest category for the row's fluid and area (Table C-6)."""
    lowest = {}
    highest = {}
    for fluid, area, low, high in table("dnv/table_c_6").rows():
        lowest[f"{fluid}/{area}"] = low
        highest[f"{fluid}/{area}"] = high
    cell = pl.concat_str(or_default("fluid_category"), or_default("area_class"), separator="/")
    return cell.replace_strict(lowest), cell.replace_strict(highest)


def _limit_by_category(category: pl.Expr) -> pl.Expr:
    """Return the PoF limit for the row's type of system and this category (Table D-1)."""
    limits = {}
    for system, *by_category in table("dnv/table_d_1").rows():
        for letter, limit in zip("ABCDE", by_category, strict=True):
            limits[f"{system}/{letter}"] = limit
    return pl.concat_str(or_default("system_type"), category, separator="/").replace_strict(limits)


def pof_limit(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add `consequence_category`, each `risk_<type>`, and the lowest `pof_limit` with its type.

    A risk limit gives the PoF limit = risk limit / consequence, at most 1.
    """
    lowest, highest = _category_range()
    stated = pl.col("cof_category").cast(pl.String)
    if_blank = pl.when(yes("essential_system")).then(pl.lit("E")).otherwise(highest)
    category = pl.coalesce(stated, if_blank)
    is_below_range = given("fluid_category") & given("area_class") & (stated < lowest)

    limits: dict[str, pl.Expr] = {}
    for kind, risk_limit in options.risk_limits.items():
        limits[kind] = (risk_limit / pl.col(f"cof_{kind}")).clip(upper_bound=1)
    # Table D-1 serves where a category is given, or where a risk limit could not be applied.
    by_table = pl.lit(True)
    if limits:
        lacks_a_limit = pl.any_horizontal(limit.is_null() for limit in limits.values())
        by_table = given("cof_category") | lacks_a_limit
    limits["category"] = pl.when(by_table).then(_limit_by_category(category))
    governing = pl.min_horizontal(limits.values())
    return rows.with_columns(
        catalogue.CATEGORY_BY_TABLE.where(by_table & blank("cof_category"), "cof_category"),
        assumed("system_type", "hydrocarbon", by_table),
        catalogue.CATEGORY_BELOW_RANGE.where(is_below_range, "cof_category"),
        *((pl.col("pof") * pl.col(f"cof_{kind}")).alias(f"risk_{kind}") for kind in RISK_TYPES),
        pof_limit=governing,
        limit_type=pl.coalesce(
            pl.when(limit == governing).then(pl.lit(kind)) for kind, limit in limits.items()
        ),
        consequence_category=category,
    )
