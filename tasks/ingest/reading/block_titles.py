"""What the corner and the titles of a grid say: which way it lies, and in which units.

Only a plain statement counts. A remark such as "near the longitudinal seam" says nothing.
"""

import re
from dataclasses import dataclass

_AXIAL = r"axial|longitudinal|meridional|along"
_AROUND = r"around|circumferential|circ\.?|hoop"
_DIRECTION = rf"(?<![a-z])(?:(?P<axial>{_AXIAL})|(?P<around>{_AROUND}))(?![a-z])"
_UNITS = r"mm|cm|m|inches|inch|in|ft|feet|mils?|thou"
_UNIT = re.compile(rf"(?<![a-z])({_UNITS})\.?(?=\s*(?:$|[)\]→↓]))", re.IGNORECASE)
_ANGLE = re.compile(r"°(?!\s*[CF]\b)|(?<![a-z])deg(rees?)?(?![a-z]|\s*[CF]\b)|clock", re.IGNORECASE)
_FILLER = rf"position|distance|location|direction|axis|the|deg(?:rees)?|{_UNITS}"
_A_LABEL = re.compile(rf"{_DIRECTION}(?:[\W_]|{_FILLER})*", re.IGNORECASE)
_A_STATEMENT = re.compile(
    rf"(?P<which>rows?|columns?|side|top)\s*(?:are|is|run|=|:)\s*(?:the\s+)?{_DIRECTION}",
    re.IGNORECASE,
)
_OF_THE_WALL = re.compile(
    r"^\W*(?:(?:measured|remaining|wall|ut)\s+)*(thick|thk|wall|reading)", re.I
)
_OF_A_LOSS = re.compile(r"\bloss\b|\bdepths?\b", re.IGNORECASE)
_OF_POSITIONS = re.compile(r"^\W*(positions?|distances?)\b", re.IGNORECASE)
_OF_EVERYTHING = re.compile(r"^\W*(units?|all|dimensions)\b", re.IGNORECASE)
_SPACING = re.compile(r"spacing|pitch", re.IGNORECASE)
_USUAL_FOR_BOTH = ("mm", "in", "inch", "inches")
OTHER_WAY = {"axial": "around", "around": "axial"}


@dataclass(frozen=True)
class Titles:
    """The texts around one block."""

    corner: str
    over_the_top: list[str]  # on the line above its positions
    by_the_side: list[str]  # above the corner, and before the side's positions
    notes: list[str]  # each line above the block, whole

    def _corner_parts(self) -> list[str]:
        """Return the corner's titles: that of the side, and then that of the top."""
        parts = re.split(r"[\\/]|(?<=[→↓])\s+(?=[A-Za-z])", self.corner)
        return [part.strip() for part in parts if part.strip()]

    def _phrases(self) -> list[str]:
        return [part.strip() for note in self.notes for part in re.split(r"[;,]|\.\s", note)]

    def side_directions(self) -> set[str]:
        """Return all that is stated of the positions down the side: axial, around, or both."""
        said = set()
        for place, part in enumerate(self._corner_parts()):
            if direction := labelled(part):
                is_top = "→" in part or (place > 0 and "↓" not in part)
                said.add(OTHER_WAY[direction] if is_top else direction)
        said |= {direction for direction in map(labelled, self.by_the_side) if direction}
        said |= {
            OTHER_WAY[direction] for direction in map(labelled, self.over_the_top) if direction
        }
        for note in self.notes:
            for found in _A_STATEMENT.finditer(note):
                direction = "axial" if found["axial"] else "around"
                is_top = found["which"].lower().startswith(("col", "top"))
                said.add(OTHER_WAY[direction] if is_top else direction)
        return said

    def units(self) -> dict[str, str]:
        """Return the unit of axial, around and thickness; "" for none.

        Millimetres or inches that are stated for one of them serve for those that have none.
        """
        stated: dict[str, str] = {}
        for text in [
            *self._phrases(),
            *self.by_the_side,
            *self.over_the_top,
            *self._corner_parts(),
        ]:
            if not (found := _UNIT.search(text)):
                continue
            unit = found[1].lower()
            if direction := labelled(text):
                stated[direction] = unit
            elif _OF_THE_WALL.match(text):
                stated["thickness"] = unit
            elif _OF_POSITIONS.match(text):
                stated["positions"] = unit
            elif _OF_EVERYTHING.match(text) or text == self.corner:
                stated["all"] = unit
        kinds = set(stated.values())
        only = kinds.pop() if len(kinds) == 1 and kinds <= set(_USUAL_FOR_BOTH) else ""
        everything = stated.get("all") or only
        units = {
            name: stated.get(name) or stated.get("positions") or stated.get(other) or everything
            for name, other in OTHER_WAY.items()
        }
        return units | {"thickness": stated.get("thickness") or everything}

    def has_angles(self, positions: list[str]) -> bool:
        """Return whether any of the positions is an angle or a clock position."""
        about_positions = re.compile(rf"{_DIRECTION}|position|\brows?\b|\bcolumns?\b", re.I)
        phrases = [text for text in self._phrases() if about_positions.search(text)]
        return any(map(_ANGLE.search, [self.corner, *self.by_the_side, *positions, *phrases]))

    def is_of_losses(self) -> bool:
        """Return whether the block is titled as metal lost, and not as the wall that is left."""
        texts = [*self._phrases(), self.corner]
        titles = [text for text in texts if _OF_A_LOSS.search(text) or _OF_THE_WALL.match(text)]
        return bool(titles) and all(map(_OF_A_LOSS.search, titles))

    def states_a_spacing(self) -> bool:
        """Return whether a note gives the grid's spacing."""
        return any(map(_SPACING.search, self.notes))


def labelled(text: str) -> str | None:
    """Return axial or around, if the text is the label of that direction and nothing more."""
    found = _A_LABEL.fullmatch(text.strip(" →↓"))
    if not found:
        return None
    return "axial" if found["axial"] else "around"
