"""`report.html`: one file, which needs no network."""

import json
from importlib import metadata, resources
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from rbi_calc.dates import anniversaries
from rbi_tasks.publishing.runs import Run
from rbi_tasks.report import content
from rbi_tasks.report.formatting import shown
from rbi_tasks.report.summary import headline

_MOST_DATA_BYTES = 8_000_000


def _own(name: str) -> str:
    return resources.files("rbi_tasks.report").joinpath(name).read_text(encoding="utf-8")


def _charts(name: str) -> str:
    """uPlot, read from the package that carries it. Importing that package would load IPython."""
    path = metadata.distribution("uplot-python").locate_file(f"uplot/static/{name}")
    return Path(str(path)).read_text(encoding="utf-8")


def _component_data(run: Run) -> tuple[str, int]:
    dates = [day.isoformat() for day in anniversaries(run.as_of, run.options.plan.years)]
    rows = content.components(run, content.LISTED)
    while True:
        # With no < in it, nothing in the data can close its script element.
        text = json.dumps({"dates": dates, "components": rows}, separators=(",", ":")).replace(
            "<", "\\u003c"
        )
        if len(text) <= _MOST_DATA_BYTES:
            return text, len(rows)
        rows = rows[: len(rows) // 2]


def write_report(run: Run) -> None:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "shown": shown,
        "count": "{:,}".format,
        "words": lambda value: shown(value).replace("_", " "),
    }
    data, listed = _component_data(run)
    page = environment.from_string(_own("report.html.j2")).render(
        run=run,
        manifest=run.manifest,
        headline=headline(run),
        total=sum(run.manifest["status_counts"].values()),
        api="api581" in run.options.methods,
        dnv="dnv_g101" in run.options.methods,
        listed=listed,
        limits=content,
        data=Markup(data),
        style=Markup(_charts("uPlot.min.css") + _own("report.css")),
        script=Markup(_charts("uPlot.iife.js") + _own("report.js")),
        **content.overview(run),
        **content.lists(run),
    )
    (run.folder / "report.html").write_text(page, encoding="utf-8")
