"""What all cracking mechanisms share: from a susceptibility and a history to a DF.

DF = min(D_fB x max(age, 1)^1.1 / F_OM, 5000)

Each section prints its own copy, such as Eq. 2.C.2 for amine cracking. Only HIC has an F_OM, and
the DF of polythionic acid cracking does not grow with age.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import Step, factor, given, step
from rbi_calc.inputs.defaults import includes
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import COUNTS
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, protection
from rbi_calc.probability.cracking.susceptibility import FromTables, with_susceptibility
from rbi_calc.probability.mechanism import Arrays, Curve, Indices, Mechanism, Screen

_MOST_DF = 5000.0
_AGE_EXPONENT = 1.1
_LEAST_AGE_YEARS = 1
_CREDITED_GRADES = "ABCD"  # in the order of COUNTS
_MOST_COUNTED = 6  # Table 2.C.1.3
# Tables 2.C.6.3 and 2.C.9.4
_HIC_F_OM = {"process_variables": 2.0, "probes": 2.0, "both": 4.0}

_BEST_GRADE = pl.coalesce(
    *(
        pl.when(pl.col(count) > 0).then(pl.lit(grade))
        for count, grade in zip(COUNTS, _CREDITED_GRADES, strict=True)
    ),
    pl.lit("E"),
)
_UNMONITORED = step(f_om=pl.lit(1.0))
_COATING_STEPS = protection.coating_steps(matters=pl.col("severity_index") > 0)


def cracking_mechanism(
    name: str,
    title: str,
    section: str,
    *,
    materials: tuple[str, ...],
    screen: Screen,
    needs: tuple[str, ...],
    susceptibility: FromTables,
    steps: Mapping[str, str],
    monitored: bool = False,
    escalates: bool = True,
    remarks: tuple[pl.Expr, ...] = (),
    harmful_up_to_c: float | None = None,
) -> Mechanism:
    """Return a cracking mechanism of Annex 2.C or 2.D, from its screen and its susceptibility.

    `needs` and `steps` are those of the `susceptibility` alone. `monitored` gives it the F_OM of
    HIC, and `escalates` says whether its DF grows with age.
    """
    is_external = section.startswith("2.D")
    needs += ("service_start_date", f"{name}_susceptibility")
    if monitored:
        needs += ("hic_monitoring",)

    def prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
        fixed = _fixed_steps(name, is_external=is_external, escalates=escalates)
        f_om = _hic_monitoring(plant.options.factors) if monitored else _UNMONITORED
        return with_susceptibility(components, plant, name, susceptibility, then=[*fixed, f_om])

    shared_steps = _reported_steps(
        section, is_external=is_external, escalates=escalates, monitored=monitored
    )
    return Mechanism(
        name=name,
        title=title,
        clause=f"Annex {section}",
        group="external" if is_external else "scc",
        materials=materials,
        screen=screen,
        needs=needs,
        prepare=prepare,
        curve=_CURVE,
        forced=given(f"{name}_susceptibility"),
        cracks=True,
        inspection_verdict=credit.CRACKING,
        remarks=remarks,
        harmful_up_to_c=harmful_up_to_c,
        steps={**steps, **shared_steps},
    )


def _reported_steps(
    section: str, *, is_external: bool, escalates: bool, monitored: bool
) -> dict[str, str]:
    steps = {
        "susceptibility_source": section,
        "susceptibility_rank": "ours",
        "severity_index": "Table 2.D.1.2" if is_external else "Table 2.C.1.2",
        **dict.fromkeys(COUNTS, "Part 2, 3.4.3"),
        "best_effectiveness": "Part 2, 3.4.3",
        "equivalent_inspections": "Part 2, 3.4.3",
        "base_df": "Table 2.C.1.3",
        "start_date": section,
        "age_years": section,
    }
    if is_external:
        steps["protection_life_years"] = f"{section}.6.3 steps 5, 6"
        steps["protected_years"] = f"{section}.6.3 steps 5, 6"
    if escalates:
        steps["escalation"] = "max(age, 1)^1.1; DF at most 5000"
    else:
        steps["escalation"] = "none for this mechanism"
    if monitored:
        steps["f_om"] = f"{section}.6.3"
    return steps


@cache
def _fixed_steps(name: str, *, is_external: bool, escalates: bool) -> list[Step]:
    """Return the steps from a susceptibility to the parameters of the curve, less `f_om`."""
    severity_table = "annex_2d/table_2_d_1_2" if is_external else "annex_2c/table_2_c_1_2"
    parameters = step(
        severity_index=factor("susceptibility", mapping(severity_table, name)),
        start_date=pl.coalesce("cleared", "service_start_date"),
        best_effectiveness=_BEST_GRADE,
        exponent=pl.lit(_AGE_EXPONENT if escalates else 0.0),
        restartable=pl.lit(True),
    )
    return [parameters, *_COATING_STEPS] if is_external else [parameters, protection.UNPROTECTED]


def _hic_monitoring(factors: Factors) -> Step:
    """Return `f_om`, the largest factor of the monitoring in use, and at least 1."""
    f_om = _HIC_F_OM | factors.hic_monitoring
    has_variables = includes("hic_monitoring", "process_variables")
    has_probes = includes("hic_monitoring", "probes")
    largest = pl.max_horizontal(
        1.0,
        pl.when(has_variables).then(f_om["process_variables"]),
        pl.when(has_probes).then(f_om["probes"]),
        pl.when(has_variables & has_probes).then(f_om["both"]),
    )
    return step(f_om=largest)


@cache
def _base_table() -> tuple[Floats, Floats]:
    """Return Table 2.C.1.3: its severity indices, and its DFs as [row, count 0-6, grade A-D]."""
    rows = table("annex_2c/table_2_c_1_3")
    cells = np.empty((rows.height, _MOST_COUNTED + 1, len(_CREDITED_GRADES)))
    for index, grade in enumerate(_CREDITED_GRADES):
        cells[:, 0, index] = rows["E"]
        for count in range(1, _MOST_COUNTED + 1):
            cells[:, count, index] = rows[f"{count}{grade}"]
    return rows["severity_index"].to_numpy(), cells


def _equivalent_inspections(values: Arrays) -> tuple[Floats, Indices]:
    """Return how many inspections of the best grade performed the counts equal, and that grade.

    Two of a grade make one of the next better grade (Part 2, 3.4.3). Grade 0 is A.
    """
    size = len(values["severity_index"])
    carried = np.zeros(size)
    count = np.zeros(size)
    best_grade = np.zeros(size, dtype=np.intp)
    for grade in reversed(range(len(COUNTS))):
        performed = values[COUNTS[grade]]
        carried = performed + carried // 2
        count = np.where(performed > 0, carried, count)
        best_grade = np.where(performed > 0, grade, best_grade)
    return np.minimum(count, _MOST_COUNTED), best_grade


def _credit(values: Arrays) -> Arrays:
    """Return the base DF of Table 2.C.1.3, for the severity index and the inspections."""
    count, grade = _equivalent_inspections(values)
    tabulated_severities, cells = _base_table()
    severity = values["severity_index"]
    row = np.searchsorted(tabulated_severities, np.nan_to_num(severity))
    base_df = np.where(np.isnan(severity), np.nan, cells[row, count.astype(np.intp), grade])
    return {"equivalent_inspections": count, "base_df": base_df}


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    steps = protection.ages(values, day)
    exposed_years = steps["age_years"] - steps["protected_years"]
    escalation = np.maximum(exposed_years, _LEAST_AGE_YEARS) ** values["exponent"]
    df = np.minimum(values["base_df"] * escalation / values["f_om"], _MOST_DF)
    return steps | {"escalation": escalation, "df": df}


_CURVE = Curve(
    parameters=(
        "severity_index",
        "start_date",
        "restartable",
        "exponent",
        "f_om",
        *protection.WINDOW,
        *COUNTS,
    ),
    at=_at,
    credit=_credit,
    restarted_by="ABC",
)
