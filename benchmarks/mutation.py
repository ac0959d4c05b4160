"""Draw a seeded sample of mutants, run each against its area's tests, and list the survivors.

The code is that of a commit, unpacked into a scratch folder. The tests are the working tree's, so
`--commit` and `--only` try earlier survivors against new tests. A survivor may still be caught by
a test outside its area.
"""

import argparse
import importlib.util
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.earlier import environment_of
from benchmarks.mutants import Mutant, mutants_of
from benchmarks.mutation_areas import Area, area_of

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = {"rbi_calc": "rbi_calc", "tasks/ingest": "rbi_tasks/ingest"}  # as named once unpacked
CPU_LIMIT_SECONDS = 180  # not by the clock, or a busy machine would kill mutants
TIMEOUT = "timeout"
_PYTEST = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", "-p", "no:cacheprovider"]
_PASSED = (0, 5)  # pytest exits with 5 if it finds no test, as in conftest.py
_FAILED_TEST = re.compile(r"^(?:FAILED|ERROR) (\S+?\.py(?:::\w+)?)", re.MULTILINE)


class Scratch:
    """Hold a copy of a commit's code, with the working tree's tests beside it."""

    def __init__(self, commit: str, folder: Path) -> None:
        self.folder = folder
        self.environment = environment_of(commit, folder)
        self.sound_tests: set[str] = set()
        for name in ("tests", "benchmarks", "docs", "examples"):
            shutil.copytree(ROOT / name, folder / name)
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(ROOT / name, folder)

    def area(self, path: Path) -> Area:
        """Return the area of a module in the scratch folder."""
        return area_of(path.relative_to(self.folder))

    def killer(self, mutant: Mutant) -> str | None:
        """Return the first test that fails with the mutant and passes without it, if any."""
        with _applied(mutant):
            test = self._first_failure(self.area(mutant.path).test_files)
        if test is not None and test != TIMEOUT and test not in self.sound_tests:
            if self._first_failure([test]):
                sys.exit(f"{test} fails with no mutant.")
            self.sound_tests.add(test)
        return test

    def _first_failure(self, tests: list[str]) -> str | None:
        with subprocess.Popen(
            [*_PYTEST, *tests],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as pytest:
            output = _output_in_time(pytest)
        if output is None:
            return TIMEOUT
        if pytest.returncode in _PASSED:
            return None
        if failed := _FAILED_TEST.search(output):
            return failed[1]
        if "ImportError while loading conftest" in output:
            return "tests/conftest.py"
        sys.exit(f"pytest could not run:\n{output}")


def _output_in_time(process: subprocess.Popen[str]) -> str | None:
    """Return what the process printed, or None if it had to be stopped."""
    while True:
        try:
            return process.communicate(timeout=5)[0]
        except subprocess.TimeoutExpired:
            if psutil.Process(process.pid).cpu_times().user > CPU_LIMIT_SECONDS:
                process.kill()
                return None


@contextmanager
def _applied(mutant: Mutant) -> Iterator[None]:
    source = mutant.path.read_text(encoding="utf-8")
    _rewrite(mutant.path, mutant.applied_to(source))
    try:
        yield
    finally:
        _rewrite(mutant.path, source)


def _rewrite(path: Path, source: str) -> None:
    path.write_text(source, encoding="utf-8")
    # Python would take bytecode of the same size and second for current.
    Path(importlib.util.cache_from_source(str(path))).unlink(missing_ok=True)


def draw(scratch: Scratch, count: int, seed: int, packages: Sequence[str]) -> list[Mutant]:
    """Return a sample, weighted by area. A longer one of the same seed starts with the shorter."""
    chance = random.Random(seed)
    paths = sorted(path for name in packages for path in (scratch.folder / name).rglob("*.py"))
    mutants = [mutant for path in paths for mutant in mutants_of(path, chance)]
    # Ordering by exponential waiting times is weighted sampling without replacement.
    mutants.sort(key=lambda mutant: chance.expovariate(scratch.area(mutant.path).weight))
    print(f"Drawing {count} of {len(mutants):,} mutants, with seed {seed}")
    return mutants[:count]


def main() -> None:
    """Run the sample that the command line asks for, and print what became of each mutant."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=80, help="the size of the sample")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--commit", default="HEAD", help="whose code is mutated")
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="numbers in the sample")
    parser.add_argument(
        "--folder", choices=FOLDERS, help="draw from this folder only, not from both"
    )
    arguments = parser.parse_args()
    numbers = arguments.only or range(1, arguments.count + 1)
    packages = [FOLDERS[arguments.folder]] if arguments.folder else list(FOLDERS.values())
    killed = 0
    with tempfile.TemporaryDirectory() as folder:
        scratch = Scratch(arguments.commit, Path(folder))
        sample = draw(scratch, max(numbers), arguments.seed, packages)
        for number in numbers:
            mutant = sample[number - 1]
            place = f"{number}. {mutant.path.relative_to(folder)}:{mutant.line}"
            if test := scratch.killer(mutant):
                killed += 1
                print(f"{place} killed by {test}", flush=True)
            else:
                diff = mutant.diff(mutant.path.read_text(encoding="utf-8"))
                print(f"{place} SURVIVED\n{diff}", flush=True)
    print(f"Killed {killed} of {len(numbers)} ({killed / len(numbers):.0%})")


if __name__ == "__main__":
    main()
