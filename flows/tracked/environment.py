"""Prefect's settings. They must be in the environment before Prefect is imported."""

import os
from pathlib import Path

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
_DEFAULTS = {
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",  # it loses task runs at exit
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_TO_API_BATCH_INTERVAL": "0.2",
    "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
}


def prepare_prefect() -> None:
    os.environ.update(_NO_TELEMETRY)
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    if login := password():
        os.environ["PREFECT_API_AUTH_STRING"] = login
    # A proxy for the outside world must not stand between us and a server on this machine.
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, (os.environ.get(name), "127.0.0.1,localhost")))


def prefect_setting(name: str) -> str | None:
    """From the environment, or else from wherever Prefect itself would take it."""
    if name in os.environ:
        return os.environ[name] or None
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH", home / "profiles.toml"))
    # Prefect takes a second to import, so it is asked only where a file could hold the answer.
    places = (profiles, Path("prefect.toml"), Path(".env"), Path("pyproject.toml"))
    marks = (b"PREFECT_", b"[tool.prefect")
    if not any(
        place.is_file()
        and (place.name == "prefect.toml" or any(mark in place.read_bytes() for mark in marks))
        for place in places
    ):
        return None
    from prefect.settings import get_current_settings

    settings = get_current_settings().to_environment_variables(exclude_unset=True)
    return settings.get(name) or None


def password() -> str | None:
    """`user:password`, as either of Prefect's settings gives it."""
    return prefect_setting("PREFECT_API_AUTH_STRING") or prefect_setting(
        "PREFECT_SERVER_API_AUTH_STRING"
    )
