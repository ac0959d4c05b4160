"""Exit 1 unless each lower bound in pyproject.toml is the version that the resolver chose."""

import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

_EXTRAS = ("postgres", "s3", "dask")


def untrue_bounds(pyproject: Path, resolved: Path) -> list[str]:
    """Return a line for each library that cannot be installed at its stated lowest version."""
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = [*project["dependencies"], *(line for name in _EXTRAS for line in extras[name])]
    pins = map(Requirement, resolved.read_text(encoding="utf-8").splitlines())
    chosen = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
    lines = []
    for wanted in map(Requirement, declared):
        bound = next(one.version for one in wanted.specifier if one.operator == ">=")
        lowest = chosen[canonicalize_name(wanted.name)]
        if Version(lowest) != Version(bound):
            lines.append(f"{wanted.name}: the bound is {bound}, but the lowest usable is {lowest}")
    return lines


if __name__ == "__main__":
    sys.exit("\n".join(untrue_bounds(*map(Path, sys.argv[1:]))) or None)
