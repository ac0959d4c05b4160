"""Time and memory, as ratios to the peer measured in the same run. Prints Markdown tables."""

import argparse
import cProfile
import os
import platform
import pstats
import shutil
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path

import polars as pl

from benchmarks import peer
from benchmarks.processes import Cost, local_dask, rbi, running_server
from benchmarks.sample import AS_OF, as_tables, cases
from rbi_calc import assess
from rbi_tasks.examples.synthetic import synthetic_plant

_FORECAST_DATES = 11
_ASSESSED = 100_000
_REPEATS = 3
_CRACKING = ("ssc", "hic_h2s", "amine", "caustic")
_FEATURES = {
    "Consequence": ("consequences",),
    "Thickness statistics": ("with_trends", "with_lives"),
}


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


def _run(study: Path, *flags: str, repeats: int = _REPEATS) -> Cost:
    """Return the median cost of first runs, which have no earlier run to be compared with."""
    costs = []
    for _ in range(repeats):
        shutil.rmtree(study / "results", ignore_errors=True)
        costs.append(rbi("run", study, "--as-of", AS_OF, *flags))
    return sorted(costs)[repeats // 2]


def _small_plant(study: Path) -> Iterator[tuple[str, ...]]:
    """Yield each command's time. It alternates with the imports, so a busy spell slows both."""
    imports = [sys.executable, "-c", "import polars, numpy, scipy.special"]
    rbi("synth", study, "--components", 300)
    commands: dict[str, Callable[[], Cost]] = {
        "rbi --help": lambda: rbi("--help"),
        "rbi check": lambda: rbi("check", study),
        "rbi run --no-prefect": lambda: _run(study, "--no-prefect", repeats=1),
        "rbi run": lambda: _run(study, repeats=1),
    }
    rbi("run", study)  # Prefect makes its database once
    for name, command in commands.items():
        pairs = [
            (timeit.timeit(lambda: subprocess.check_call(imports), number=1), command().seconds)
            for _ in range(_REPEATS)
        ]
        floor = statistics.median(of_imports for of_imports, _ in pairs)
        seconds = statistics.median(of_command for _, of_command in pairs)
        yield f"`{name}`", f"{seconds:.1f}", f"{seconds / floor:.1f}x"


def _feature_seconds(size: int) -> Iterator[tuple[str, ...]]:
    """Yield the seconds that each feature takes of one `assess` with a schedule."""
    profile = cProfile.Profile()
    tables = synthetic_plant(size, 0)
    profile.runcall(lambda: assess(**tables, as_of=AS_OF, outlook=True))  # type: ignore[arg-type]
    spent = pstats.Stats(profile).get_stats_profile().func_profiles
    for name, functions in _FEATURES.items():
        seconds = sum(spent[function].cumtime for function in functions)
        yield name, f"{seconds:.2f}", f"{seconds / spent['assess'].cumtime:.0%}"


def _add_cracking(study: Path) -> None:
    """Give every component four cracking mechanisms, and an inspection for each."""
    register = pl.read_parquet(study / "components.parquet")
    levels = {f"{name}_susceptibility": pl.lit("low") for name in _CRACKING}
    register.with_columns(**levels).write_parquet(study / "components.parquet")
    inspected = register.select(
        "component_id", date=pl.lit(AS_OF - timedelta(700)), effectiveness=pl.lit("B")
    )
    recorded = pl.read_parquet(study / "inspections.parquet").cast({pl.Enum: pl.String})
    more = [inspected.with_columns(mechanism=pl.lit(name)) for name in _CRACKING]
    pl.concat([recorded, *more], how="diagonal_relaxed").write_parquet(
        study / "inspections.parquet"
    )


def _whole_runs(
    folder: Path, size: int, peer_each: float, *, every_way: bool
) -> Iterator[tuple[str, ...]]:
    def row(name: str, cost: Cost) -> tuple[str, ...]:
        ratio = peer_each * _FORECAST_DATES * size / cost.seconds
        peak = f"{cost.peak_gib:.2f}" if cost.peak_gib else ""
        return f"{size:,}", name, f"{cost.seconds:.1f}", f"{ratio:.0f}x", peak

    parquet = folder / f"parquet-{size}"
    csv = folder / f"csv-{size}"
    rbi("synth", parquet, "--components", size)
    yield row("Parquet, untracked", _run(parquet, "--no-prefect", repeats=1))
    if not every_way:
        _add_cracking(parquet)
        yield row("The same, with much cracking", _run(parquet, "--no-prefect", repeats=1))
        return
    floor = subprocess.check_output([sys.executable, "-m", "benchmarks.floor", parquet])
    yield row("The floor of that run", Cost(float(floor), 0))
    later = AS_OF + timedelta(30)
    yield row(
        "The next run, compared with it", rbi("run", parquet, "--as-of", later, "--no-prefect")
    )
    csv.mkdir()
    shutil.copy(parquet / "rbi.toml", csv)
    for path in parquet.glob("*.parquet"):
        pl.scan_parquet(path).sink_csv(csv / f"{path.stem}.csv")
    yield row("CSV, untracked", _run(csv, "--no-prefect", repeats=1))
    with running_server(folder / "idle"):
        yield row("Parquet, on a running server", _run(parquet, repeats=1))
        with local_dask() as address:
            with (parquet / "rbi.toml").open("a") as settings:
                settings.write(f'\n[run]\ndask_address = "{address}"\n')
            yield row("The same, on two local Dask workers", _run(parquet, repeats=1))


def main() -> None:
    """Measure the library, small plants and large plants, and print a table for each."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[100_000, 1_000_000])
    sizes = parser.parse_args().sizes
    print(f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}")
    sample = cases(2000, varied=False)

    def peer_each() -> float:
        """Timed again for each table, since a shared machine's speed drifts."""
        seconds = statistics.median(peer.seconds_each(sample[:500]) for _ in range(5))
        print(f"\nThe peer takes {seconds * 1e6:.0f} µs for one component on one date.")
        return seconds

    _table(
        "`assess`, 100,000 components", "µs each", "Against the peer", rows=_library(peer_each())
    )
    _table("Feature", "Seconds", "Share", rows=_feature_seconds(_ASSESSED))
    _table("Readings of one component", "Seconds", rows=_one_long_history())
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        os.environ["PREFECT_HOME"] = str(folder / "prefect")
        os.environ.pop("PREFECT_API_URL", None)
        _table(
            "300 components", "Seconds", "Against the imports", rows=_small_plant(folder / "idle")
        )
        (folder / "idle/rbi.toml").write_text('[schedule]\ncron = ""\n[trigger]\nwatch = false\n')
        for size in sizes:
            _table(
                "Components",
                "`rbi run`",
                "Seconds",
                "Against the peer",
                "Peak GiB",
                rows=_whole_runs(folder, size, peer_each(), every_way=size == sizes[0]),
            )


if __name__ == "__main__":
    main()
