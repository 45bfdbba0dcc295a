"""`run`: every analysis of a project file, or every table of a data file."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, overload

from posthoc import progress
from posthoc.api.tables import tables_by_sheet
from posthoc.errors import InputError, failure_reason
from posthoc.pipeline.role_checks import checked
from posthoc.progress_bar import progress_bar
from posthoc.projects.analyses import EntryResult, analyse_all
from posthoc.projects.data_files import DataFiles
from posthoc.projects.entry import Entry, entries_for
from posthoc.projects.project_file import entries_in, is_project, to_toml
from posthoc.readers.files import Choices, load
from posthoc.readers.tables.table import Table
from posthoc.report.collection import overview_of
from posthoc.report.writers.registry import collection_format
from posthoc.results.comparison import Comparison
from posthoc.results.disk import check_targets, write_whole
from posthoc.results.result import PathLike

# What Windows forbids in a file's name, and the names that it keeps for devices.
_UNFIT = re.compile(r'[\\/:*?"<>|\x00-\x1f]+')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)
_LONGEST_NAME = 60  # In characters, which may take four bytes each.


def _file_names(titles: Sequence[str]) -> list[str]:
    """Return a name for each title that every system accepts, and that differs from the others."""
    names: list[str] = []
    for title in titles:
        stem = " ".join(_UNFIT.sub(" ", title).split())[:_LONGEST_NAME].strip(" .")
        if not stem or _DEVICE.fullmatch(stem):
            stem = f"figure {stem}".strip()
        name = stem
        count = 1
        while name.casefold() in map(str.casefold, names):
            count += 1
            name = f"{stem} ({count})"
        names.append(name)
    return names


@dataclass(frozen=True, repr=False, eq=False)
class Results(Sequence[Comparison]):
    """The comparisons of a project or a workbook, in its order."""

    _name: str
    _analyses: tuple[EntryResult, ...]
    _sources: tuple[str, ...]  # The files that were read, which are never written.

    @property
    def _finished(self) -> list[EntryResult]:
        return [analysis for analysis in self._analyses if analysis.model]

    @overload
    def __getitem__(self, index: int) -> Comparison: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Comparison]: ...
    def __getitem__(self, index: int | slice) -> Comparison | Sequence[Comparison]:
        return [Comparison(analysis.model) for analysis in self._analyses if analysis.model][index]

    def __len__(self) -> int:
        return len(self._finished)

    @property
    def titles(self) -> list[str]:
        """The title of each result."""
        return [analysis.title for analysis in self._finished]

    @property
    def failures(self) -> list[str]:
        """For each analysis that went wrong, its title and the reason."""
        return [f"{each.title}: {each.reason}" for each in self._analyses if each.failed]

    def __repr__(self) -> str:
        return overview_of([analysis.chapter() for analysis in self._analyses]).text()

    def save(self, path: PathLike) -> None:
        """Write one report of all the analyses, to a name that ends in .docx, .html or .xlsx."""
        form = collection_format(path)
        check_outputs([path], self._sources)
        chapters = [analysis.chapter() for analysis in self._analyses]
        with progress_bar():
            write_whole(path, form.write_collection(self._name, chapters))


def check_outputs(targets: Sequence[PathLike], sources: Sequence[str]) -> None:
    """Refuse to write over the project or any of its data files."""
    for source in sources:
        check_targets(targets, source)


def save_figures(results: Results, folder: PathLike, form: str) -> list[str]:
    """Write each figure under its title. Return the reason for each that could not be drawn."""
    from posthoc.plots.images import figure_bytes

    try:
        Path(folder).expanduser().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    analyses = results._finished
    failures = []
    for done, (analysis, name) in enumerate(
        zip(analyses, _file_names(results.titles), strict=True)
    ):
        progress.report("Drawing", done, len(analyses))
        path = Path(folder, f"{name}.{form}")
        try:
            check_outputs([path], results._sources)
            write_whole(path, figure_bytes(analysis.figure()[0], form))
        except Exception as error:  # Whatever goes wrong, the other figures are written.
            failures.append(
                f"{analysis.title}: The figure was not written. {failure_reason(error)}"
            )
    return failures


def entries_of_tables(
    file: str, files: DataFiles, read: Mapping[str, Any]
) -> list[tuple[Entry, Table]]:
    """Return an entry for each table of a data file. `read` holds keywords of `tables`."""
    sheets = [
        (grid, [*map(checked, found)])
        for grid, found in tables_by_sheet(files.open(file), Choices(**read))
    ]
    tables = [table for _, found in sheets for table in found]
    if not tables:
        raise InputError(f"No table of numbers was found in {file}.")
    shared = {name: value for name, value in read.items() if name not in ("sheet", "cells")}
    entries = entries_for(file, tables, shared, fixed="cells" in read)
    pairs = [*zip(entries, tables, strict=True)]

    # Each sheet's tables are remembered, so that running the entries does not read them again.
    if "cells" not in read:
        for grid, found in sheets:
            for entry, table in pairs:
                if table in found[:1]:
                    files.remember(entry, grid, found)
    return pairs


def project_for(file: str, project: PathLike, read: Mapping[str, Any]) -> str:
    """Return a project file, to be saved at `project`, for the tables that can be compared."""
    folder = Path(project).expanduser().resolve().parent
    data = Path(file).expanduser().resolve()
    try:
        relative = Path(os.path.relpath(data, folder)).as_posix()
    except ValueError:  # On Windows, the two may lie on different drives.
        relative = data.as_posix()
    pairs = entries_of_tables(relative, DataFiles(lambda _: data), read)
    commented = [
        (entry, [table.description, *table.questions]) for entry, table in pairs if table.roles
    ]
    if not commented:
        raise InputError(f"No table of {file} can be compared. posthoc tables says why.")
    return to_toml(commented)


def planned(path: PathLike) -> tuple[list[Entry], DataFiles, list[str]]:
    """Return the entries of a project or a data file, their files, and the paths that they read."""
    if not isinstance(path, str | os.PathLike) or path == "-":
        raise InputError("run needs the path of a project file or a data file.")
    source = Path(path).expanduser()
    files = DataFiles(lambda name: source.parent / Path(name).expanduser())
    if is_project(source.name):
        entries = entries_in(load(source), source.name)
    else:
        entries = [entry for entry, _ in entries_of_tables(source.name, files, {})]
    paths = dict.fromkeys([source, *(files.open(entry.file) for entry in entries)])
    return entries, files, [*map(str, paths)]


def run_checked(path: PathLike, targets: Sequence[PathLike]) -> Results:
    """Run a project or a data file, after making sure that the `targets` may be written."""
    with progress_bar():
        entries, files, sources = planned(path)
        check_outputs(targets, sources)
        name = Path(path).name
        return Results(name, tuple(analyse_all(entries, files, is_project(name))), tuple(sources))


def run(path: PathLike) -> Results:
    """Run every analysis of a project file, or compare every table of a data file.

    Parameters
    ----------
    path : path
        A project file, whose name ends in .toml, or any file that `tables` reads.

    Returns
    -------
    sequence of Comparison
        Printing it gives a line for each table. It has `titles`, `failures` and `save(path)`,
        which writes one report as .docx, .html or .xlsx. An analysis that fails stops no other.

    Examples
    --------
    >>> import pathlib, posthoc, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mass.csv")
    ...     _ = path.write_text("WT,KO\\n20,25\\n22,28\\n21,27")
    ...     posthoc.run(path)[0].table.contrast.tolist()
    ['WT - KO']
    """
    return run_checked(path, [])
