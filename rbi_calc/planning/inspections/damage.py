"""The DFs of some components, as planned work changes them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import ASSIGNED, DamageModel, Part

_OWN_ASSIGNED = "own_assigned_df"  # what `ASSIGNED` was before the mechanism was set aside


@dataclass(frozen=True)
class Damage:
    """A model whose mechanisms are numbered. Its DFs come as [mechanism, component].

    The methods that take `row` and `mechanism` pass over a mechanism that a component lacks.
    """

    model: DamageModel
    mechanisms: list[str]

    @staticmethod
    def of(model: DamageModel, mechanisms: list[str]) -> "Damage":
        """Return one with arrays of its own, which `absorb` may change."""
        parts = tuple(
            replace(
                part,
                values={name: array.copy() for name, array in part.values.items()}
                | {_OWN_ASSIGNED: part.values[ASSIGNED]},
            )
            for part in model.parts
        )
        return Damage(replace(model, parts=parts), mechanisms)

    def __len__(self) -> int:
        return len(self.model)

    def take(self, rows: Indices) -> "Damage":
        """Return a copy of these components, numbered afresh. Repeats are allowed."""
        return Damage(self.model.take(rows), self.mechanisms)

    def only(self, mechanism: int) -> "Damage":
        """Return it with no other mechanism."""
        parts = tuple(part for part in self.model.parts if self._number(part) == mechanism)
        return Damage(replace(self.model, parts=parts), self.mechanisms)

    def absorb(self, rows: Indices, changed: "Damage") -> None:
        """Write back what `take(rows)` gave, after it has changed. No row may repeat."""
        for new in changed.model.parts:
            own = next(part for part in self.model.parts if part.mechanism is new.mechanism)
            places = np.searchsorted(own.rows, rows[new.rows])
            for name, array in new.values.items():
                if name != _OWN_ASSIGNED:
                    own.values[name][places] = array

    def by_mechanism(self, day: Floats) -> Floats:
        """Return each DF on each component's day; 0 where the mechanism does not apply."""
        dfs = np.zeros((len(self.mechanisms), len(self)))
        for part, df in zip(self.model.parts, self.model.damage_factors(day), strict=True):
            dfs[self._number(part), part.rows] = df
        return dfs

    def total_of(self, dfs: Floats) -> Floats:
        """Return the total of DFs that are laid out as `by_mechanism` gives them."""
        return self.model.combine(self.model.governing(self._of_parts(dfs)))

    def largest_of(self, dfs: Floats) -> Indices:
        """Return the mechanism that adds the most to each total."""
        counted = self.model.contributions(self._of_parts(dfs))
        numbers = np.array([self._number(part) for part in self.model.parts], dtype=np.intp)
        return np.asarray(numbers[counted.argmax(axis=0)]) if len(self) else numbers[:0]

    def value_of(self, name: str, row: Indices, mechanism: Indices) -> Floats:
        """Return a parameter of each of these mechanisms; NaN where it has none."""
        values = np.full(len(row), np.nan)
        for part, asked, places in self._places(row, mechanism):
            if name in part.values:
                values[asked] = part.values[name][places]
        return values

    def is_calculated(self) -> Flags:
        """Return whether each mechanism applies, and is neither assigned nor set aside."""
        flags = np.zeros((len(self.mechanisms), len(self)), dtype=bool)
        for part in self.model.parts:
            flags[self._number(part), part.rows] = np.isnan(part.values[ASSIGNED])
        return flags

    def inspected(self, row: Indices, mechanism: Indices, grade: Indices, day: Floats) -> "Damage":
        """Return it after inspections that find what was predicted, each row's in order of date."""
        return self._with(
            part.inspected(places, grade[asked], day[asked])
            for part, asked, places in self._places(row, mechanism)
        )

    def renewed(self, row: Indices, mechanism: Indices, day: Floats) -> "Damage":
        """Return it with the furnished wall back, where the mechanism takes metal."""
        return self._with(
            part.renewed(places, day[asked])
            for part, asked, places in self._places(row, mechanism)
            if part.mechanism.curve.from_wall
        )

    def set_aside(self, row: Indices, mechanism: Indices, *, undo: bool = False) -> "Damage":
        """Return it as if these mechanisms were absent; or, with `undo`, present again."""
        parts = []
        for part, _, places in self._places(row, mechanism):
            assigned = part.values[ASSIGNED].copy()
            assigned[places] = part.values[_OWN_ASSIGNED][places] if undo else 0
            parts.append(replace(part, values=part.values | {ASSIGNED: assigned}))
        return self._with(parts)

    def when_read(
        self, row: Indices, mechanism: Indices, grade: Indices, day: Floats
    ) -> Iterator[tuple[Indices, DamageModel]]:
        """Yield the places of the walls among these, and a model of each wall alone.

        In it the wall was read on its `day`, just as predicted, by an inspection of its `grade`.
        """
        for part, asked, places in self._places(row, mechanism):
            if part.mechanism.curve.from_wall:
                wall = part.take(places)
                wall = replace(wall, values=wall.values | {ASSIGNED: wall.values[_OWN_ASSIGNED]})
                wall = wall.remeasured(day[asked], self.model.factors)
                yield asked, self.model.alone(wall.inspected(wall.rows, grade[asked], day[asked]))

    def _number(self, part: Part) -> int:
        return self.mechanisms.index(part.mechanism.name)

    def _of_parts(self, dfs: Floats) -> list[Floats]:
        return [dfs[self._number(part), part.rows] for part in self.model.parts]

    def _places(self, row: Indices, mechanism: Indices) -> Iterator[tuple[Part, Indices, Indices]]:
        """Yield each part that is asked of, the entries that ask, and their places in it."""
        present = set(np.flatnonzero(np.bincount(mechanism[mechanism >= 0])).tolist())
        for part in self.model.parts:
            number = self._number(part)
            if number not in present:
                continue
            asked = np.flatnonzero(mechanism == number)
            places = np.minimum(np.searchsorted(part.rows, row[asked]), len(part.rows) - 1)
            applies = part.rows[places] == row[asked]
            if applies.any():
                yield part, asked[applies], places[applies]

    def _with(self, changed: Iterable[Part]) -> "Damage":
        """Return it with these parts in place of its own of the same mechanisms."""
        by_name = {part.mechanism.name: part for part in changed}
        parts = tuple(by_name.get(part.mechanism.name, part) for part in self.model.parts)
        return Damage(replace(self.model, parts=parts), self.mechanisms)
