"""Which study a deployment belongs to. Two studies with one id must never share it."""

from pathlib import Path

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.responses import DeploymentResponse
from prefect.exceptions import ObjectNotFound

from rbi_flows.tracked.connection import FLOW_NAME
from rbi_tasks.errors import Refused

_MARK_LINE = "Study mark: "


def find_deployment(client: SyncPrefectClient, study_id: str) -> DeploymentResponse | None:
    """Return the deployment with the study's id, if the server has one."""
    try:
        return client.read_deployment_by_name(f"{FLOW_NAME}/{study_id}")
    except ObjectNotFound:
        return None


def description(study_folder: Path, mark: str) -> str:
    """Return a deployment's description, which carries its study's mark."""
    return f"Assesses the study in {study_folder}.\n\n{_MARK_LINE}{mark}"


def mark_on(deployment: DeploymentResponse) -> str | None:
    """Return the mark of its study. One made by `prefect deploy`, or by rbi 0.2, has none."""
    _, found, rest = (deployment.description or "").rpartition(_MARK_LINE)
    return next(iter(rest.split()), None) if found else None


def refuse_if_anothers(deployment: DeploymentResponse, study_path: Path, mark: str | None) -> None:
    """Raise if the deployment runs another study. `mark` is None if this one was never served.

    Containers give different studies the same path, so the marks must agree. A copy of a folder
    has its original's mark, so the paths must agree too, unless the study has moved.
    """
    theirs = Path(deployment.parameters.get("study", study_path))
    their_mark = mark_on(deployment)
    is_another_here = theirs.exists() and _settings_file(theirs) != _settings_file(study_path)
    if mark is None:
        is_anothers = is_another_here
    elif their_mark is None:
        is_anothers = _settings_file(theirs) != _settings_file(study_path)
    else:
        is_anothers = is_another_here or mark != their_mark
    if is_anothers:
        where = "here" if is_another_here else "on another machine or in another container"
        raise Refused(
            f'The id "{deployment.name}" already belongs to another study on this Prefect server: '
            f"{theirs}, {where}. Give this study an id of its own, under [trigger] in rbi.toml. "
            f"If that study is gone, or is this one, delete the deployment {FLOW_NAME}/"
            f"{deployment.name} in the Prefect UI."
        )


def _settings_file(study: Path) -> Path:
    return (study if study.suffix.lower() == ".toml" else study / "rbi.toml").resolve()
