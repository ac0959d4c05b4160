"""What all cracking mechanisms share: from a susceptibility and a history to a DF."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, blank, factor, given, surely
from rbi_calc.findings import rests_on_a_guess, warning
from rbi_calc.inputs.defaults import includes
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import level_name, mapping, table
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import COUNTS, EFFECTIVE, last_date
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, protection
from rbi_calc.probability.mechanism import Arrays, Curve, Mechanism, Screen
from rbi_calc.ranks import Rank, modelled_unless

Susceptibility = Callable[[pl.DataFrame], pl.DataFrame]  # adds `level`, 0 none to 3 high
_CAP = 5000.0
_EXPONENT = 1.1
_MOST_COUNTED = 6
_HIGH = 3
_HIC_MONITORING = {"process_variables": 2.0, "probes": 2.0, "both": 4.0}  # 2.C.9.6.3
_LEFT_NO_CRACKS = EFFECTIVE & ~pl.col("leaves_cracks")
_DATES = {
    "cleared": last_date(_LEFT_NO_CRACKS),
    "found_none": last_date(_LEFT_NO_CRACKS & (pl.col("cracks") == "none")),
    "found_cracks": last_date(pl.col("cracks") != "none"),
}
_BEST_GRADE = pl.coalesce(
    *(pl.when(pl.col(name) > 0).then(pl.lit(name[-1].upper())) for name in COUNTS), pl.lit("E")
)
_COUNTED = credit.counts(credit.CRACKING)
_NO_HISTORY = pl.DataFrame(
    schema={KEY: pl.UInt32, **dict.fromkeys(COUNTS, pl.UInt32), **dict.fromkeys(_DATES, pl.Date)}
)


def _history(inspections: pl.DataFrame) -> pl.DataFrame:
    if inspections.is_empty():
        return _NO_HISTORY
    return inspections.group_by(KEY).agg(*_COUNTED, **_DATES)


def settle_susceptibility(
    components: pl.DataFrame, plant: Plant, name: str, from_tables: Susceptibility
) -> pl.DataFrame:
    """Add `susceptibility`: High after cracks, else the assigned one, else the tables'.

    Also adds the inspection counts, and `cleared`: the last effective one that left no cracks.
    """
    assigned = pl.col(f"{name}_susceptibility")
    components = attach(components, _history(plant.inspections_of(name)))
    reassigned = assigned.is_not_null() & surely(pl.col("found_none") > pl.col("found_cracks"))
    components = components.with_columns(
        pl.col(COUNTS).fill_null(0), cracked=given("found_cracks") & ~reassigned
    )
    by_table = ~pl.col("cracked") & assigned.is_null()
    if components["cracked"].any() or components[f"{name}_susceptibility"].count():
        looked_up = from_tables(components.filter(by_table))
        components = pl.concat([looked_up, components.filter(~by_table)], how="diagonal").sort(KEY)
    else:
        components = from_tables(components)
    level = pl.when("cracked").then(_HIGH).otherwise(pl.coalesce(assigned.to_physical(), "level"))
    return components.with_columns(
        warning(
            "unused_value",
            pl.col("cracked") & (assigned != "high"),
            "Cracks were found, so the susceptibility stays High until a later A, B or C "
            "inspection finds none.",
            f"{name}_susceptibility",
        ),
        susceptibility=level_name(level.cast(pl.Int8)),
        susceptibility_source=pl.when("cracked")
        .then(pl.lit("cracks_found"))
        .when(by_table)
        .then(pl.lit("table"))
        .otherwise(pl.lit("assigned")),
        susceptibility_rank=pl.when("cracked")
        .then(Rank.MEASURED.literal)
        .when(by_table)
        .then(modelled_unless(rests_on_a_guess(components)))
        .otherwise(Rank.GIVEN.literal),
    )


@cache
def _base_table() -> tuple[Floats, Floats]:
    """The severity indices, and the DFs as [index, count 0-6, grade A-D]."""
    rows = table("annex_2c/table_2_c_1_3")
    cells = [
        [rows[f"{count}{grade}" if count else "E"] for grade in "ABCD"]
        for count in range(_MOST_COUNTED + 1)
    ]
    return rows["severity_index"].to_numpy(), np.array(cells, dtype=float).transpose(2, 0, 1)


def _credit(values: Arrays) -> Arrays:
    """Part 2, 3.4.3: pair lower grades upward, as far as the best grade performed."""
    carried = np.zeros(len(values["severity_index"]))
    count = carried
    grade = carried.astype(np.intp)
    for index in reversed(range(len(COUNTS))):
        performed = values[COUNTS[index]]
        carried = performed + carried // 2
        count = np.where(performed > 0, carried, count)
        grade = np.where(performed > 0, index, grade)
    count = np.minimum(count, _MOST_COUNTED)
    indices, cells = _base_table()
    severity = values["severity_index"]
    row = np.searchsorted(indices, np.nan_to_num(severity))
    base_df = np.where(np.isnan(severity), np.nan, cells[row, count.astype(np.intp), grade])
    return {"equivalent_inspections": count, "base_df": base_df}


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    steps = protection.ages(values, day)
    escalation = np.maximum(steps["age_years"] - steps["protected_years"], 1) ** values["exponent"]
    return steps | {
        "escalation": escalation,
        "df": np.minimum(values["base_df"] * escalation / values["f_om"], _CAP),
    }


_CURVE = Curve(
    (
        "severity_index",
        "start_date",
        "restartable",
        "exponent",
        "f_om",
        *protection.WINDOW,
        *COUNTS,
    ),
    _at,
    _credit,
    restarted_by="ABC",
)


def _hic_monitoring(factors: Factors) -> pl.Expr:
    divisors = _HIC_MONITORING | factors.hic_monitoring
    used = {
        method: includes("hic_monitoring", method) for method in ("process_variables", "probes")
    }
    used["both"] = used["process_variables"] & used["probes"]
    return pl.max_horizontal(
        1.0, *(pl.when(has).then(divisors[method]) for method, has in used.items())
    )


def cracking_mechanism(
    name: str,
    title: str,
    section: str,
    *,
    materials: tuple[str, ...],
    screen: Screen,
    needs: tuple[str, ...],
    susceptibility: Susceptibility,
    steps: Mapping[str, str],
    monitored: bool = False,
    escalates: bool = True,
    remarks: tuple[pl.Expr, ...] = (),
    harmful_up_to_c: float | None = None,
) -> Mechanism:
    """A cracking mechanism, from its screen and its susceptibility alone."""
    external = section.startswith("2.D")
    severity_table = "annex_2d/table_2_d_1_2" if external else "annex_2c/table_2_c_1_2"

    def prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
        components = settle_susceptibility(components, plant, name, susceptibility).with_columns(
            severity_index=factor("susceptibility", mapping(severity_table, name)),
            start_date=pl.coalesce("cleared", "service_start_date"),
            best_effectiveness=_BEST_GRADE,
            f_om=_hic_monitoring(plant.options.factors) if monitored else pl.lit(1.0),
            exponent=pl.lit(_EXPONENT if escalates else 0.0),
            restartable=pl.lit(True),
        )
        if external:
            return protection.coating(components, pl.col("severity_index") > 0)
        return components.with_columns(**protection.UNPROTECTED)

    return Mechanism(
        name=name,
        title=title,
        clause=f"Annex {section}",
        group="external" if external else "scc",
        materials=materials,
        screen=screen,
        needs=(
            *needs,
            "service_start_date",
            f"{name}_susceptibility",
            *(["hic_monitoring"] if monitored else []),
        ),
        prepare=prepare,
        curve=_CURVE,
        forced=~blank(f"{name}_susceptibility"),
        cracks=True,
        inspection_verdict=credit.CRACKING,
        remarks=remarks,
        harmful_up_to_c=harmful_up_to_c,
        steps={
            **steps,
            "susceptibility_source": section,
            "susceptibility_rank": "ours",
            "severity_index": "Table 2.D.1.2" if external else "Table 2.C.1.2",
            **dict.fromkeys(
                (*COUNTS, "best_effectiveness", "equivalent_inspections"), "Part 2, 3.4.3"
            ),
            "base_df": "Table 2.C.1.3",
            "start_date": section,
            "age_years": section,
            **(
                dict.fromkeys(
                    ("protection_life_years", "protected_years"), f"{section}.6.3 steps 5, 6"
                )
                if external
                else {}
            ),
            "escalation": "max(age, 1)^1.1; DF at most 5000"
            if escalates
            else "none for this mechanism",
            **({"f_om": f"{section}.6.3"} if monitored else {}),
        },
    )
