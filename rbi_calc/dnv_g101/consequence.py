"""Consequence of failure (Appendix C), and the PoF limit that follows from it (Appendix D)."""

import math

import polars as pl

from rbi_calc.expressions import ATMOSPHERE_MPA, blank, factor, given, yes
from rbi_calc.findings import assumed, guess, warning
from rbi_calc.inputs.defaults import or_default
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.dnv import END_EVENTS, RISK_TYPES, Dnv, Segment, by_hole

HOLES = ("small", "medium", "large", "rupture")
# Table A-2
_SMALL_UP_TO_MM = 5
_LARGE_FROM_MM = 25


def hole_for_release_mm(release_kg_s: float, segment: Segment) -> float:
    """C.1.5: the orifice that gives a QRA's release rate; gas is choked methane."""
    pressure_pa = ((segment.pressure_mpa or 0) + ATMOSPHERE_MPA) * 1e6
    if segment.phase == "gas":
        k = 1.3
        kelvin = (segment.temperature_c or 0) + 273.15
        flux = (
            0.85
            * pressure_pa
            * math.sqrt(k * 0.016 / (8.314 * kelvin) * (2 / (k + 1)) ** ((k + 1) / (k - 1)))
        )
    else:
        flux = 0.61 * math.sqrt(2 * segment.density_kg_m3 * (pressure_pa - 1e5))
    return 1000 * math.sqrt(4 * release_kg_s / (math.pi * flux))


def hole_shares(rows: pl.DataFrame) -> pl.DataFrame:
    """The mechanism's distribution, with holes larger than the part moved down to its size."""
    small, medium, large, rupture = (
        factor("hole_table", mapping("dnv/hole_sizes_a_3_to_a_25", hole)) / 100 for hole in HOLES
    )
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


def _trees(options: Dnv, hole: int) -> pl.DataFrame:
    """Each segment's event tree for one hole size."""
    rows = []
    for name, segment in options.segments.items():
        qra_mm = segment.qra_hole_mm[hole] if segment.qra_hole_mm else None
        if segment.qra_release_kg_s:
            qra_mm = hole_for_release_mm(segment.qra_release_kg_s[hole], segment)
        row = {
            "ignition": by_hole(segment.ignition)[hole],
            "escalation": by_hole(segment.escalation)[hole],
            "qra_mm": qra_mm,
        }
        per_m3 = (
            options.cleanup_cost_per_tonne * segment.density_kg_m3 / 1000
            + segment.product_value_per_m3
        )
        # C.3.4.2: a leak that burns puts little into the sea.
        spill = (
            None
            if segment.spill_m3 is None
            else {"leak": by_hole(segment.spill_m3)[hole] * per_m3, "fire": 0.0, "explosion": 0.0}
        )
        for kind, outcomes in zip(
            RISK_TYPES, (segment.fatalities, segment.cost, spill), strict=True
        ):
            row |= {
                f"{kind}_{event}": by_hole(outcomes[event])[hole] if outcomes else None
                for event in END_EVENTS
            }
        rows.append({"segment_id": name, **row})
    numbers = [
        "ignition",
        "escalation",
        "qra_mm",
        *(f"{kind}_{event}" for kind in RISK_TYPES for event in END_EVENTS),
    ]
    return pl.DataFrame(
        rows, schema={"segment_id": pl.String, **dict.fromkeys(numbers, pl.Float64)}
    )


def quantitative(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add `cof_<type>`: each hole's event tree (Figure C-5), weighted by the hole shares."""
    weighted = []
    for index, hole in enumerate(HOLES):
        bore = pl.col("bore_mm")
        diameter = (
            bore if hole == "rupture" else pl.min_horizontal(bore, options.hole_sizes_mm[index])
        )
        # C.1.6: the probability of ignition goes with the area of the hole.
        ignition = (pl.col("ignition") * ((diameter / pl.col("qra_mm")) ** 2).fill_null(1.0)).clip(
            upper_bound=1
        )
        chances = (
            1 - ignition,
            ignition * (1 - pl.col("escalation")),
            ignition * pl.col("escalation"),
        )
        trees = rows[["segment_id", "bore_mm", f"hole_{hole}"]].join(
            _trees(options, index), on="segment_id", how="left", maintain_order="left"
        )
        weighted.append(
            trees.select(
                (
                    pl.col(f"hole_{hole}")
                    * sum(
                        p * pl.col(f"{kind}_{event}")
                        for p, event in zip(chances, END_EVENTS, strict=True)
                    )
                ).alias(f"cof_{kind}")
                for kind in RISK_TYPES
            )
        )
    unknown = given("segment_id") & ~pl.col("segment_id").is_in(list(options.segments))
    return rows.hstack(sum(weighted[1:], start=weighted[0])).with_columns(
        warning(
            "unknown_segment",
            unknown,
            "rbi.toml has no such segment, so only the consequence category is used. "
            "Add it under [dnv.segments].",
            "segment_id",
        )
    )


def pof_limit(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the consequence category, each risk, and the lowest PoF limit with its type."""
    ranges = {
        f"{fluid}/{area}": (lowest, highest)
        for fluid, area, lowest, highest in table("dnv/table_c_6").rows()
    }
    place = pl.concat_str(or_default("fluid_category"), or_default("area_class"), separator="/")
    lowest, highest = (
        place.replace_strict({name: ends[end] for name, ends in ranges.items()}) for end in (0, 1)
    )
    stated = pl.col("cof_category").cast(pl.String)
    category = pl.coalesce(
        stated, pl.when(yes("essential_system")).then(pl.lit("E")).otherwise(highest)
    )
    limits = {
        kind: pl.when(given(f"cof_{kind}")).then(
            (limit / pl.col(f"cof_{kind}")).clip(upper_bound=1)
        )
        for kind, limit in options.risk_limits.items()
    }
    # Table D-1 serves where a category is given, or where a risk limit could not be applied.
    by_table = given("cof_category") | pl.any_horizontal(
        not limits, *(limit.is_null() for limit in limits.values())
    )
    cells = {
        f"{row[0]}/{letter}": limit
        for row in table("dnv/table_d_1").rows()
        for letter, limit in zip("ABCDE", row[1:], strict=True)
    }
    limits["category"] = pl.when(by_table).then(
        pl.concat_str(or_default("system_type"), category, separator="/").replace_strict(cells)
    )
    return rows.with_columns(
        guess(
            by_table & blank("cof_category"),
            "cof_category is blank; assumed the top of its range in Table C-6. "
            "Fill it in to replace the guess.",
            "cof_category",
        ),
        assumed("system_type", "hydrocarbon", by_table),
        warning(
            "below_range",
            given("fluid_category") & given("area_class") & (stated < lowest),
            "cof_category is below the range of Table C-6 for this fluid and area. "
            "It is used; record why, and have that verified.",
            "cof_category",
        ),
        *((pl.col("pof") * pl.col(f"cof_{kind}")).alias(f"risk_{kind}") for kind in RISK_TYPES),
        pof_limit=pl.min_horizontal(limits.values()),
        limit_type=pl.coalesce(
            pl.when(limit == pl.min_horizontal(limits.values())).then(pl.lit(kind))
            for kind, limit in limits.items()
        ),
        consequence_category=category,
    )
