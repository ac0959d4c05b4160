"""Values as people read them."""

import re
from typing import Any

# Users' text must not move the cursor or change the colours of a terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def shown(value: Any) -> str:
    """Return a value as text for the terminal. A blank is a dash."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return _shown_number(value)
    return _CONTROL.sub("?", str(value))


def probability(value: float | None) -> str:
    """Return a POF or another probability in the one format that all of them have: 3.06e-05."""
    return "-" if value is None else f"{value:.2e}"


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 task" or "1,200 tasks"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def _shown_number(value: float) -> str:
    """Return four significant figures, or all of a short number such as a reading."""
    size = abs(value)
    if 0 < size < 1e-3:
        return f"{value:.2e}"
    if size >= 1e4:
        return f"{value:.0f}"
    if size >= 1 and value == round(value, 3):
        return f"{value:.10g}"
    return f"{value:.4g}"
