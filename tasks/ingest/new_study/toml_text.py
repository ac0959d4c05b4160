"""Writing users' text into TOML, where it must stay text."""

import json
import re
from typing import Any

DECIDE = "DECIDE"
CHECK = "CHECK"


def toml(value: Any) -> str:
    """Return a value as TOML, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key(k)} = {toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def key(name: str) -> str:
    """Return a key, in quotes if it needs them."""
    return name if re.fullmatch(r"[A-Za-z_]+", name) else toml(name)


def comment(text: str) -> str:
    """Return a comment of one line, whatever the text holds."""
    return "# " + " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())
