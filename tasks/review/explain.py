"""One component's whole calculation, redone from a run's stored inputs for an auditor."""

import polars as pl

from rbi_calc.assessment.batch import assess_batch
from rbi_calc.expressions import KEY
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.linking import REJECTED
from rbi_calc.inputs.tables import Inputs
from rbi_calc.planning.plant_stages import NO_OTHER_WORK
from rbi_tasks.errors import Refused
from rbi_tasks.formatting import shown
from rbi_tasks.report.units import Units
from rbi_tasks.review import explain_steps as steps
from rbi_tasks.review.explain_fitness import fitness_sections
from rbi_tasks.review.explain_records import record_sections
from rbi_tasks.review.explain_special import explain_special
from rbi_tasks.review.explain_tasks import planned_alone, task_sections
from rbi_tasks.review.sections import (
    Row,
    Section,
    as_text,
    findings_section,
    heading_section,
    not_empty,
)
from rbi_tasks.review.what_if import what_if
from rbi_tasks.store.inputs import read_inputs
from rbi_tasks.store.runs import Run

_IDS_SEARCHED = 20_000  # for one that is spelt alike; a longer search would be slow


def explain(run: Run, component_id: str, changes: list[str]) -> list[Section]:
    """Return the explanation of each component, relief device or bundle that has this id.

    `changes` are what-ifs such as `ph=5`. Nothing is written. An unknown id raises `Refused`.
    """
    sections = explain_special(run, component_id, changes)
    if not sections or run.scan("pof").filter(component_id=component_id).collect().height:
        sections = _component(run, component_id, changes) + sections
    return [as_text(section, Units(run.in_us_units)) for section in sections]


def _component(run: Run, typed_id: str, changes: list[str]) -> list[Section]:
    key, published = _find(run, typed_id)
    tag = published["component_id"]
    inputs = read_inputs(run.folder, key, 1)
    found = run.scan("findings").filter(component_id=tag).drop("run_id", "as_of").collect()
    if inputs.components[REJECTED][0]:
        heading = heading_section(run, tag, published)
        return not_empty([heading, *record_sections(run, tag), findings_section(found)])

    inputs, changed = what_if(inputs, changes)
    results = assess_batch(inputs, run.as_of, run.options, outlook=True, trace=True)
    now = published | results["pof"].row(0, named=True)
    if changes:
        results |= planned_alone(run, results, NO_OTHER_WORK)
        found = results["findings"]
    else:
        # These depend on the rest of the plant, so they are read and not computed again.
        for name in ("plan", "assumptions", "schedule"):
            results[name] = run.scan(name).filter(component_id=tag).collect()

    sections = [heading_section(run, tag, now, _differences(run, published, now, changed))]
    if changes and "dnv" in results:
        sections.append(_dnv_before_and_after(run, results["dnv"]))
    sections.append(steps.inputs_section(results["conditions"].row(0, named=True), changed))
    sections += record_sections(run, tag)
    sections += steps.cml_sections(results["readings"], results["cmls"])
    sections += fitness_sections(results.get("fitness", pl.DataFrame()))
    if now["pof"] is not None:
        sections += _api581_sections(inputs, results, now, found)
    if "dnv" in results:
        sections += map(steps.dnv_section, results["dnv"].iter_rows(named=True))
        sections.append(steps.dnv_tasks_section(results["dnv_tasks"]))
    sections += task_sections(results["schedule"], alone=bool(changes))
    sections.append(findings_section(found))
    return not_empty(sections)


def _api581_sections(
    inputs: Inputs, results: dict[str, pl.DataFrame], now: Row, found: pl.DataFrame
) -> list[Section]:
    sections = [
        steps.screened_out_section(results["screened_out"]),
        steps.rates_section(results["corrosion_rates"]),
    ]
    sections += map(steps.damage_factor_section, results["damage_factors"].iter_rows(named=True))
    sections.append(steps.inspections_section(inputs, results["inspection_credit"], found))
    sections.append(steps.total_section(now))
    if results["releases"].height:
        sections.append(steps.releases_section(results["releases"]))
    sections.append(steps.consequence_section(results["consequence"], now))
    sections.append(steps.plan_section(results["plan"]))
    sections.append(steps.assumptions_section(results["assumptions"]))
    return sections


def _find(run: Run, component_id: str) -> tuple[int, Row]:
    """Return the component's `KEY` and its row of `pof`. Case counts only if it has to."""
    register = run.scan("pof").with_row_index(KEY)
    is_exact = pl.col("component_id") == component_id
    is_alike = pl.col("component_id").str.to_lowercase() == component_id.strip().lower()
    for matches in (is_exact, is_alike):
        rows = register.filter(matches).collect()
        if rows.height == 1:
            return rows[KEY][0], rows.row(0, named=True)
    ids = register.select("component_id").drop_nulls().head(_IDS_SEARCHED).collect().to_series()
    hint = did_you_mean(component_id, ids.to_list())
    raise Refused(f'Run {run.id} has no component "{component_id}".{hint}')


def _differences(run: Run, published: Row, now: Row, changed: list[str]) -> list[str]:
    """Return the lines that say how a what-if, or another version of rbi, moves the result."""
    if not changed:
        if shown(published["pof"]) == shown(now["pof"]):
            return []
        return [
            f"Version {run.manifest['product_version']} published a POF of "
            f"{shown(published['pof'])}; the steps below are this version's."
        ]

    def move(name: str) -> str:
        return f"{shown(published[name])} -> {shown(now[name])}"

    question = f"What if {', '.join(changed)} changed"
    if "api581" not in run.options.methods:
        return [f"{question}. Nothing is saved."]
    lines = [
        f"{question}: total DF {move('df_total')}, POF {move('pof')} per year. Nothing is saved."
    ]
    for name in ("cof_area_m2", "cof_financial", "risk_level"):
        if shown(published[name]) != shown(now[name]):
            lines.append(f"{name} {move(name)}")
    return lines


def _dnv_before_and_after(run: Run, now: pl.DataFrame) -> Section:
    published = run.scan("dnv").filter(component_id=now["component_id"][0]).collect()
    before = dict(published[["mechanism", "pof"]].rows())
    after = dict(now[["mechanism", "pof"]].rows())
    rows = [(name, shown(before.get(name)), shown(after.get(name))) for name in before | after]
    return Section("DNV-RP-G101: what if", ("Mechanism", "Published PoF", "Changed PoF"), rows)
