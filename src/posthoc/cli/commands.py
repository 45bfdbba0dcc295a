"""The commands. Heavy imports wait until one runs, so that --help is quick."""

from collections.abc import Sequence
from contextvars import ContextVar
from importlib.util import find_spec
from typing import Annotated

from cyclopts import App, Parameter

from posthoc.cli.flags import (
    CalibrateFlags,
    CompareFlags,
    Label,
    ListedContrasts,
    LookFlags,
    OmnibusFlags,
    Output,
    Reading,
    Several,
    TablesFlags,
    Whole,
    given,
    keywords,
)
from posthoc.errors import InputError
from posthoc.version import __version__

# The arguments as typed, for the report.
typed: ContextVar[Sequence[str]] = ContextVar("typed")

File = Annotated[str, Parameter(allow_leading_hyphen=True)]

app = App(
    name="posthoc",
    version=__version__,
    help_format="plaintext",
    default_parameter=Parameter(negative=()),
    help="Robust multiple comparisons: which groups differ, and by how much.",
    help_epilogue="""Examples:
  posthoc app                        (a page in your browser)
  posthoc run data.xlsx --report paper.docx
  posthoc tables data.xlsx           (lists its tables)
  posthoc compare data.xlsx --table 2
  posthoc compare data.csv --value weight --between feed --report out.html
  posthoc compare data.csv --repeated north east south west""",
)


@app.command(sort_key=1)
def compare(
    file: File,
    /,
    *,
    flags: CompareFlags | None = None,
    listed: ListedContrasts | None = None,
    reading: Reading | None = None,
    output: Output | None = None,
    sensitivity: Annotated[bool, Parameter(group="Output")] = False,
    report: Annotated[str | None, Parameter(group="Output")] = None,
    plot: Annotated[str | None, Parameter(group="Output")] = None,
    kind: Annotated[str | None, Parameter(group="Output", name=["--kind", "--plot-kind"])] = None,
    outcome: Annotated[str | None, Parameter(group="Output")] = None,
    look: LookFlags | None = None,
    scheduler: str | None = None,
) -> None:
    """Compare groups or conditions, with adjusted p-values and intervals.

    Examples:
      posthoc compare chicks.csv --value weight --between feed --plot out.png
      posthoc compare plants.csv --value weight --between group --control ctrl
      posthoc compare rt.csv --value rt --within task posture --subject id
      posthoc compare cork.csv --repeated north east --method percentile

    Parameters
    ----------
    file
        CSV, xlsx, xls, ods, Prism, JSON, sav, dta or Parquet; - for standard input.
    sensitivity
        Also show the contrasts under other methods, as a check.
    report
        Write a report: .html, .docx, .xlsx or .tex.
    plot
        Write a figure: .png, .tiff, .svg or .pdf.
    kind
        The figure: points, course, curves, estimation, forest, covariate, shift, volcano, cloud,
        ordering or fit.
    outcome
        Which of several outcomes the figure shows.
    scheduler
        The address of a Dask scheduler, for many outcomes.
    """
    from posthoc.cli import actions

    arguments = keywords(flags, listed)
    extras = actions.Extras(report, plot, kind, sensitivity, scheduler, outcome, given(look))
    actions.compare(file, reading, arguments, output or Output(), extras, typed.get())


@app.command(sort_key=0.5)
def tables(
    file: File,
    /,
    *,
    reading: TablesFlags | None = None,
    project: str | None = None,
    overwrite: bool = False,
) -> None:
    """List the tables in a file, each with how it is read and the command that compares it.

    Examples:
      posthoc tables source-data.xlsx
      posthoc compare source-data.xlsx --table 3

    Parameters
    ----------
    file
        A workbook, a Prism file, or any other data file; - for standard input.
    project
        Also write a project file (.toml), with an analysis for each table that can be compared.
    overwrite
        Let --project replace a file that exists.
    """
    from posthoc.cli import actions

    actions.tables(file, reading, project, overwrite)


@app.command(sort_key=0.7)
def run(
    file: str,
    /,
    *,
    report: list[str] | None = None,
    figures: str | None = None,
    figure_format: str | None = None,
) -> None:
    """Analyse every table of a data file, or every analysis of a project file.

    Examples:
      posthoc run source-data.xlsx --report paper.docx
      posthoc run paper.toml --report paper.html --figures figures

    Parameters
    ----------
    file
        A data file, or a project file (.toml).
    report
        Write one report of them all: .docx, .html or .xlsx. Repeat for several.
    figures
        A folder for the figures, each under its title.
    figure_format
        png (default), tiff, svg or pdf.
    """
    from posthoc.cli import actions

    actions.run(file, report or [], figures, figure_format)


@app.command(sort_key=2)
def omnibus(
    file: File,
    /,
    *,
    method: Annotated[str | None, Parameter(group="Method")] = None,
    flags: OmnibusFlags | None = None,
    reading: Reading | None = None,
    output: Output | None = None,
) -> None:
    """Test each factor, and the interaction, as a whole.

    Examples:
      posthoc omnibus chicks.csv --value weight --between feed
      posthoc omnibus rt.csv --value rt --within a b --subject id --method wald

    Parameters
    ----------
    file
        The data file; - for standard input.
    method
        auto (default), hodges-lehmann, max-t, permutation, signflip, depth,
        wald, f, mixed, moderated-t, kruskal or friedman.
    """
    from posthoc.cli import actions

    arguments = keywords(flags, method=method)
    actions.analyse("omnibus", file, reading, arguments, output or Output())


@app.command(sort_key=3)
def calibrate(
    file: File,
    /,
    *,
    method: Annotated[Several, Parameter(group="Method", name=["--method", "--methods"])] = None,
    flags: CalibrateFlags | None = None,
    listed: ListedContrasts | None = None,
    shift: float | None = None,
    shifted: Label = None,
    replications: Whole = None,
    reading: Reading | None = None,
    output: Output | None = None,
) -> None:
    """Estimate each method's error rate and power on data shaped like yours.

    Examples:
      posthoc calibrate chicks.csv --value weight --between feed --shift 50

    Parameters
    ----------
    file
        The data file; - for standard input.
    method
        The methods to try, instead of the usual set.
    shift
        The difference to detect, in the data's units (default: one robust standard deviation).
    shifted
        The group that gets the shift (default: the first).
    replications
        How many data sets to simulate (default 2000).
    """
    from posthoc.cli import actions

    arguments = keywords(
        flags,
        listed,
        method=method,
        shift=shift,
        shifted=shifted,
        replications=replications,
    )
    actions.analyse("calibrate", file, reading, arguments, output or Output())


@app.command(sort_key=4)
def simulate(
    study: str,
    /,
    *,
    checkpoint: str | None = None,
    restart: bool = False,
    scheduler: str | None = None,
    output: Output | None = None,
    plot: Annotated[str | None, Parameter(group="Output")] = None,
    measure: Annotated[str | None, Parameter(group="Output")] = None,
) -> None:
    """Run a simulation study. After an interruption, run it again to resume.

    Examples:
      posthoc simulate study.toml --format csv --output rates.csv
      posthoc simulate study.toml --scheduler tcp://127.0.0.1:8786

    Parameters
    ----------
    study
        The study's TOML file.
    checkpoint
        Where progress is saved (default: the study's name with .progress).
    restart
        Discard the saved progress.
    scheduler
        The address of a Dask scheduler.
    plot
        Write a figure: .png, .tiff, .svg or .pdf.
    measure
        What the figure shows (default fwe).
    """
    from posthoc.cli import actions

    extras = actions.Extras(plot=plot, kind=measure, scheduler=scheduler)
    actions.simulate(study, checkpoint, restart, output or Output(), extras)


@app.command(name="app", sort_key=0)
def page(
    file: Annotated[str | None, Parameter(allow_leading_hyphen=False)] = None,
    /,
    *,
    port: Whole = None,
    browser: Annotated[bool, Parameter(negative="--no-browser")] = True,
) -> None:
    """Open a page in your browser, to compare groups without typing commands.

    The page runs on this computer, and the data never leave it.

    Examples:
      posthoc app
      posthoc app data.xlsx

    Parameters
    ----------
    file
        A data file to start with.
    port
        The port on this computer (default: any that is free).
    browser
        Open the browser, or only print the address.
    """
    if find_spec("shiny") is None:
        raise InputError("The page needs Shiny for Python: pip install shiny.")
    from posthoc.app.server import serve

    serve(file, port or 0, browser)


@app.command(sort_key=5)
def show(
    file: File,
    /,
    *,
    output: Output | None = None,
    report: Annotated[str | None, Parameter(group="Output")] = None,
    plot: Annotated[str | None, Parameter(group="Output")] = None,
    kind: Annotated[
        str | None, Parameter(group="Output", name=["--kind", "--plot-kind", "--measure"])
    ] = None,
    outcome: Annotated[str | None, Parameter(group="Output")] = None,
    look: LookFlags | None = None,
) -> None:
    """Print, plot or report a result that was saved as JSON.

    Examples:
      posthoc show result.json --report result.html
      posthoc show result.json --plot forest.png --kind forest

    Parameters
    ----------
    file
        The result's JSON file; - for standard input.
    report
        Write a report: .html, .docx, .xlsx or .tex.
    plot
        Write a figure: .png, .tiff, .svg or .pdf.
    kind
        The figure, as in compare; for a simulation, the measure.
    outcome
        Which of several outcomes the figure shows.
    """
    from posthoc.cli import actions

    actions.show(
        file,
        output or Output(),
        actions.Extras(report, plot, kind, outcome=outcome, look=given(look)),
    )
