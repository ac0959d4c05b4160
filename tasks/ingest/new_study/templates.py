"""The files of a new, empty study."""

from importlib import resources

from rbi_calc.dnv_g101.model import curve_file
from rbi_calc.inputs.tables import COMPONENTS, PLANT_TABLES, PROCESS, TABLES
from rbi_calc.options.dnv import FIGURES
from rbi_schemas.dictionary import input_dictionary

# The groups that nearly every plant fills in; columns.md lists the others.
_USUAL_GROUPS = {
    COMPONENTS.name: (
        "Identity",
        "Material",
        "Design",
        "Fabrication",
        "Thinning",
        "External",
        "Given consequence",
        "Release",
        "Fluid, for the consequence",
        "Conditions",
    ),
    PROCESS.name: ("Identity", "Conditions", "Water", "Chemicals", "Hot service"),
}


def _template() -> str:
    return (
        resources.files("rbi_tasks.ingest.new_study")
        .joinpath("template.toml")
        .read_text(encoding="utf-8")
    )


def commented_options() -> str:
    """Return the template of rbi.toml without its sources, for a study that has its own."""
    blocks = _template().split("\n\n")
    return "\n\n".join(block for block in blocks if "[sources" not in block)


def template_files() -> dict[str, bytes]:
    """Return an empty study's files by path: rbi.toml, columns.md and a header for each table."""
    headers = {}
    for table in TABLES.values():
        folder = "" if table.name in PLANT_TABLES else "optional/"
        groups = _USUAL_GROUPS.get(table.name, table.groups)
        names = [column.name for group in groups for column in table.groups[group]]
        headers[f"{folder}{table.name}.csv"] = names
    for figure, (keys, x_name, y_name) in FIGURES.items():
        headers[curve_file(figure)] = [*keys, x_name, y_name]
    files = {"rbi.toml": _template(), "columns.md": input_dictionary()}
    files |= {path: ",".join(names) + "\n" for path, names in headers.items()}
    return {path: text.encode() for path, text in files.items()}
