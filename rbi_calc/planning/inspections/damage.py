"""The DFs of some components, as planned work changes them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import ASSIGNED, DamageModel, Part

_ABSENT = -1  # the place of a component that a part does not apply to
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
        """Return one with arrays of its own, which `record` and `set_aside` may change."""
        parts = tuple(
            replace(
                part,
                values={name: array.copy() for name, array in part.values.items()}
                | {_OWN_ASSIGNED: part.values[ASSIGNED].copy()},
            )
            for part in model.parts
        )
        return Damage(replace(model, parts=parts), mechanisms)

    def __len__(self) -> int:
        return len(self.model)

    def take(self, rows: Indices, only: Flags | None = None) -> "Damage":
        """Return a copy of these components, numbered afresh. Repeats are allowed.

        `only`, as [mechanism, place in `rows`], leaves out the mechanisms where it is false.
        """
        place_in_part = self._place_in_part.take(rows, axis=1)
        is_kept = place_in_part != _ABSENT
        if only is not None:
            is_kept &= only
        parts = []
        for number, part in self._parts.items():
            (kept,) = is_kept[number].nonzero()
            if len(kept):
                places = place_in_part[number][kept]
                values = {name: array[places] for name, array in part.values.items()}
                parts.append(Part(part.mechanism, kept, values))
        model = DamageModel(tuple(parts), self.model.both_local[rows], self.model.factors)
        return Damage(model, self.mechanisms)

    def marking(self, mechanism: Indices) -> Flags:
        """Return flags as [mechanism, place], which are true at the one mechanism of each place."""
        return np.asarray(np.arange(len(self.mechanisms))[:, None] == mechanism)

    def by_mechanism(self, day: Floats) -> Floats:
        """Return each DF on each component's day; 0 where the mechanism does not apply."""
        dfs = np.zeros((len(self.mechanisms), len(self)))
        for number, part in self._parts.items():
            dfs[number][part.rows] = part.steps(day, self.model.factors)["df"]
        return dfs

    def total_of(self, dfs: Floats) -> Floats:
        """Return the total of DFs that are laid out as `by_mechanism` gives them."""
        return self.model.combine(self.model.governing(self._of_parts(dfs)))

    def largest_of(self, dfs: Floats) -> Indices:
        """Return the mechanism that adds the most to each total."""
        counted = self.model.contributions(self._of_parts(dfs))
        numbers = np.array(list(self._parts), dtype=np.intp)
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
        for number, part in self._parts.items():
            flags[number, part.rows] = np.isnan(part.values[ASSIGNED])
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

    def record(self, row: Indices, mechanism: Indices, grade: Indices, day: Floats) -> None:
        """Change it in place, as `inspected` would. No row may repeat with the same mechanism."""
        for part, asked, places in self._places(row, mechanism):
            before = part.take(places)
            after = before.inspected(before.rows, grade[asked], day[asked])
            for name, array in after.values.items():
                part.values[name][places] = array

    def set_aside(self, row: Indices, mechanism: Indices, *, undo: bool = False) -> None:
        """Give these mechanisms a DF of 0, in place; or, with `undo`, their own DF again."""
        for part, _, places in self._places(row, mechanism):
            part.values[ASSIGNED][places] = part.values[_OWN_ASSIGNED][places] if undo else 0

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

    @cached_property
    def _parts(self) -> dict[int, Part]:
        """The model's parts, in its order, by the number of their mechanism."""
        return {self.mechanisms.index(part.mechanism.name): part for part in self.model.parts}

    @cached_property
    def _place_in_part(self) -> Indices:
        """Each component's place among a part's rows, as [mechanism, component]; or `_ABSENT`."""
        places = np.full((len(self.mechanisms), len(self)), _ABSENT)
        for number, part in self._parts.items():
            places[number][part.rows] = np.arange(len(part.rows))
        return places

    def _of_parts(self, dfs: Floats) -> list[Floats]:
        return [dfs[number][part.rows] for number, part in self._parts.items()]

    def _places(self, row: Indices, mechanism: Indices) -> Iterator[tuple[Part, Indices, Indices]]:
        """Yield each part that is asked of, the entries that ask, and their places in it."""
        counts = np.bincount(mechanism[mechanism >= 0], minlength=len(self.mechanisms))
        for number, part in self._parts.items():
            if not counts[number]:
                continue
            (asked,) = (mechanism == number).nonzero()
            places = self._place_in_part[number][row[asked]]
            applies = places != _ABSENT
            if applies.any():
                yield part, asked[applies], places[applies]

    def _with(self, changed: Iterable[Part]) -> "Damage":
        """Return it with these parts in place of its own of the same mechanisms."""
        by_name = {part.mechanism.name: part for part in changed}
        if not by_name:
            return self
        parts = tuple(by_name.get(part.mechanism.name, part) for part in self.model.parts)
        return Damage(replace(self.model, parts=parts), self.mechanisms)
