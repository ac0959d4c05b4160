"""Prefect's REST API, called directly: its own client hides a failure to deliver an event."""

import json
import os
import ssl
import time
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import httpx
import psutil

from rbi_flows.tracked.environment import password, prefect_setting
from rbi_tasks.failure import RunFailed

_BUSY_SECONDS = (0, 0.2, 0.5, 1, 2, 4)  # the server answers 503 while its database is locked
FLOW_NAME = "rbi"
LOADED, FAILED = "rbi.data.loaded", "rbi.run.failed"


def resource_id(study_id: str) -> str:
    return f"rbi.study.{study_id}"


def _trusted() -> ssl.SSLContext | bool:
    if (prefect_setting("PREFECT_API_TLS_INSECURE_SKIP_VERIFY") or "").lower() in ("1", "true"):
        return False
    authority = prefect_setting("PREFECT_API_SSL_CERT_FILE")
    return ssl.create_default_context(cafile=authority) if authority else True


@dataclass(frozen=True)
class Api:
    url: str

    @property
    def shown(self) -> str:
        """The address, without any login in it."""
        parts = urlsplit(self.url)
        return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()

    @property
    def ui_url(self) -> str:
        """A browser that has once shown the old UI returns to it, unless sent to the new one."""
        if urlsplit(self.url).hostname == "api.prefect.cloud":
            return "https://app.prefect.cloud"
        return self.shown.removesuffix("/api") + "/v2/"

    @cached_property
    def _client(self) -> httpx.Client:
        user, _, secret = (password() or "").partition(":")
        key = prefect_setting("PREFECT_API_KEY")
        return httpx.Client(
            base_url=self.url,
            auth=(user, secret) if user else None,
            headers={"Authorization": f"Bearer {key}"} if key else {},
            timeout=30,
            verify=_trusted(),
            trust_env=urlsplit(self.url).hostname not in ("127.0.0.1", "localhost", "::1"),
        )

    def call(self, method: str, path: str, body: object = None) -> Any:
        """The answer's JSON; None if there is none, or the thing asked for does not exist."""
        try:
            for wait in _BUSY_SECONDS:
                time.sleep(wait)
                response = self._client.request(method, path, json=body)
                if response.status_code != httpx.codes.SERVICE_UNAVAILABLE:
                    break
        except (httpx.HTTPError, httpx.InvalidURL):
            raise RunFailed(f"No Prefect server answers at {self.shown}.") from None
        if response.status_code == httpx.codes.UNAUTHORIZED:
            raise RunFailed(
                f"The Prefect server at {self.shown} refused the login. "
                "Set PREFECT_API_AUTH_STRING to its user:password."
            )
        if response.status_code == httpx.codes.NOT_FOUND and method == "GET":
            return None
        if not response.is_success:
            raise RunFailed(
                f"The Prefect server at {self.shown} answered {response.status_code} to {path}."
            )
        return (
            response.json()
            if response.content and "json" in response.headers.get("content-type", "")
            else None
        )

    def require_up(self, cure: str) -> None:
        try:
            self.call("POST", "/flows/count", {})
        except RunFailed as error:
            raise RunFailed(str(error) if "login" in str(error) else f"{error} {cure}") from None

    def deployment(self, study_id: str) -> dict[str, Any] | None:
        found: dict[str, Any] | None = self.call("GET", f"/deployments/name/{FLOW_NAME}/{study_id}")
        return found

    def emit(self, name: str, study_id: str, payload: dict[str, Any] | None = None) -> None:
        event = {
            "id": str(uuid.uuid4()),
            "occurred": datetime.now(UTC).isoformat(),
            "event": name,
            "payload": payload or {},
            "resource": {"prefect.resource.id": resource_id(study_id)},
        }
        self.call("POST", "/events", [event])


def record_path(study_folder: Path) -> Path:
    return study_folder / ".rbi" / "server.json"


def leave_record(study_folder: Path, api: Api, study_id: str) -> None:
    record = {
        "api_url": api.shown,
        "study_id": study_id,
        "pid": os.getpid(),
        "started": psutil.Process().create_time(),
    }
    draft = record_path(study_folder).with_suffix(".new")
    draft.write_text(json.dumps(record), encoding="utf-8")
    draft.replace(record_path(study_folder))


def live_record(study_folder: Path) -> dict[str, Any] | None:
    """The record that `rbi serve` left, if the process that left it is still running."""
    try:
        record: dict[str, Any] = json.loads(record_path(study_folder).read_text(encoding="utf-8"))
        process = psutil.Process(record["pid"])
        alive = (
            abs(process.create_time() - record["started"]) < 2
            and process.status() != psutil.STATUS_ZOMBIE
        )
    except (OSError, ValueError, KeyError, psutil.Error):
        return None
    return record if alive else None


def served_api(study_folder: Path) -> Api | None:
    record = live_record(study_folder)
    return Api(record["api_url"]) if record else None


def configured_api() -> Api | None:
    url = prefect_setting("PREFECT_API_URL")
    return Api(url.rstrip("/")) if url else None
