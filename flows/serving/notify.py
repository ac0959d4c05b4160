"""`rbi notify`: telling a study's deployment of a load."""

from pathlib import Path

from rbi_flows.serving.ownership import find_deployment, mark_on, refuse_if_anothers
from rbi_flows.serving.state import known_mark, live_record, state_folders
from rbi_flows.tracked import events
from rbi_flows.tracked.connection import FLOW_NAME, configured_url, connected, shown
from rbi_tasks.errors import RunFailed
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.study import results_folder, study_folder


def notify(study: Path, out: Path | None) -> str:
    """Send the event, and return what to tell the user. Raise if it was not delivered."""
    folder = study_folder(study)
    results = results_folder(study, out)
    record = live_record(folder, results)
    url = record["api_url"] if record else configured_url()
    if url is None:
        raise RunFailed(
            "Not delivered: this study is not being served. Start `rbi serve`, or set "
            "PREFECT_API_URL. If it is served with --out, give that here too."
        )
    study_id = record["study_id"] if record else open_study(study).id
    with connected(url) as client:
        deployment = find_deployment(client, study_id)
        if deployment is None:
            raise RunFailed(
                f"Not delivered: the server at {shown(url)} has no deployment "
                f"{FLOW_NAME}/{study_id}. Start `rbi serve`, or deploy it."
            )
        if not record:
            marks = filter(None, map(known_mark, state_folders(folder, results)))
            mark = next(marks, None) if mark_on(deployment) else None
            refuse_if_anothers(deployment, study.expanduser().resolve(), mark)
        events.send(client, [events.event(events.LOADED, study_id, {})])
    if deployment.paused:
        return f"Delivered to {shown(url)}. The deployment is paused, so the run waits for Resume."
    return f"Delivered to {shown(url)}. A run will start shortly."
