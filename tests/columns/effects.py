"""How a case says which result must move, and how."""

from dataclasses import dataclass

import pytest

from columns.plants import Plant

TOLERANCE = 1e-3  # that of the check values in the method


class Result:
    """One cell of a plant's results: its table, its column, and the values that pick its row."""

    def __init__(self, table, column, /, **where):
        self.table = table
        self.column = column
        self.where = where

    def __repr__(self):
        return f"{self.table}.{self.column} where {self.where}"

    def rows(self, results):
        return [row for row in results[self.table] if self.where.items() <= row.items()]

    def read(self, results):
        """Return the cell, or None if there is no such row."""
        rows = self.rows(results)
        assert len(rows) <= 1, f"{self} picks {len(rows)} rows"
        return rows[0][self.column] if rows else None


class FirstTask(Result):
    """A cell of the earliest of the tasks that match."""

    def __init__(self, column, /, **where):
        super().__init__("schedule", column, **where)

    def rows(self, results):
        return sorted(super().rows(results), key=lambda task: task["planned_date"])[:1]


def total(column, **where):
    return Result("pof", column, **where)


def step(mechanism, column="df", **where):
    return Result("damage_factors", column, mechanism=mechanism, **where)


def thinning(column="df", **where):
    return step("thinning", column, **where)


def susceptibility(mechanism):
    return step(mechanism, "susceptibility")


def rate(mechanism, column="rate_mm_y", **where):
    return Result("corrosion_rates", column, mechanism=mechanism, **where)


def consequence(column, **where):
    return Result("consequence", column, **where)


def dnv(mechanism, column):
    return Result("dnv", column, mechanism=mechanism)


def finding(code, **where):
    return Result("findings", "code", code=code, **where)


def _about(value):
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return pytest.approx(value, rel=TOLERANCE) if is_number else value


_ANYTHING_ELSE = object()


@dataclass(frozen=True)
class Becomes:
    """The result takes this value. Without the input it has another, which `was` may name."""

    result: Result
    value: object
    was: object = _ANYTHING_ELSE

    def check(self, given, without):
        assert self.result.read(given) == _about(self.value)
        assert self.result.read(without) != _about(self.value)
        if self.was is not _ANYTHING_ELSE:
            assert self.result.read(without) == _about(self.was)


@dataclass(frozen=True)
class Scales:
    """The result is multiplied by this factor."""

    result: Result
    factor: float

    def check(self, given, without):
        assert self.result.read(given) / self.result.read(without) == _about(self.factor)


@dataclass(frozen=True)
class Adds:
    """The result grows by this amount."""

    result: Result
    amount: float

    def check(self, given, without):
        assert self.result.read(given) - self.result.read(without) == _about(self.amount)


@dataclass(frozen=True)
class Rises:
    result: Result

    def check(self, given, without):
        assert self.result.read(given) > self.result.read(without) * (1 + TOLERANCE)


@dataclass(frozen=True)
class Falls:
    result: Result

    def check(self, given, without):
        assert self.result.read(given) < self.result.read(without) * (1 - TOLERANCE)


@dataclass(frozen=True)
class Appears:
    """The result has a row only with the input."""

    result: Result

    def check(self, given, without):
        assert self.result.rows(given)
        assert not self.result.rows(without)


@dataclass(frozen=True)
class Goes:
    """The result has a row only without the input."""

    result: Result

    def check(self, given, without):
        assert not self.result.rows(given)
        assert self.result.rows(without)


@dataclass(frozen=True)
class Says:
    """The text of the result has these words only with the input."""

    result: Result
    words: str

    def check(self, given, without):
        assert self.words in self.result.read(given)
        assert self.words not in self.result.read(without)


@dataclass(frozen=True)
class Stays:
    """The result does not move. This is only for an input that the manual says is not used."""

    result: Result

    def check(self, given, without):
        assert self.result.read(given) > 0
        assert self.result.read(given) == _about(self.result.read(without))


@dataclass(frozen=True)
class Case:
    """A value for one column or option, a plant to put it in, and the effect that it must have.

    The effect is judged against the same plant with `otherwise` in its place. That is a blank cell
    or the option's default, unless the plant cannot do without a value. A column's cell is in the
    first row of its table, unless `row` names another.
    """

    value: object
    plant: Plant
    effect: object
    otherwise: object = None
    row: int = 0


def carried(result, plant, value="As the owner wrote it", otherwise=None):
    """Return the case of a column that only has to arrive in a result."""
    return Case(value, plant, Becomes(result, value, was=otherwise), otherwise)


def assert_effect(effect, given, without):
    """Check an effect. A row that was set aside would move a result for the wrong reason."""
    findings = given["findings"] + without["findings"]
    assert [found["message"] for found in findings if found["severity"] == "error"] == []
    effect.check(given, without)
