"""One component's whole calculation, redone from a run's stored inputs for an auditor."""

from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.batch import assess_batch
from rbi_calc.expressions import KEY
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.linking import REJECTED
from rbi_calc.inputs.tables import COMPONENTS, Inputs
from rbi_calc.planning.plant_stages import NO_OTHER_WORK
from rbi_calc.probability.registry import MECHANISMS
from rbi_schemas.results import RESULTS, TRACED
from rbi_tasks.errors import Refused
from rbi_tasks.formatting import shown
from rbi_tasks.report.units import Units
from rbi_tasks.report.vocabulary import in_words
from rbi_tasks.review.explain_fitness import fitness_sections
from rbi_tasks.review.explain_records import record_sections
from rbi_tasks.review.explain_special import explain_special
from rbi_tasks.review.explain_tasks import planned_alone, task_sections
from rbi_tasks.review.sections import (
    Row,
    Section,
    as_text,
    findings_section,
    quantity,
    table_section,
)
from rbi_tasks.review.what_if import what_if
from rbi_tasks.store.inputs import read_inputs
from rbi_tasks.store.runs import Run


def explain(run: Run, component_id: str, changes: list[str]) -> list[Section]:
    """`changes` are what-ifs such as `ph=5`. Nothing is written."""
    others = explain_special(run, component_id, changes)
    if not others or run.scan("pof").filter(component_id=component_id).collect().height:
        others = _component(run, component_id, changes) + others
    return [as_text(section, Units(run.in_us_units)) for section in others]


def _component(run: Run, component_id: str, changes: list[str]) -> list[Section]:
    key, published = _find(run, component_id)
    inputs = read_inputs(run.folder, key, 1)
    stored = (
        run.scan("findings")
        .filter(component_id=published["component_id"])
        .drop("run_id", "as_of")
        .collect()
    )
    if inputs.components[REJECTED][0]:
        sections = [_heading(run, published), *record_sections(run, published["component_id"])]
        return [one for one in (*sections, findings_section(stored)) if one.rows or one.note]
    inputs, changed = what_if(inputs, changes)
    results = assess_batch(inputs, run.as_of, run.options, outlook=True, trace=True)
    now = published | results["pof"].row(0, named=True)
    if changes:
        results |= planned_alone(run, results, NO_OTHER_WORK)
    else:
        results |= {
            name: run.scan(name).filter(component_id=now["component_id"]).collect()
            for name in ("plan", "assumptions", "schedule")
        }
    found = results["findings"] if changes else stored
    sections = [_heading(run, now, published, changed)]
    if changes and "dnv" in results:
        sections.append(_dnv_before_and_after(run, results["dnv"]))
    sections.append(_inputs(results["conditions"].row(0, named=True), changed))
    sections += record_sections(run, now["component_id"])
    sections += _cmls(results["readings"], results["cmls"])
    sections += fitness_sections(results.get("fitness", pl.DataFrame()))
    if now["pof"] is not None:
        steps = results["damage_factors"]
        sections += [
            table_section(
                "Screened out", results["screened_out"], {"mechanism": "Mechanism", "why": "Why"}
            ),
            _rates(results["corrosion_rates"]),
        ]
        sections += [_steps(row) for row in steps.iter_rows(named=True)]
        sections += [
            _inspections(inputs, results["inspection_credit"], found),
            _total(now),
            *_consequence(results["consequence"], results["releases"], now),
            _plan(results["plan"]),
            _guesses(results["assumptions"]),
        ]
    if "dnv" in results:
        sections += [_dnv(row) for row in results["dnv"].iter_rows(named=True)]
        tasks = {
            "threat": "Threat",
            "due_date": "Due",
            "inspection_method": "Method",
            "hot_spots": "Detail",
        }
        sections.append(
            table_section("DNV-RP-G101: threats with no model", results["dnv_tasks"], tasks)
        )
    sections += task_sections(results["schedule"], alone=bool(changes))
    return [
        section for section in (*sections, findings_section(found)) if section.rows or section.note
    ]


def _find(run: Run, component_id: str) -> tuple[int, Row]:
    register = run.scan("pof").with_row_index(KEY)
    for match in (
        pl.col("component_id") == component_id,
        pl.col("component_id").str.to_lowercase() == component_id.strip().lower(),
    ):
        if (rows := register.filter(match).collect()).height == 1:
            return rows[KEY][0], rows.row(0, named=True)
    ids = register.select("component_id").drop_nulls().head(20_000).collect().to_series().to_list()
    raise Refused(
        f'Run {run.id} has no component "{component_id}".{did_you_mean(component_id, ids)}'
    )


def _heading(
    run: Run, now: Row, published: Row | None = None, changed: list[str] | None = None
) -> Section:
    about = ", ".join(filter(None, (now["description"], now["unit"])))
    lines = [about, f"Run {run.id}, as of {run.as_of}. Status: {now['status']}."]
    if published and changed and "api581" not in run.options.methods:
        lines.append(f"What if {', '.join(changed)} changed. Nothing is saved.")
    elif published and changed:
        lines.append(
            f"What if {', '.join(changed)} changed: total DF {shown(published['df_total'])} -> "
            f"{shown(now['df_total'])}, "
            f"POF {shown(published['pof'])} -> {shown(now['pof'])} per year. Nothing is saved."
        )
        lines += [
            f"{name} {shown(published[name])} -> {shown(now[name])}"
            for name in ("cof_area_m2", "cof_financial", "risk_level")
            if shown(published[name]) != shown(now[name])
        ]
    elif published and shown(published["pof"]) != shown(now["pof"]):
        lines.append(
            f"Version {run.manifest['product_version']} published a POF of "
            f"{shown(published['pof'])}; the steps below are this version's."
        )
    return Section(now["component_id"], note="\n".join(filter(None, lines)))


def _inputs(used: Row, changed: list[str]) -> Section:
    used = used | {
        "max_temperature_c": used["stated_maximum_c"],
        "critical_exposure_temperature_c": used["stated_coldest_c"],
    }
    lines = (line.split("\t") for line in reversed((used.get(findings.ORIGINS) or "").splitlines()))
    joined = {name: f"{source}, row {row}" for name, row, source in lines}

    def origin(name: str) -> str:
        if name in changed or used.get(f"{name}_from_spec"):
            return "--set" if name in changed else "material_spec"
        return str(used.get(f"{name}_origin") or joined.get(name, used["origin"]))

    rows = [
        (name, quantity(column, used[name]), origin(name))
        for name, column in COMPONENTS.columns.items()
        if used[name] is not None and name not in ("component_id", "description")
    ]
    return Section("Inputs", ("Input", "Value", "Source"), rows)


def _cmls(measured: pl.DataFrame, cmls: pl.DataFrame) -> list[Section]:
    readings = {
        "cml_id": "CML",
        "first_date": "First",
        "first_thickness_mm": "mm",
        "last_date": "Latest",
        "last_thickness_mm": "mm",
        "long_term_rate_mm_y": "Long term, mm/y",
        "short_term_rate_mm_y": "Short term",
        "origin": "Latest from",
    }
    lives = {
        "cml_id": "CML",
        "mechanism": "For",
        "last_thickness_mm": "Wall, mm",
        "t_required_mm": "Required, mm",
        "t_required_basis": "By",
        "life_rate_mm_y": "Rate, mm/y",
        "life_rate_basis": "By",
        "remaining_life_years": "Life, years",
        "life_rank": "Rank",
        "interval_code": "Code",
        "interval_due_date": "Code date",
    }
    trends = {
        "cml_id": "CML",
        "rate_p05_mm_y": "5 %, mm/y",
        "rate_p50_mm_y": "Median",
        "rate_p95_mm_y": "95 %",
        "retirement_date_p05": "Retires, 5 %",
        "retirement_date_p50": "Median",
        "probability_at_minimum": "Chance in the period",
        "noise_mm": "Noise, mm",
        "hot_spot": "Hot spot",
        "suspect_reading": "Suspect",
    }
    inside = cmls.filter(mechanism="thinning")
    return [
        table_section("Thickness readings", measured, readings),
        table_section("Remaining life, from the latest reading", cmls, lives),
        table_section("Statistical rates, from all the readings of the loop", inside, trends),
    ]


def _rates(rates: pl.DataFrame) -> Section:
    headers = {
        "mechanism": "Mechanism",
        "rate_mm_y": "Rate, mm/y",
        "thinning_type": "Type",
        "cladding_rate_mm_y": "Cladding, mm/y",
        "conditions": "Conditions",
        "in_use": "In use",
    }
    return table_section("Calculated corrosion rates (Annex 2.B)", rates, headers)


def _steps(row: Row) -> Section:
    mechanism = MECHANISMS[row["mechanism"]]
    columns = RESULTS["damage_factors"].columns | TRACED
    rows: list[tuple[Any, ...]] = [
        (name, quantity(columns[name], row[name]), columns[name].meaning, clause)
        for name, clause in mechanism.steps.items()
        if row.get(name) is not None
    ]
    how = (
        f"assigned in {mechanism.name}_df"
        if row["df_assigned"]
        else "Eq. 2.20"
        if mechanism.name == "thinning"
        else mechanism.clause
    )
    rows.append((f"{mechanism.name}_df", shown(row["df"]), "Damage factor", how))
    return Section(
        f"{in_words(mechanism.name)}: {mechanism.clause}",
        ("Step", "Value", "Meaning", "From"),
        rows,
    )


def _inspections(inputs: Inputs, credit: pl.DataFrame, found: pl.DataFrame) -> Section:
    """One that the calculation never saw has a finding that says why."""
    earned = credit.rows_by_key("origin", named=True, unique=True)
    rows = []
    for row in inputs.inspections.with_columns(origin=findings.row_of()).iter_rows(named=True):
        why = found.filter(table="inspections", source=row[SOURCE], row=row[ROW])["message"]
        row |= earned.get(row["origin"], {"credit": f"not counted: {' '.join(why)}"})
        rows.append(
            (
                str(row["date"]),
                row["mechanism"],
                shown(row["effectiveness"]),
                row["credit"],
                row["origin"],
            )
        )
    return Section("Inspections", ("Date", "Mechanism", "Grade", "Credit", "Source"), sorted(rows))


def _total(now: Row) -> Section:
    clauses = {
        "df_thinning": "Eq. 2.4, 2.5",
        "df_external": "Eq. 2.7",
        "df_scc": "Eq. 2.6",
        "df_htha": "3.4.2",
        "df_brittle": "Eq. 2.8",
        "df_fatigue": "3.4.2",
        "df_total": "Eq. 2.2: both kinds of wall loss are local, so only the larger is added"
        if now["total_equation"] == "2.2"
        else "Eq. 2.3: the sum",
        "gff": "Table 3.1",
        "f_ms": "Eq. 2.9",
        "pof": "Eq. 2.1: gff x df_total x f_ms, per year",
        "pof_category": "Part 1",
        "risk_level": "the risk matrix",
        "ffs_required": "see the findings",
    }
    return Section(
        "Total",
        ("Step", "Value", "From"),
        [
            (name, shown(now[name]), clause)
            for name, clause in clauses.items()
            if now[name] not in (None, False) or name.startswith("df_")
        ],
    )


def _consequence(consequence: pl.DataFrame, releases: pl.DataFrame, now: Row) -> list[Section]:
    risks = {name: now[name] for name in ("area_risk", "financial_risk", "safety_risk")}
    sections = []
    if releases.height:
        columns = RESULTS["releases"].columns
        rows = [
            (name, *(quantity(column, value) for value in releases[name]), column.meaning)
            for name, column in columns.items()
            if name in releases and name not in ("component_id", "hole") and releases[name].count()
        ]
        sections.append(Section("Releases (Part 3)", ("Step", *releases["hole"], "Meaning"), rows))
    steps = consequence.row(0, named=True) if consequence.height else now
    described = RESULTS["consequence"].columns | {n: RESULTS["pof"].columns[n] for n in risks}
    rows = [
        (name, quantity(column, value), column.meaning)
        for name, column in list(described.items())[3:]
        if (value := (steps | risks).get(name)) is not None
    ]
    return [*sections, Section("Consequence and risk (Part 3)", ("Step", "Value", "Meaning"), rows)]


def _plan(plan: pl.DataFrame) -> Section:
    headers = {
        "action": "Action",
        "due_date": "Due",
        "mechanism": "For",
        "effectiveness": "Grade",
        "inspections": "Number",
        "df_plan_without": "DF without",
        "df_plan_with": "DF with",
        "code_due_date": "Code date",
    }
    first = plan.row(0, named=True)
    return table_section(
        "Plan",
        plan,
        headers,
        f"Target DF {shown(first['df_target'])} until {first['plan_date']}: "
        f"{first['reason'].replace('_', ' ')}.",
    )


def _guesses(assumptions: pl.DataFrame) -> Section:
    headers = {
        "column": "Blank input",
        "favourable_value": "At best",
        "df_favourable": "Total DF then",
    }
    for name, title in (
        ("cof_area_favourable_m2", "Area, m2"),
        ("cof_financial_favourable", "Cost"),
    ):
        headers |= {name: title} if assumptions[name].count() else {}
    return table_section(
        "What the assumptions cost",
        assumptions.sort("df_saved", descending=True, nulls_last=True),
        headers,
    )


def _dnv_before_and_after(run: Run, now: pl.DataFrame) -> Section:
    published = run.scan("dnv").filter(component_id=now["component_id"][0]).collect()
    before, after = (dict(rows[["mechanism", "pof"]].rows()) for rows in (published, now))
    rows = [(name, shown(before.get(name)), shown(after.get(name))) for name in before | after]
    return Section("DNV-RP-G101: what if", ("Mechanism", "Published PoF", "Changed PoF"), rows)


def _dnv(row: Row) -> Section:
    columns = RESULTS["dnv"].columns | TRACED
    skipped = ("component_id", "mechanism", "clause")
    rows = [
        (name, quantity(columns[name], value), columns[name].meaning)
        for name, value in row.items()
        if value is not None and name not in skipped
    ]
    return Section(
        f"DNV-RP-G101: {in_words(row['mechanism'])}, {row['clause']}",
        ("Step", "Value", "Meaning"),
        rows,
    )
