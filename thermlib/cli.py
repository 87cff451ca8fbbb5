"""The commands. Each imports what it needs when it runs, so that --help answers at once."""

import glob
import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import click

from thermlib import __version__, console
from thermlib.errors import InputError, ReportError, ThermlibError
from thermlib.imports import quick_imports
from thermlib.resources import examples

_FILE = click.Path(path_type=Path)


def _names(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (name.strip().lower() for name in text.split(",")))))


def _expanded(patterns: tuple[Path, ...]) -> Iterator[Path]:
    """Windows shells leave wildcards to the program."""
    for pattern in patterns:
        matches = [] if pattern.exists() else sorted(glob.glob(str(pattern)))  # noqa: PTH207
        yield from map(Path, matches or [str(pattern)])


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="thermlib")
def commands() -> None:
    """Reports for thermal accelerated life tests. Start with: thermlib new my-test

    Exit codes: 0 done, 1 a notebook or export failed, 2 bad input, 3 a requirement not shown (with --strict).
    """


@commands.command()
@click.argument("campaigns", nargs=-1, required=True, type=_FILE)
@click.option("--out", type=_FILE, default="reports", show_default=True, help="The folder for the reports.")
@click.option("--only", default="", metavar="fit,compare", help="Build just these sections.")
@click.option("--format", "formats", default="html,pdf", show_default=True, help="Any of html, pdf, docx and xlsx.")
@click.option("--jobs", type=click.IntRange(min=1), help="Campaigns at a time.  [default: one a core, up to 8]")
@click.option("--force", is_flag=True, help="Rebuild even if nothing has changed.")
@click.option("--strict", is_flag=True, help="Exit with 3 when a requirement is not shown to be met.")
def run(
    campaigns: tuple[Path, ...], out: Path, only: str, formats: str, jobs: int | None, force: bool, strict: bool
) -> None:
    """Build each campaign's PDF, HTML and results.json."""
    from thermlib.publish import batch
    from thermlib.publish.folder import FORMATS
    from thermlib.publish.index import write_index

    if not _names(formats) or not set(_names(formats)) <= FORMATS.keys():
        raise InputError(f"'{formats}' is not a format. Give html, pdf, docx or xlsx, or several like pdf,docx.")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out must name a folder, but {out} is a file. Choose another.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    requests = batch.requests_for(
        list(_expanded(campaigns)), out, only=_names(only), formats=_names(formats), force=force
    )
    outcomes: dict[batch.Request, batch.Outcome] = {}
    kept = write_index(out, requests, outcomes)[1]  # so that a run that is killed leaves no verdict standing
    try:
        with (
            console.Progress(len(requests)) as progress,
            closing(batch.run_all(requests, jobs, progress.update)) as ending,
        ):
            for request, outcome in ending:
                outcomes[request] = outcome
                progress.finish(request, outcome, out)
    finally:
        index, more = write_index(out, requests, outcomes)
        console.show_warnings(kept + more)
    if index:
        click.echo(f"Index: {index}")
    errors = [outcome.exit_code for outcome in outcomes.values() if isinstance(outcome, ThermlibError)]
    unmet = any(isinstance(each, dict) and each["verdict"] in ("fail", "inconclusive") for each in outcomes.values())
    sys.exit(max(errors, default=3 if strict and unmet else 0))


@commands.command()
@click.argument("campaign", type=_FILE)
@click.option("--only", default="", metavar="fit,compare", help="Compute just these sections.")
def analyze(campaign: Path, only: str) -> None:
    """Print a campaign's numbers as JSON, with no report."""
    with quick_imports():
        from thermlib.campaign import results

    click.echo(json.dumps(results.analyze(campaign, _names(only)), indent=2, allow_nan=False))


@commands.command()
@click.argument("campaigns", nargs=-1, required=True, type=_FILE)
def check(campaigns: tuple[Path, ...]) -> None:
    """Validate a campaign, and show how its data was understood and what is found without simulating."""
    with quick_imports():
        from thermlib.campaign.loading import load_campaign
        from thermlib.campaign.record import doubtful_dates, lacking
        from thermlib.campaign.results import chosen_notebooks, first_findings
        from thermlib.publish.records import front_matter
        from thermlib.publish.unused import unused_edits

    code = 0
    for path in _expanded(campaigns):
        try:
            campaign = load_campaign(path)
            console.show_reading(campaign)
            front_matter(campaign)
            names = chosen_notebooks(campaign)
            console.show_findings(map(vars, first_findings(campaign)))
            console.show_warnings(
                [
                    *unused_edits(campaign, names),
                    *doubtful_dates(campaign.settings.record, campaign.settings.document.date),
                ]
            )
            console.show_lacking(lacking(campaign.settings))
            click.echo(f"{path} is ready to run: {', '.join(names)}.")
            click.echo("`thermlib run` has the rest: the bounds, the verdict, and such findings as a bend in the line.")
        except InputError as error:
            console.show_error(error)
            code = error.exit_code
    sys.exit(code)


@commands.command()
@click.argument("folder", type=_FILE)
@click.option("--data", type=_FILE, help="Write a campaign for this file of lives, readings or temperatures.")
@click.option("--example", metavar="NAME", help=f"Copy this example: {', '.join(examples())}.  [default: motorettes]")
def new(folder: Path, data: Path | None, example: str | None) -> None:
    """Start a commented campaign in FOLDER."""
    from thermlib.publish import scaffold

    if data and example:
        raise InputError("Give either --data or --example, not both.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the campaign.")
    if not data:
        path = scaffold.from_example(folder, example or "motorettes")
        click.echo(f'Wrote {path}\nNext: thermlib run "{path}"')
        return
    written = scaffold.for_data(folder, data)
    click.echo(f"Wrote {written.path}, for {written.kind}")
    if written.problem:
        raise InputError(f"The campaign cannot run yet. {written.problem}")
    if written.doubts:
        console.show_warnings(finding.message for finding in written.doubts)
        click.echo("Each doubt stands in the campaign as a comment, above the lines that would settle it.")
    click.echo(f'Set {written.to_set} in it. Then: thermlib run "{written.path}"')


@commands.command(context_settings={"ignore_unknown_options": True})
@click.argument("campaign", type=_FILE)
@click.argument("jupyter_options", nargs=-1, type=click.UNPROCESSED)
def lab(campaign: Path, jupyter_options: tuple[str, ...]) -> None:
    """Explore a campaign in JupyterLab. Further options go to Jupyter."""
    from thermlib.publish.lab import launch, working_copies

    copies = working_copies(campaign)
    click.echo("Notebooks, which are yours to edit:\n" + "\n".join(f"  {copy}" for copy in copies))
    sys.exit(launch(campaign.parent, copies[0], jupyter_options))


@commands.command()
@click.argument("report", type=_FILE)
@click.option("--data", type=_FILE, multiple=True, help="A data file that the report does not carry.")
def verify(report: Path, data: tuple[Path, ...]) -> None:
    """Recompute a PDF's results from its attachments. Exits with 1 unless they all hold."""
    from thermlib.publish import verify

    found = verify.verify(report, data)
    console.show_verification(report, found)
    sys.exit(0 if found.holds else 1)


@commands.command()
def schema() -> None:
    """Print the JSON Schema of campaign files, for editors."""
    from thermlib.campaign.schema import json_schema

    click.echo(json.dumps(json_schema(), indent=2))


def main(arguments: list[str] | None = None) -> None:
    # The matrices are tiny, so threads only cost time; the cores go to campaigns instead.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=console.SPELL_OUT)
    try:
        sys.exit(commands.main(arguments, prog_name="thermlib", standalone_mode=False, windows_expand_args=False))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        click.echo("Interrupted. Earlier reports are as they were.", err=True)
        sys.exit(130)
    except Exception as error:
        known = error if isinstance(error, ThermlibError) else ReportError.unexpected(error)
        console.show_error(known)
        sys.exit(known.exit_code)
