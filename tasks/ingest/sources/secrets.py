"""Secrets come from the environment or a Prefect Secret block, and never go into a message."""

import os
import re
from pathlib import PurePath
from typing import Any
from urllib.parse import quote, unquote

from rbi_tasks.errors import Refused

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_PASSWORD = re.compile(r"(?i)://[^:/@]*:(.+)@|(?:password|pwd|secret|token|key)(?:=|%3D)([^;&\s]+)")
_QUERY = re.compile(r"(://[^\s?'\"]*)\?[^\s'\"]*")
_SHORTEST_SECRET = 3  # characters; hiding a shorter one would blot out ordinary words


def _bare_url(path: str) -> str:
    """Return a URL without its login and its query. Any other path is returned as it is."""
    scheme, is_url, rest = path.partition("://")
    return f"{scheme}://{rest.partition('?')[0].rpartition('@')[2]}" if is_url else path


class Secrets:
    """Remembers each secret that it hands out, so that it can take them out of an error."""

    def __init__(self) -> None:
        self._known: set[str] = set()
        self._variables: dict[str, str] = {}  # each value, and the ${NAME} that gave it

    def expand(self, value: Any) -> Any:
        """Replace each `${NAME}`, in text or in a table of text."""
        if isinstance(value, dict):
            return {name: self.expand(inner) for name, inner in value.items()}
        if not isinstance(value, str):
            return value
        return self._remember_passwords(_VARIABLE.sub(self._from_environment, value))

    def remember(self, *values: Any) -> None:
        """Note these texts as secrets, for `scrub` to hide."""
        self._known |= {value for value in values if isinstance(value, str)}

    def from_block(self, name: str) -> str:
        """Return the secret in the Prefect Secret block of this name."""
        from prefect.blocks.system import Secret

        try:
            block: Any = Secret.load(name)
        except Exception as error:
            raise Refused(
                f'The Prefect Secret block "{name}" could not be loaded ({type(error).__name__}). '
                "Create it in the Prefect UI, and check PREFECT_API_URL."
            ) from None
        secret = str(block.get())
        self.remember(secret)
        return self._remember_passwords(secret)

    def public_name(self, path: str) -> str:
        """Return the path with each `${NAME}` put back, and with no login and no query."""
        path = _bare_url(path)
        names = {
            form.rstrip("/"): name
            for value, name in self._variables.items()
            for form in (_bare_url(value), PurePath(value).as_posix(), quote(value))
        }
        forms = sorted(filter(None, names), key=len, reverse=True)
        if not forms:
            return path
        return re.sub("|".join(map(re.escape, forms)), lambda found: names[found[0]], path)

    def scrub(self, text: str) -> str:
        """Return an error's text with *** for each known secret, and with no URL's query."""
        text = _QUERY.sub(r"\1", text)  # a library may requote a signature, so none is kept
        for secret in sorted(self._known, key=len, reverse=True):
            if len(secret) >= _SHORTEST_SECRET:
                text = text.replace(secret, "***")
        return text

    def _from_environment(self, match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise Refused(
                f"rbi.toml uses the environment variable {match[1]}, which is not set. Set it."
            )
        self.remember(os.environ[match[1]], quote(os.environ[match[1]], safe=""))
        self._variables[os.environ[match[1]]] = match[0]
        return os.environ[match[1]]

    def _remember_passwords(self, text: str) -> str:
        for groups in _PASSWORD.findall(text):
            # A password with an unescaped @ comes back in pieces, as part of a host name.
            self.remember(*groups, *map(unquote, groups), *groups[0].split("@"))
        return text
