"""The work that no run can avoid: `python -m benchmarks.floor STUDY` prints its seconds.

That is the imports, reading the inputs, and writing the tables of the study's latest run.
"""

import importlib
import sys
import tempfile
import time
from pathlib import Path


def main(study: Path) -> float:
    """Return the seconds that the imports, the reading and the writing take together."""
    started = time.perf_counter()
    for library in ("pandera.polars", "great_expectations", "scipy.special", "pyarrow.parquet"):
        importlib.import_module(library)
    import polars as pl

    for path in study.glob("*.parquet"):
        pl.read_parquet(path)
    seconds = time.perf_counter() - started
    with tempfile.TemporaryDirectory(dir=study.parent) as folder:
        for path in (study / "results" / "latest").resolve().rglob("*.parquet"):
            table = pl.read_parquet(path)
            started = time.perf_counter()
            table.write_parquet(Path(folder) / path.name)
            seconds += time.perf_counter() - started
    return seconds


if __name__ == "__main__":
    print(main(Path(sys.argv[1])))
