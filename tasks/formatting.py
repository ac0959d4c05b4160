"""Values as people read them."""

import re
from typing import Any

# Users' text must not move the cursor or change the colours of a terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def shown(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if value and abs(value) < 1e-3:
            return f"{value:.2e}"
        return (
            f"{value:.0f}"
            if abs(value) >= 1e4
            else f"{value:.4g}"
            if value != round(value, 3) or abs(value) < 1
            else f"{value:.10g}"
        )
    return _CONTROL.sub("?", str(value))
