"""The commands that make, check and run a study."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from rbi_flows.cli.arguments import AsOf, NoPrefect, Out, StudyPath
from rbi_flows.tracked.environment import prepare_prefect
from rbi_tasks.validate.expectations import second_process

NewFolder = Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the study.")]

_ENOUGH_CMLS = 30


def demo(
    folder: NewFolder = Path("rbi-demo"),
    offshore: Annotated[
        bool, typer.Option("--offshore", help="A small platform, by DNV-RP-G101 and API RP 581.")
    ] = False,
    as_of: AsOf = None,
    no_prefect: NoPrefect = False,
) -> None:
    """Write a fictional example plant and run it."""
    from rbi_flows.cli.display import say
    from rbi_tasks.examples import example_files
    from rbi_tasks.ingest.new_study.folder import write_study

    write_study(folder, example_files("platform" if offshore else "refinery"))
    run(folder, as_of, None, no_prefect)
    say("\nThe plant is fictional, and its data problems are there on purpose. Next, try:")
    example = "20-PL-1001-ELB" if offshore else "10-P-102"
    say(f"  rbi explain {shlex.quote(str(folder))} {example}")


def init(
    folder: NewFolder,
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,
    files: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE...",
            help="Your own workbooks, CSV or Parquet files. They stay where they are.",
        ),
    ] = None,
    sheets: Annotated[
        list[str] | None,
        typer.Option(
            "--sheet",
            metavar="NAME",
            help="Read only this sheet of the workbooks, even if it is hidden. Repeat it for more.",
        ),
    ] = None,
) -> None:
    """Start a study: from your own files, or from empty templates."""
    if sheets and not files:
        raise typer.BadParameter("name its workbook with --from.", param_hint="--sheet")
    if more and not files:
        raise typer.BadParameter("put --from before the files.", param_hint="FILE")
    from rbi_flows.cli.display import say
    from rbi_tasks.ingest.new_study.folder import write_study
    from rbi_tasks.ingest.new_study.templates import template_files

    if files:
        from rbi_flows.cli.new_study import init_from

        init_from(folder, [*files, *(more or [])], sheets or [])
        return
    write_study(folder, template_files())
    say(
        f"Wrote a new study to {folder}. The templates have the usual columns; columns.md lists "
        "all."
    )
    say(f"Fill in components.csv, then run: rbi check {shlex.quote(str(folder))}")


def run(
    study: StudyPath,
    as_of: AsOf = None,
    out: Out = None,
    no_prefect: NoPrefect = False,
    accept_load: Annotated[
        bool,
        typer.Option(
            "--accept-load",
            help="Publish this once although a load check blocks it. The run records that.",
        ),
    ] = False,
) -> None:
    """Assess every component and publish the results."""
    prepare_prefect()
    with second_process():
        from rbi_flows.cli.running import run_and_show

        run_and_show(study, as_of, out, accept_load=accept_load, tracked=not no_prefect)


def check(
    study: StudyPath,
    as_of: AsOf = None,
    out: Out = None,
    show_all: Annotated[
        bool, typer.Option("--all", help="List every finding, assumptions too.")
    ] = False,
) -> None:
    """Read and validate a study, and publish nothing. Exits 1 if a run would be refused."""
    with second_process():
        from rbi_flows.cli.running import check_and_show

        check_and_show(study, as_of, out, show_all=show_all)


def synth(
    folder: NewFolder,
    components: Annotated[int, typer.Option(min=1, max=5_000_000, help="How many components.")],
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same plant.")] = 0,
) -> None:
    """Write a synthetic plant of any size as Parquet, for trials and benchmarks."""
    from rbi_flows.cli.display import say
    from rbi_tasks.examples.synthetic import SETTINGS, synthetic_plant
    from rbi_tasks.ingest.new_study.folder import write_tables

    tables = synthetic_plant(components, seed)
    write_tables(folder, tables, SETTINGS)
    say(
        f"Wrote a synthetic plant to {folder}: "
        + ", ".join(f"{rows.height:,} rows of {name}" for name, rows in tables.items())
    )


def backtest(study: StudyPath, as_of: AsOf = None) -> None:
    """Hide each CML's latest reading, and see how well each kind of rate predicts it."""
    from rbi_calc.assessment import backtest as trial
    from rbi_flows.cli.display import say, show_table
    from rbi_tasks.ingest.study_file import open_study
    from rbi_tasks.validate.rows import receive, validate

    opened = open_study(study)
    day = as_of.date() if as_of else opened.today()
    result = trial.backtest(validate(receive(opened), day).inputs, day, opened.settings.options())
    if result.inside is None:
        say(
            "There is nothing to test: no CML has three readings of the same metal, with the first "
            "two at least 180 days apart."
        )
        return
    show_table(
        f"The latest reading of {result.cmls:,} CMLs, predicted from the earlier ones",
        (
            "Method",
            "Mean absolute error, mm",
            "Mean error, mm",
            f"Over {trial.TOO_THICK_MM} mm too thick",
        ),
        [
            (name, f"{size:.3f}", f"{mean:+.3f}", f"{thick:.1%}")
            for name, size, mean, thick in result.errors.rows()
        ],
    )
    say("An error above 0 means that the wall was thinner than predicted.")
    say(
        f"The statistical 90 % interval held for {result.inside:.1%} of the readings; "
        f"{result.below:.1%} were thinner than it (5 % are expected)."
    )
    best = result.errors.sort("mean_absolute_mm", maintain_order=True)["method"][0]
    few = " These are too few CMLs to settle it." if result.cmls < _ENOUGH_CMLS else ""
    say(f"Closest here: {best.lower()}.{few}", "bold")
