"""Arguments that several commands take."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer


def _in_range(day: datetime | None) -> datetime | None:
    if day and not 1901 <= day.year <= 2200:
        raise typer.BadParameter("give a date from 1901 to 2200.")
    return day


StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study's folder, or its rbi.toml.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The results folder.  [default: STUDY/results]")
]
AsOf = Annotated[
    datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"],
        metavar="YYYY-MM-DD",
        callback=_in_range,
        help="The assessment date.  [default: today]",
    ),
]
NoPrefect = Annotated[
    bool,
    typer.Option("--no-prefect", help="Run the same steps untracked, with no server to wait for."),
]
RunId = Annotated[
    str | None,
    typer.Option(
        "--run", metavar="RUN", help="A run's id, or the start of it.  [default: the latest]"
    ),
]
