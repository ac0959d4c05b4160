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
    """The template without its sources, for a study that has its own."""
    blocks = _template().split("\n\n")
    return "\n\n".join(block for block in blocks if "[sources" not in block)


def template_files() -> dict[str, bytes]:
    headers = {
        f"{'optional/' * (table.name not in PLANT_TABLES)}{table.name}.csv": [
            column.name
            for group in _USUAL_GROUPS.get(table.name, table.groups)
            for column in table.groups[group]
        ]
        for table in TABLES.values()
    }
    headers |= {curve_file(figure): [*keys, x, y] for figure, (keys, x, y) in FIGURES.items()}
    return {
        "rbi.toml": _template().encode(),
        "columns.md": input_dictionary().encode(),
        **{name: (",".join(names) + "\n").encode() for name, names in headers.items()},
    }
