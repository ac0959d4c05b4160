"""The commands for running unattended."""

from typing import Annotated

import typer

from rbi_flows.cli.arguments import Out, StudyPath


def serve(
    study: StudyPath,
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, help="The port of the Prefect UI and API; 0 takes a free one."
        ),
    ] = 4200,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs a password.")
    ] = "127.0.0.1",
    out: Out = None,
) -> None:
    """Start Prefect and its UI, and run the study on schedule and after each load."""
    from rbi_flows.cli.display import say
    from rbi_flows.serving.serve import serve as keep_serving
    from rbi_flows.serving.server import is_loopback
    from rbi_flows.tracked.environment import password, prepare_prefect
    from rbi_tasks.errors import Refused
    from rbi_tasks.study import open_study, results_folder

    prepare_prefect()
    user, _, secret = (password() or "").partition(":")
    if not is_loopback(host) and not (user and secret):
        raise Refused(
            f"Whoever reaches {host} could run code through Prefect, so it needs a password. "
            "Set PREFECT_API_AUTH_STRING to user:password."
        )
    keep_serving(open_study(study), results_folder(study, out), host, port, say)


def notify(study: StudyPath) -> None:
    """Tell the study's server that new data was loaded. Exits 1 if that was not delivered."""
    from rbi_flows.serving.api import LOADED, Api, configured_api, live_record
    from rbi_flows.tracked.environment import prepare_prefect
    from rbi_tasks.errors import RunFailed
    from rbi_tasks.study import open_study, study_folder

    prepare_prefect()
    record = live_record(study_folder(study))
    api = Api(record["api_url"]) if record else configured_api()
    if api is None:
        raise RunFailed(
            "Not delivered: this study is not being served. Start `rbi serve`, or set "
            "PREFECT_API_URL."
        )
    study_id = record["study_id"] if record else open_study(study).id
    if api.deployment(study_id) is None:
        raise RunFailed(
            f"Not delivered: the server at {api.shown} has no deployment rbi/{study_id}. "
            "Start `rbi serve`, or deploy it."
        )
    api.emit(LOADED, study_id)
    typer.echo(f"Delivered to {api.shown}. A run will start shortly.")
