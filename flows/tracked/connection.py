"""Prefect's own client for a server, with its failures put in words that name a cure."""

import contextlib
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

import httpx
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.deployments.runner import DeploymentApplyError
from prefect.settings import get_current_settings, temporary_settings

from rbi_tasks.errors import RunFailed

FLOW_NAME = "rbi"


class ServerAway(RunFailed):
    """The server does not answer, or not yet."""


def configured_url() -> str | None:
    """Return the API's address from the environment or the Prefect profile, if either has one."""
    url = get_current_settings().api.url
    return url.rstrip("/") if url else None


def login() -> str | None:
    """Return `user:password`, as either the client's or the server's setting gives it."""
    settings = get_current_settings()
    secret = settings.api.auth_string or settings.server.api.auth_string
    return secret.get_secret_value() if secret else None


def shown(url: str) -> str:
    """Return the address without any login in it."""
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def ui_url(url: str) -> str:
    """Return the new UI's address. A browser that has once shown the old one returns to that."""
    if urlsplit(url).hostname == "api.prefect.cloud":
        return "https://app.prefect.cloud"
    return shown(url).removesuffix("/api") + "/v2/"


def settings_for(url: str) -> dict[str, str]:
    """Return the settings that lead a client to the server, as environment variables."""
    own = {"PREFECT_API_URL": url, "PREFECT_API_AUTH_STRING": login()}
    return {name: value for name, value in own.items() if value}


def using(url: str) -> contextlib.AbstractContextManager[Any]:
    """Within this block, Prefect talks to that server."""
    updates: Any = settings_for(url)
    return temporary_settings(updates)


def without_retries() -> contextlib.AbstractContextManager[Any]:
    """Within this block, a request fails at once. It suits one that is made again soon anyway."""
    updates: Any = {"PREFECT_CLIENT_MAX_RETRIES": 0}
    return temporary_settings(updates)


@contextlib.contextmanager
def explained(url: str) -> Iterator[None]:
    """Turn a failed request into a `RunFailed`."""
    try:
        yield
    except DeploymentApplyError as error:  # Prefect's wrapping of a failed request
        if not isinstance(error.__cause__, httpx.HTTPError):
            raise
        with explained(url):
            raise error.__cause__ from None
    except httpx.HTTPStatusError as error:
        status = error.response.status_code
        if status == httpx.codes.UNAUTHORIZED:
            raise RunFailed(
                f"The Prefect server at {shown(url)} refused the login. "
                "Set PREFECT_API_AUTH_STRING to its user:password."
            ) from None
        raise ServerAway(
            f"The Prefect server at {shown(url)} answered {status} to {error.request.url.path}."
        ) from None
    except (httpx.HTTPError, httpx.InvalidURL):
        raise ServerAway(f"No Prefect server answers at {shown(url)}.") from None


@contextlib.contextmanager
def connected(url: str) -> Iterator[SyncPrefectClient]:
    """Give a client for the server. Within this block, a failed request is a `RunFailed`."""
    with using(url), explained(url), get_client(sync_client=True) as client:
        yield client


def require_up(url: str, cure: str) -> None:
    """Raise unless the server answers, and takes our login."""
    try:
        with connected(url) as client:
            client.request("POST", "/flows/count", json={})
    except ServerAway as error:
        raise ServerAway(f"{error} {cure}") from None
