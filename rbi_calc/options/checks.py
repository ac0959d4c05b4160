"""Checks that the option classes share. Each raises ValueError with the cure."""

from collections.abc import Iterable
from itertools import pairwise

from rbi_calc.inputs.frames import did_you_mean

_CATEGORIES = 5  # of probability, and of consequence


def require(condition: object, message: str) -> None:
    """Raise `ValueError` with the message, unless the condition is true."""
    if not condition:
        raise ValueError(message)


def require_among(name: str, values: Iterable[object], known: tuple[str, ...]) -> None:
    """Require that each of the values of the option `name` is one of the `known` words."""
    for value in values:
        hint = did_you_mean(str(value), list(known)) or f" Use one of {', '.join(known)}."
        require(value in known, f"{name}: {value!r} is not known.{hint}")


def require_limits(name: str, limits: tuple[float, ...]) -> None:
    """Require the upper limits of all categories but the last, which has none."""
    are_rising = all(low < high for low, high in pairwise((0, *limits)))
    require(
        len(limits) == _CATEGORIES - 1 and are_rising,
        f"{name} must be four rising, positive numbers.",
    )


def require_five_by_five(name: str, matrix: tuple[tuple[object, ...], ...]) -> None:
    """Require a cell for each pair of a probability category and a consequence category."""
    is_square = len(matrix) == _CATEGORIES and all(len(row) == _CATEGORIES for row in matrix)
    require(is_square, f"{name} must have five rows of five.")


def require_matrix(name: str, matrix: tuple[tuple[str, ...], ...], levels: tuple[str, ...]) -> None:
    """Require a risk matrix in which each cell is one of the `levels`."""
    require_five_by_five(name, matrix)
    require_among(name, (level for row in matrix for level in row), levels)
