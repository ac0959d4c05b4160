"""Time and memory, as ratios to the peer measured in the same run. Prints Markdown tables."""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path

import polars as pl
import psutil

from benchmarks import peer
from benchmarks.processes import Cost, rbi, running_server
from benchmarks.sample import AS_OF, as_tables, cases
from rbi_calc import assess
from rbi_tasks.examples.synthetic import synthetic_plant

_FORECAST_DATES = 11
_ASSESSED = 100_000
_REPEATS = 3
_SETTLING_SECONDS = 30  # for any run that the server makes as it starts


def _median(work: Callable[[], object]) -> float:
    return statistics.median(timeit.repeat(work, number=1, repeat=_REPEATS))


def _table(*headers: str, rows: Iterator[tuple[str, ...]]) -> None:
    print("\n| " + " | ".join(headers) + " |\n|" + " --- |" * len(headers))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def _assess(tables: dict[str, pl.DataFrame]) -> float:
    others = (tables.get(name) for name in ("process", "inspections", "readings"))
    frames = (tables["components"], *others)
    return _median(lambda: assess(*frames, as_of=AS_OF))  # type: ignore[arg-type]


def _library(peer_each: float) -> Iterator[tuple[str, ...]]:
    for name, tables in (
        ("The peer's sample: thinning, CUI, SSC", as_tables(cases(_ASSESSED, varied=False))),
        ("Synthetic plant: every mechanism, 10 readings each", synthetic_plant(_ASSESSED, 0)),
    ):
        each = _assess(tables) / _ASSESSED
        yield name, f"{each * 1e6:.1f}", f"{peer_each / each:.0f}x"


def _one_long_history() -> Iterator[tuple[str, ...]]:
    register = as_tables(cases(1, varied=False))["components"]
    start = AS_OF - timedelta(400)
    register = register.with_columns(
        service_start_date=start, coating_date=start, thickness_mm=10.0
    )
    for count in (10_000, 100_000, 1_000_000):
        number = pl.int_range(count)
        readings = pl.select(
            component_id=pl.lit("C0"),
            cml_id=(number // 400).cast(pl.String),
            date=pl.lit(start) + pl.duration(days=number % 400),
            thickness_mm=10 - number % 400 / 1000,
        )
        yield f"{count:,}", f"{_assess({'components': register, 'readings': readings}):.2f}"


def _run(study: Path, *flags: str) -> Cost:
    """The median of first runs, which have no earlier run to be compared with."""
    costs = []
    for _ in range(_REPEATS):
        shutil.rmtree(study / "results", ignore_errors=True)
        costs.append(rbi("run", study, "--as-of", AS_OF, *flags))
    return sorted(costs)[_REPEATS // 2]


def _whole_runs(folder: Path, sizes: list[int], peer_each: float) -> Iterator[tuple[str, ...]]:
    for size in sizes:

        def row(name: str, cost: Cost, size: int = size) -> tuple[str, ...]:
            ratio = peer_each * _FORECAST_DATES * size / cost.seconds
            peak = f"{cost.peak_gib:.2f}" if cost.peak_gib else ""
            return f"{size:,}", name, f"{cost.seconds:.1f}", f"{ratio:.0f}x", peak

        parquet, csv = folder / "parquet", folder / "csv"
        rbi("synth", parquet, "--components", size)
        csv.mkdir()
        for path in parquet.glob("*.parquet"):
            pl.scan_parquet(path).sink_csv(csv / f"{path.stem}.csv")
        yield row("Parquet, untracked", _run(parquet, "--no-prefect"))
        floor = subprocess.check_output([sys.executable, "-m", "benchmarks.floor", parquet])
        yield row("The floor of that run", Cost(float(floor), 0))
        later = AS_OF + timedelta(30)
        yield row(
            "The next run, compared with it", rbi("run", parquet, "--as-of", later, "--no-prefect")
        )
        yield row("CSV, untracked", _run(csv, "--no-prefect"))
        with running_server(folder / "idle"):
            yield row("Parquet, on a running server", _run(parquet))
            yield row("CSV, on a running server", _run(csv))
        shutil.rmtree(parquet)
        shutil.rmtree(csv)


def _commands(example: Path) -> Iterator[tuple[str, ...]]:
    worst = pl.read_parquet(example / "results/latest/pof.parquet").top_k(1, by="pof")
    for command in (["--help"], ["explain", example, worst["component_id"][0]]):
        seconds = statistics.median(rbi(*command).seconds for _ in range(5))
        yield f"`rbi {command[0]}`", f"{seconds:.2f}"
    yield "`rbi run --no-prefect`", f"{rbi('run', example, '--no-prefect').seconds:.1f}"
    with running_server(example):
        time.sleep(_SETTLING_SECONDS)
        before = _children_cpu_seconds()
        time.sleep(10)
        yield "CPU time of an idle `rbi serve`, in 10 s", f"{_children_cpu_seconds() - before:.1f}"
        latest = example / "results" / "latest"
        published, started = latest.resolve(), time.perf_counter()
        with (example / "readings.csv").open("a") as readings:
            readings.write("10-D-120-SHELL,01,2024-01-01,9\n")
        while latest.resolve() == published:
            time.sleep(0.1)
        yield "From a changed file to its result", f"{time.perf_counter() - started:.1f}"


def _children_cpu_seconds() -> float:
    children = psutil.Process().children(recursive=True)
    return float(sum(sum(child.cpu_times()[:2]) for child in children))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[10_000, 100_000, 1_000_000])
    sizes = parser.parse_args().sizes
    print(f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}")
    sample = cases(2000, varied=False)
    peer_each = statistics.median(peer.seconds_each(sample) for _ in range(5))
    print(f"The peer takes {peer_each * 1e6:.0f} µs for one component on one date.")
    _table("`assess`, 100,000 components", "µs each", "Against the peer", rows=_library(peer_each))
    _table("Readings of one component", "Seconds", rows=_one_long_history())
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        os.environ["PREFECT_HOME"] = str(folder / "prefect")
        os.environ.pop("PREFECT_API_URL", None)
        rbi("demo", folder / "idle", "--no-prefect")
        _table("On the example plant", "Seconds", rows=_commands(folder / "idle"))
        (folder / "idle/rbi.toml").write_text('[schedule]\ncron = ""\n[trigger]\nwatch = false\n')
        _table(
            *("Components", "`rbi run`", "Seconds", "Against the peer", "Peak GiB"),
            rows=_whole_runs(folder, sizes, peer_each),
        )


if __name__ == "__main__":
    main()
