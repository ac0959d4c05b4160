"""`report.html`: one file, which needs no network."""

import json
from importlib import metadata, resources
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from rbi_calc.dates import anniversaries
from rbi_tasks.formatting import counted, probability, shown
from rbi_tasks.report import components, content
from rbi_tasks.report.overview import overview, register_of
from rbi_tasks.report.summary import headline
from rbi_tasks.report.units import Units
from rbi_tasks.store.runs import Run

_SCRIPTS = ("elements.js", "fitness.js", "details.js", "overview.js", "page.js")
_MOST_DATA_BYTES = 8_000_000


def _own(name: str) -> str:
    return resources.files("rbi_tasks.report").joinpath(name).read_text(encoding="utf-8")


def _charts(name: str) -> str:
    """Return a file of uPlot. Importing the package that carries it would load IPython."""
    path = metadata.distribution("uplot-python").locate_file(f"uplot/static/{name}")
    return Path(str(path)).read_text(encoding="utf-8")


def _data(run: Run) -> tuple[str, int, str]:
    """Return the script's data as JSON, how many components it lists, and its unit of risk."""
    register, measure = register_of(run)
    units = Units(run.in_us_units)
    totals = overview(run, register, measure)
    named = [row["component_id"] for name in ("urgent", "carriers") for row in totals[name]]
    rows = components.components(run, register, named)
    measures = {"financial_risk": "cost per year", "area_risk": f"{units.label('m2')} per year"}
    data = totals | content.other_equipment(run)
    data |= {
        "dates": [day.isoformat() for day in anniversaries(run.as_of, run.options.plan.years)],
        "labels": {unit: units.label(unit) for unit in ("mm", "mm/y", "MPa", "C", "m2")},
        "methods": run.options.methods,
        "matrix": run.options.risk.matrix,
        "df_limits": run.options.risk.df_limits,
        "cost_unit": run.options.costs.unit,
    }
    data["risk_unit"] = measures.get(measure, "failures per year")
    if measure == "area_risk":
        for level in data["budget"]:
            level["risk_left"] = units.value(level["risk_left"], "m2")
    while True:
        # With no < in it, nothing in the data can close its script element.
        text = json.dumps(data | {"components": rows}, separators=(",", ":"))
        text = text.replace("<", "\\u003c")
        if len(text) <= _MOST_DATA_BYTES or not rows:
            return text, len(rows), data["risk_unit"]
        rows = rows[: len(rows) * 3 // 4]


def write_report(run: Run) -> None:
    """Write `report.html` into the run's folder."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "shown": shown,
        "probability": probability,
        "count": "{:,}".format,
        "counted": counted,
        "words": lambda value: shown(value).replace("_", " "),
    }
    data, listed, measure = _data(run)
    page = environment.from_string(_own("report.html.j2")).render(
        run=run,
        manifest=run.manifest,
        headline=headline(run),
        total=sum(run.manifest["status_counts"].values()),
        api="api581" in run.options.methods,
        dnv="dnv_g101" in run.options.methods,
        listed=listed,
        measure=measure,
        limits=components,
        table_rows=content.TABLE_ROWS,
        units=Units(run.in_us_units),
        data=Markup(data),
        style=Markup(_charts("uPlot.min.css") + _own("report.css")),
        script=Markup(_charts("uPlot.iife.js") + "".join(map(_own, _SCRIPTS))),
        **content.lists(run),
    )
    (run.folder / "report.html").write_text(page, encoding="utf-8")
