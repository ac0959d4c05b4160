"""One component's whole calculation, redone from a run's stored inputs for an auditor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.api581.evaluation import evaluate, screened
from rbi_calc.api581.registry import MECHANISMS
from rbi_calc.assessment import assess_batch
from rbi_calc.expressions import KEY, given, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.column import Column
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.linking import REJECTED
from rbi_calc.inputs.tables import COMPONENTS, Inputs
from rbi_calc.plant.state import Plant, build
from rbi_schemas.results import RESULTS, TRACED
from rbi_tasks.errors import Refused
from rbi_tasks.results.inputs import read_inputs
from rbi_tasks.results.runs import Run
from rbi_tasks.results.what_if import what_if
from rbi_tasks.results.wording import shown

Row = dict[str, Any]


@dataclass(frozen=True)
class Section:
    title: str
    headers: tuple[str, ...] = ()
    rows: Sequence[tuple[str, ...]] = ()
    note: str = ""


def explain(run: Run, component_id: str, changes: list[str]) -> list[Section]:
    """`changes` are what-ifs such as `ph=5`. Nothing is written."""
    key, published = _find(run, component_id)
    inputs = read_inputs(run.folder, key, 1)
    stored = (
        run.scan("findings")
        .filter(component_id=published["component_id"])
        .drop("run_id", "as_of")
        .collect()
    )
    if inputs.components[REJECTED][0]:
        return [_heading(run, published), _findings(stored)]
    inputs, changed = what_if(inputs, changes)
    results = assess_batch(inputs, run.as_of, run.options, outlook=True, trace=True)
    plant, _ = build(inputs, run.as_of, run.options)
    now = published | results["pof"].row(0, named=True)
    if not changes:
        results |= {
            name: run.scan(name).filter(component_id=now["component_id"]).collect()
            for name in ("plan", "assumptions")
        }
    found = results["findings"] if changes else stored
    sections = [_heading(run, now, published, changed)]
    if changes and "dnv" in results:
        sections.append(_dnv_before_and_after(run, results["dnv"]))
    sections.append(_inputs(inputs, plant, changed))
    sections += _cmls(plant, results["cmls"])
    if now["pof"] is not None:
        steps = results["damage_factors"]
        sections += [_screening(plant, steps), _rates(results["corrosion_rates"])]
        sections += [_steps(row) for row in steps.iter_rows(named=True)]
        sections += [
            _inspections(inputs, plant, steps, found),
            _total(now, plant),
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
        sections.append(_table("DNV-RP-G101: threats with no model", results["dnv_tasks"], tasks))
    return [section for section in (*sections, _findings(found)) if section.rows or section.note]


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
    elif published and shown(published["pof"]) != shown(now["pof"]):
        lines.append(
            f"Version {run.manifest['product_version']} published a POF of "
            f"{shown(published['pof'])}; the steps below are this version's."
        )
    return Section(now["component_id"], note="\n".join(filter(None, lines)))


def _quantity(column: Column, value: Any) -> str:
    return f"{shown(value)} {column.unit}".strip()


def _origin(row: Row) -> str:
    return f"{row[SOURCE]}, row {row[ROW]}"


def _inputs(inputs: Inputs, plant: Plant, changed: list[str]) -> Section:
    own, effective = inputs.components.row(0, named=True), plant.components.row(0, named=True)
    effective["max_temperature_c"] = effective["stated_maximum_c"]
    effective["critical_exposure_temperature_c"] = effective["stated_coldest_c"]
    samples = inputs.process.filter((pl.col("date").dt.date() <= plant.as_of).fill_null(True))
    lines = (line.split("\t") for line in reversed((own.get(findings.ORIGINS) or "").splitlines()))
    joined = {name: f"{source}, row {row}" for name, row, source in lines}
    rows = []
    for name, column in COMPONENTS.columns.items():
        if effective[name] is None or name in ("component_id", "description"):
            continue
        source = (
            "material_spec"
            if effective.get(f"{name}_from_spec")
            else joined.get(name, _origin(own))
        )
        if name in samples and (mine := samples.filter(given(name))).height:
            used = mine.sort(given(KEY), "date", pl.col(name) == effective[name]).row(
                -1, named=True
            )
            statistic = plant.options.statistics.get(name)
            source = (
                f"{statistic.statistic} of the samples up to {_origin(used)}"
                if statistic
                else _origin(used)
            )
        rows.append(
            (name, _quantity(column, effective[name]), "--set" if name in changed else source)
        )
    return Section("Inputs", ("Input", "Value", "Source"), rows)


def _screening(plant: Plant, steps: pl.DataFrame) -> Section:
    component = screened(plant)[0]
    rows = []
    for name, mechanism in MECHANISMS.items():
        if name in steps["mechanism"]:
            continue
        unmet = [
            words
            for words, condition in mechanism.screen.items()
            if not component.select(surely(condition)).item()
        ]
        if not component.select(mechanism.suits_material()).item():
            rows.append((name, f"does not apply to {component['material'][0]}"))
        else:
            rows.append((name, f"applies only where {' and '.join(unmet)}"))
    return Section("Screened out", ("Mechanism", "Why"), rows)


def _table(title: str, frame: pl.DataFrame, headers: dict[str, str], note: str = "") -> Section:
    rows = [tuple(map(shown, row)) for row in frame.select(list(headers)).rows()]
    return Section(title, tuple(headers.values()), rows, note if rows else "")


def _cmls(plant: Plant, cmls: pl.DataFrame) -> list[Section]:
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
        "t_required_mm": "Required, mm",
        "t_required_basis": "By",
        "life_rate_mm_y": "Rate, mm/y",
        "life_rate_basis": "By",
        "remaining_life_years": "Life, years",
        "interval_code": "Code",
        "interval_due_date": "Code date",
    }
    return [
        _table("Thickness readings", plant.cmls.with_columns(origin=findings.row_of()), readings),
        _table("Remaining life, from the latest reading", cmls, lives),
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
    return _table("Calculated corrosion rates (Annex 2.B)", rates, headers)


def _steps(row: Row) -> Section:
    mechanism, columns = MECHANISMS[row["mechanism"]], RESULTS["damage_factors"].columns | TRACED
    rows = [
        (name, _quantity(columns[name], row[name]), columns[name].meaning, clause)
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
    rows.append(("df", shown(row["df"]), "Damage factor", how))
    return Section(
        f"{mechanism.name}: {mechanism.title} ({mechanism.clause})",
        ("Step", "Value", "Meaning", "From"),
        rows,
    )


def _verdicts(plant: Plant, steps: pl.DataFrame) -> Iterator[tuple[Row, str]]:
    by_mechanism = {row["mechanism"]: row for row in steps.iter_rows(named=True)}
    for row in plant.inspections.iter_rows(named=True):
        step = by_mechanism.get(row["mechanism"])
        if step is None:
            verdict = "not counted: the mechanism does not apply"
        elif step["df_assigned"]:
            verdict = "not counted: the DF is assigned"
        elif row["effectiveness"] == "E":
            verdict = "not counted: grade E adds nothing"
        elif row["mechanism"] == "lining":
            verdict = (
                "counted: it restarts the age"
                if step["start_date"] == row["date"]
                else "not counted: it does not restart the age"
            )
        elif step.get("inspections_a") is None:
            verdict = "not counted: inspection does not lower this DF"
        elif step.get("severity_index") is not None:
            verdict = (
                "not counted: the cracks are unrepaired"
                if row["cracks"] == "unrepaired"
                else "counted"
            )
        elif row["date"] < step["counted_from"]:
            verdict = f"not counted: before the starting thickness of {step['start_date']}"
        else:
            verdict = "counted"
        yield row, verdict


def _inspections(inputs: Inputs, plant: Plant, steps: pl.DataFrame, found: pl.DataFrame) -> Section:
    judged = {_origin(row): (row, verdict) for row, verdict in _verdicts(plant, steps)}
    for row in inputs.inspections.iter_rows(named=True):
        if _origin(row) not in judged:
            why = found.filter(table="inspections", source=row[SOURCE], row=row[ROW])["message"]
            judged[_origin(row)] = (row, f"not counted: {' '.join(why)}")
    rows = [
        (str(row["date"]), row["mechanism"], shown(row["effectiveness"]), verdict, origin)
        for origin, (row, verdict) in judged.items()
    ]
    return Section("Inspections", ("Date", "Mechanism", "Grade", "Credit", "Source"), sorted(rows))


def _total(now: Row, plant: Plant) -> Section:
    both_local = evaluate(plant).model.both_local[0]
    clauses = {
        "df_thinning": "Eq. 2.4, 2.5",
        "df_external": "Eq. 2.7",
        "df_scc": "Eq. 2.6",
        "df_htha": "3.4.2",
        "df_brittle": "Eq. 2.8",
        "df_fatigue": "3.4.2",
        "df_total": "Eq. 2.2: both kinds of wall loss are local, so only the larger is added"
        if both_local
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


def _plan(plan: pl.DataFrame) -> Section:
    headers = {
        "action": "Action",
        "due_date": "Due",
        "mechanism": "For",
        "effectiveness": "Grade",
        "inspections": "Number",
        "df_plan_without": "DF without",
        "df_plan_with": "DF with",
    }
    first = plan.row(0, named=True)
    return _table(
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
    return _table(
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
        (name, _quantity(columns[name], value), columns[name].meaning)
        for name, value in row.items()
        if value is not None and name not in skipped
    ]
    return Section(
        f"DNV-RP-G101: {row['mechanism']} ({row['clause']})", ("Step", "Value", "Meaning"), rows
    )


def _findings(found: pl.DataFrame) -> Section:
    order = pl.col("severity").cast(findings.SCHEMA["severity"])
    located = found.sort(order, maintain_order=True).with_columns(
        origin=pl.format("{}, row {}", "source", "row")
    )
    return _table(
        "Assumptions and findings",
        located,
        {
            "severity": "Kind",
            "column": "Column",
            "value": "Value",
            "message": "Finding",
            "origin": "Source",
        },
    )
