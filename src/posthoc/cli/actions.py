"""What the commands do: read, call the library, and write."""

import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import pandas as pd

import posthoc
from posthoc.api.tables import unchecked_tables
from posthoc.cli.flags import Output, given
from posthoc.cli.suggestion import described, question_lines, table_lines
from posthoc.errors import InputError, failure_reason, one_of
from posthoc.model.analyses import AnyModel, ComparisonModel, RatesModel, SensitivityModel
from posthoc.pipeline.keywords import KEYWORDS, WITH_TABLES
from posthoc.pipeline.role_checks import checked
from posthoc.progress_bar import progress_bar
from posthoc.projects.project_file import is_project
from posthoc.projects.results import project_for, run_checked, save_figures
from posthoc.readers.files import Choices
from posthoc.readers.provenance import KEY
from posthoc.readers.tables.reader import table_of_frame
from posthoc.readers.tables.table import Table, keywords_with
from posthoc.report.blocks import Document
from posthoc.report.printout import with_check
from posthoc.report.writers.registry import FORMATS, collection_format, format_of
from posthoc.results.disk import check_targets, write_whole
from posthoc.results.file_content import export, with_call
from posthoc.results.result import model_of
from posthoc.results.shell import as_flags, command_line

_FIGURES = (".png", ".tif", ".tiff", ".svg", ".pdf")


@dataclass(frozen=True)
class Extras:
    """What a command may do beside printing its result."""

    report: str | None = None
    plot: str | None = None
    kind: str | None = None
    sensitivity: bool = False
    scheduler: str | None = None
    outcome: str | None = None
    look: dict[str, Any] = field(default_factory=dict)

    def figure(self, model: AnyModel) -> Any:
        """Return the figure that the flags ask a report to lead with, if they ask for any."""
        if not (isinstance(model, ComparisonModel) and (self.kind or self.outcome or self.look)):
            return None
        from posthoc.plots.gallery import chosen_figure

        return chosen_figure(model, {"kind": self.kind, "outcome": self.outcome, **self.look})

    def __post_init__(self) -> None:
        illustrated = self.report and getattr(format_of(self.report), "illustrated", True)
        if (self.kind or self.outcome or self.look) and not (self.plot or illustrated):
            flag = "--kind, --measure and --outcome choose the figure, so they need"
            if self.look:
                flag = (
                    f"--{min(self.look).replace('order', 'plot-order')} changes the figure, so it "
                    "needs"
                )
            raise InputError(f"{flag} --plot, or a --report with figures.")
        if self.plot and Path(self.plot).suffix.lower() not in _FIGURES:
            raise InputError(f"--plot needs a file ending in {', '.join(_FIGURES)}.")


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    """Yield a client of the Dask scheduler at this address, or None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # We give its reasons in a line.
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client


def _tables(file: str, options: dict[str, Any]) -> Iterator[Table]:
    if others := [name for name in options if name not in WITH_TABLES]:
        flag = KEYWORDS[others[0]].flag
        raise InputError(
            f"{flag} does not apply to a list of tables or to --table, which find the rows and "
            "columns themselves. Leave it out, or name the columns with --value or --groups."
        )
    return unchecked_tables(file, Choices(**options))


def _listing(command: str, file: str, options: dict[str, Any]) -> str:
    found = [*map(checked, _tables(file, options))]
    if not found:
        posthoc.read(file, **options)  # It may have a better reason.
        raise InputError(
            "No table of numbers was found. Name the columns with --value or --groups."
        )
    return described(found, ["posthoc", command, file, *as_flags(options)], len(found) == 1)


def tables(file: str, reading: Any, project: str | None, overwrite: bool) -> None:
    """Carry out ``posthoc tables``."""
    if overwrite and not project:
        raise InputError("--overwrite applies only with --project.")
    if project:
        if file == "-" or not is_project(project):
            raise InputError("--project needs a data file on disk, and a name that ends in .toml.")
        check_targets([project], file)
        if Path(project).expanduser().exists() and not overwrite:
            raise InputError(f"{project} exists. Choose another name, or add --overwrite.")
    print(_listing("compare", file, given(reading)), flush=True)
    if project:
        write_whole(project, project_for(file, project, given(reading)).encode())
        command = command_line(["posthoc", "run", project])
        print(f"\nThe project is written. Check it, and then: {command}", file=sys.stderr)


def run(path: str, reports: Sequence[str], figures: str | None, figure_format: str | None) -> None:
    """Carry out ``posthoc run``."""
    if figure_format and not figures:
        raise InputError("--figure-format applies only with --figures.")
    form = one_of("--figure-format", figure_format or "png", [ending[1:] for ending in _FIGURES])
    for report in reports:
        collection_format(report)
    results = run_checked(path, reports)
    print(results, flush=True)
    failures = results.failures
    for report in reports:
        results.save(report)
    if figures:
        with progress_bar():
            failures += save_figures(results, figures, form)
    if failures:
        raise InputError("\n".join(["Not everything could be done.", *failures]))
    if not results:
        raise InputError("No table could be compared.")


def _suggestion(command: str, file: str, options: dict[str, Any]) -> str:
    """Return the message for a command that names no columns."""
    opening = "Say what to compare. This would probably fit; check it before you run it.\n\n"
    if set(options) <= set(WITH_TABLES):
        return opening + _listing(command, file, options)
    found = table_of_frame(posthoc.read(file, **options), as_it_stands=True)
    if found is None:
        return "The table has no column of numbers. Name the roles with --value and --between."
    table = checked(found)
    words = ["posthoc", command, file, *as_flags(options), *as_flags(table.roles)]
    return (opening if table.roles else "") + "\n".join(table_lines(table, words, guesses=False))


def _numbered(file: str, number: int, options: dict[str, Any]) -> Table:
    count = 0
    for count, table in enumerate(_tables(file, options), 1):
        if count == number:
            return checked(table)
    raise InputError(f"There is no table {number}: posthoc tables lists {count}.", option="table")


def _read(
    command: str, file: str, reading: Any, arguments: dict[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the data, and the keywords with the roles of the table that the user chose."""
    options = given(reading)
    if options.get("fill_down") in ([], [""]):
        options["fill_down"] = True
    named = {"value", "between", "within", "repeated", "groups"} & set(arguments)
    number = options.pop("table", None)
    if number is None:  # The user names the columns.
        if not named:
            raise InputError(_suggestion(command, file, options))
        if margins := {"heading_rows", "label_columns"} & set(options):
            raise InputError(f"{KEYWORDS[min(margins)].flag} needs --table.", option="table")
        return posthoc.read(file, **options), arguments

    table = _numbered(file, number, options)
    if not (table.roles or named or "against" in arguments):
        raise InputError(table.description)
    table.data.attrs[KEY]["warnings"] += question_lines(table, arguments)
    roles = keywords_with(table, arguments)

    # A proposed role that this command has no use for is left out. What the user gave is not.
    taken = (name for name in roles if name in arguments or command in KEYWORDS[name].commands)
    return table.data, {name: roles[name] for name in taken}


def _without_warnings(model: AnyModel) -> AnyModel:
    if isinstance(model, ComparisonModel) and model.check:
        model = replace(model, check=cast(SensitivityModel, _without_warnings(model.check)))
    return replace(model, metadata=replace(model.metadata, general_warnings=(), warnings=()))


def _unkept_promise(path: str | None, written: str, option: str) -> list[str]:
    """Return a warning if a file's name promises another format, with the `option` for that."""
    suffix = Path(path or "").suffix.lower()
    promised = format_of(path)
    content = "a web page" if written == "html" else FORMATS[written].title.lower()
    holds = f"{path} holds {content}."
    if promised and promised.name not in (written, "text"):
        return [f"{holds} For {promised.title}, use {option.format(promised.name)}."]

    if suffix in _FIGURES:
        warning = f"{holds} For a figure, use --plot {path}."
        if suffix == ".pdf":
            warning += " For a report in PDF, print the web page of --report from a browser."
        return [warning]

    older = {".doc": ".docx", ".rtf": ".docx", ".odt": ".docx", ".xls": ".xlsx", ".ods": ".xlsx"}
    if written != "html":
        older[".htm"] = ".html with --format html"
    if suffix in older:
        return [f"{holds} For that format, end the name in {older[suffix]}."]
    return []


def _content(model: AnyModel, output: Output, call: str) -> tuple[bytes, list[str]]:
    """Return the result in the chosen format, and the warnings that a terminal should show."""
    models = with_check(model)
    promised = format_of(output.output)
    implied = promised.name if promised and promised.by_extension else "text"
    form = FORMATS[output.format or implied]
    if form.binary and not output.output:
        raise InputError(f"--format {form.name} needs --output, the file to write.")

    if form.prose:
        warnings = [text for each in models for text in each.metadata.general_warnings]
        # A file is read later, apart from the terminal, so it keeps its warnings.
        if not output.output:
            model = _without_warnings(model)
    else:
        warnings = [text for each in models for text in each.metadata.warnings]
        if model.metadata.guessed:
            warnings.append(f"Guessed: {'; '.join(model.metadata.guessed)}.")
    warnings += _unkept_promise(output.output, form.name, "--format {}")

    if form.name == "csv":  # It holds one table, and that of a check has the default's rows too.
        model = models[-1]
    if form.name != "json":
        model = with_call(model, call)
    content = export(model, form.name)
    if not form.binary:
        content = content.removesuffix(b"\n") + b"\n"
    return content, warnings


def _warn(warnings: Sequence[str]) -> None:
    if warnings:
        print(Document("", [], [], list(dict.fromkeys(warnings))).text(), file=sys.stderr)


def _emit(model: AnyModel, output: Output, call: str = "") -> None:
    """Write the result to standard output or a file, and its warnings to standard error."""
    content, warnings = _content(model, output, call)
    if output.output:
        write_whole(output.output, content)
    else:
        print(content.decode(), end="", flush=True)
    _warn(warnings)


def _save_figure(model: AnyModel, extras: Extras) -> None:
    """Write the figure that --plot asks for, and print its caption unless it is drawn in."""
    if not extras.plot:
        return
    from posthoc.plots.images import Drawing, drawn, figure_bytes
    from posthoc.plots.kinds import draw
    from posthoc.plots.look import Look
    from posthoc.plots.simulated_rates import draw_rates

    drawing: Drawing
    if isinstance(model, ComparisonModel):
        drawing = partial(draw, model, extras.kind, outcome=extras.outcome)
    elif isinstance(model, RatesModel) and not extras.outcome:
        drawing = partial(draw_rates, model, extras.kind)
    else:
        raise InputError("--plot applies to a comparison or, without --outcome, to a simulation.")
    look = Look(**extras.look)
    figure, caption = drawn(drawing, look)
    write_whole(extras.plot, figure_bytes(figure, Path(extras.plot).suffix[1:].lower()))
    if not look.caption:
        print(Document("", [f"Caption: {caption}"], [], []).text(), file=sys.stderr)


def _save_report(model: AnyModel, extras: Extras, figure: Any) -> None:
    if path := extras.report:
        promised = format_of(path)
        form = promised.name if promised and promised.by_extension else "html"
        write_whole(path, export(model, form, figure))
        _warn(_unkept_promise(path, form, "--output with --format {}"))


def _deliver(model: AnyModel, output: Output, extras: Extras, call: str = "") -> None:
    """Write the figure, the report and the result. One that fails does not stop the others."""
    failures: dict[str, str] = {}

    @contextmanager
    def attempting(what: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            failures.setdefault(failure_reason(error), what)

    with attempting("figure"):
        _save_figure(model, extras)
    figure = None
    if extras.report:
        with attempting("figure"):
            figure = extras.figure(model)
    with attempting("report"):
        _save_report(with_call(model, call), extras, figure)
    _emit(model, output, call)
    if failures:
        lines = (f"The {what} was not written. {reason}" for reason, what in failures.items())
        raise InputError("\n".join(lines))


def _as_typed(typed: Sequence[str], seed: object) -> str:
    """Return the command, with the seed that it really used."""
    words = [
        str(seed)
        if (a, b) == ("--seed", "random")
        else b.replace("--seed=random", f"--seed={seed}")
        for a, b in zip(["", *typed], typed, strict=False)
    ]
    return command_line(["posthoc", *words])


def compare(
    file: str,
    reading: Any,
    arguments: dict[str, Any],
    output: Output,
    extras: Extras,
    typed: Sequence[str],
) -> None:
    """Carry out ``posthoc compare``."""
    check_targets([output.output, extras.report, extras.plot], file)
    frame, arguments = _read("compare", file, reading, arguments)
    with _cluster(extras.scheduler) as executor:
        model = model_of(posthoc.compare(frame, **arguments, executor=executor))
        seed = model.metadata.settings["seed"] or 0
        if extras.sensitivity:
            shared = {k: v for k, v in arguments.items() if not KEYWORDS[k].chooses}
            if arguments.get("method") == "auto-0.2":
                shared["method"] = "auto-0.2"
            check = posthoc.sensitivity(frame, **shared | {"rng": seed}, executor=executor)
            model = replace(model, check=model_of(check))
    _deliver(model, output, extras, _as_typed(typed, seed))


def show(file: str, output: Output, extras: Extras) -> None:
    """Carry out ``posthoc show``."""
    check_targets([output.output, extras.report, extras.plot], file)
    _deliver(model_of(posthoc.load(file)), output, extras)


def analyse(
    command: str, file: str, reading: Any, arguments: dict[str, Any], output: Output
) -> None:
    """Carry out ``posthoc omnibus`` or ``posthoc calibrate``."""
    check_targets([output.output], file)
    frame, arguments = _read(command, file, reading, arguments)
    _emit(model_of(getattr(posthoc, command)(frame, **arguments)), output)


def simulate(
    study: str, checkpoint: str | None, restart: bool, output: Output, extras: Extras
) -> None:
    """Carry out ``posthoc simulate``."""
    saved = checkpoint or str(Path(study).with_suffix(".progress"))
    check_targets([output.output, extras.plot, saved], study)
    with _cluster(extras.scheduler) as executor:
        result = posthoc.simulate(study, executor=executor, checkpoint=saved, restart=restart)
    _deliver(model_of(result), output, extras)
