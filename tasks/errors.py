"""The failures that a user can cure."""

from typing import Any

import polars as pl

from rbi_calc import InputError

__all__ = ["Refused", "RunFailed", "is_disk_fault"]


class RunFailed(RuntimeError):
    """Something other than the input stopped the work: a source, a server, a disk or a batch."""


class Refused(InputError):
    """A load that publishes nothing, with the findings that show why."""

    def __init__(
        self,
        message: str,
        findings: pl.DataFrame | None = None,
        load_checks: list[dict[str, Any]] | None = None,
    ) -> None:
        super().__init__(message)
        self.findings = findings
        self.load_checks = load_checks


def is_disk_fault(error: BaseException) -> bool:
    """Return whether the disk caused the error. polars reports a full disk in several ways."""
    return isinstance(error, OSError) or (
        isinstance(error, pl.exceptions.PolarsError) and "os error" in str(error)
    )
