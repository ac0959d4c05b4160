"""Checks that the option classes share. Each raises ValueError with the cure."""

from collections.abc import Iterable
from itertools import pairwise

from rbi_calc.inputs.frames import did_you_mean


def require(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)


def require_among(name: str, values: Iterable[object], known: tuple[str, ...]) -> None:
    for value in values:
        hint = did_you_mean(str(value), list(known)) or f" Use one of {', '.join(known)}."
        require(value in known, f"{name}: {value!r} is not known.{hint}")


def require_limits(name: str, limits: tuple[float, ...]) -> None:
    rising = all(low < high for low, high in pairwise((0, *limits)))
    require(len(limits) == 4 and rising, f"{name} must be four rising, positive numbers.")


def require_matrix(name: str, matrix: tuple[tuple[str, ...], ...], levels: tuple[str, ...]) -> None:
    require([len(row) for row in matrix] == [5] * 5, f"{name} must have five rows of five.")
    require_among(name, (level for row in matrix for level in row), levels)
