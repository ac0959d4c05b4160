"""Studies on disk, run in this process or through the installed command."""

import itertools
import shutil
import socket
import string
import sys
import time
from pathlib import Path

import polars as pl

from rbi_flows.pipeline import run_study
from rbi_tasks import plain_tasks
from rbi_tasks.context import Request
from rbi_tasks.examples import example_files
from rbi_tasks.ingest.new_study.folder import write_study
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.validate.rows import receive, validate
from support.calc import AS_OF

ROOT = Path(__file__).parents[2]
PREFECT = shutil.which("prefect", path=Path(sys.executable).parent)
HEADER = (
    "component_id,component_type,material,service_start_date,thickness_mm,inside_diameter_mm,"
    "design_pressure_mpa,yield_strength_mpa,tensile_strength_mpa,corrosion_rate_mm_y,operating_temperature_c"
)
ROW = "{},PIPE-8,carbon_steel,2006-12-01,10,200,5,240,415,0.1,50"


def register(count=4, extra="", values=()):
    """Components A, B, C and so on; `values` are the cells of `extra` for the first few."""
    ids = list(string.ascii_uppercase[:count]) if count <= 26 else [f"C{n}" for n in range(count)]
    lines = [HEADER] + [ROW.format(tag) for tag in ids]
    if extra:
        blanks = "," * extra.count(",")
        cells = itertools.chain([extra], values, itertools.repeat(blanks))
        lines = [f"{line},{own}" for line, own in zip(lines, cells, strict=False)]
    return "\n".join(lines) + "\n"


def write(folder, toml=None, **tables):
    """Each table is text, or bytes, for its CSV. The register is there unless given as None."""
    folder.mkdir(exist_ok=True)
    for name, content in ({"components": register()} | tables).items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(
                content.encode() if isinstance(content, str) else content
            )
    if toml is not None:
        (folder / "rbi.toml").write_text(toml, encoding="utf-8")
    return folder


def copy_example(folder, name="refinery"):
    write_study(folder, example_files(name))
    return folder


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def append(path, text):
    with path.open("a", encoding="utf-8") as file:
        file.write(text)


def load(folder):
    return validate(receive(open_study(folder)), AS_OF)


def outcome(folder, as_of=AS_OF, **request):
    study = open_study(folder)
    return run_study(
        Request(study, as_of, study.folder / "results", **request),
        plain_tasks,
    )


def run(folder, as_of=AS_OF, **request):
    return outcome(folder, as_of, **request).run


def table(published, name):
    return published.scan(name).drop("run_id").collect()


def latest(folder, name="pof"):
    return pl.read_parquet((folder / "results" / "latest").resolve() / f"{name}.parquet")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=120):
    """Wait for something to happen. The limit only stops a hang; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.5)  # most conditions ask a server, which pays for each question
    return result
