"""The commands for running unattended."""

from typing import Annotated

import typer

from rbi_flows.cli.arguments import Out, StudyPath
from rbi_flows.tracked.environment import prepare_prefect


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
    prepare_prefect()
    from rbi_flows.cli.display import say
    from rbi_flows.serving.serve import serve as keep_serving
    from rbi_flows.serving.server import is_loopback
    from rbi_flows.tracked.connection import login
    from rbi_tasks.errors import Refused
    from rbi_tasks.ingest.study_file import open_study
    from rbi_tasks.study import results_folder

    user, _, secret = (login() or "").partition(":")
    if not is_loopback(host) and not (user and secret):
        raise Refused(
            f"Whoever reaches {host} could run code through Prefect, so it needs a password. "
            "Set PREFECT_API_AUTH_STRING to user:password."
        )
    keep_serving(open_study(study), results_folder(study, out), host, port, say)


def notify(study: StudyPath, out: Out = None) -> None:
    """Tell the study's server that new data was loaded. Exits 1 if that was not delivered."""
    prepare_prefect()
    from rbi_flows.serving.notify import notify as deliver

    typer.echo(deliver(study, out))
