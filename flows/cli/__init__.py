"""The `rbi` command. Each command imports what it needs when it runs, so that help is instant."""

import os
import sys
from typing import Annotated

import typer

from rbi_flows.cli import results, service, studies

app = typer.Typer(
    help="Risk-based inspection: probability of failure by API RP 581 and DNV-RP-G101.",
    epilog="New here? Try: rbi demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    studies.demo,
    studies.init,
    studies.run,
    studies.check,
    results.explain,
    results.diff,
    results.export,
    results.reproduce,
    studies.backtest,
    service.serve,
    service.notify,
    studies.synth,
):
    app.command()(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"rbi {version('rbi')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Carries the options that stand before a command."""


def main() -> None:
    """Run the command line. An error is shown with no traceback, unless RBI_DEBUG is set."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a tag in Cyrillic must not stop a Western console
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="rbi")
    except (SystemExit, KeyboardInterrupt):
        raise
    except BaseException as error:
        if os.environ.get("RBI_DEBUG"):
            raise
        from rbi_flows.cli.display import show_error

        show_error(error)
        sys.exit(1)
