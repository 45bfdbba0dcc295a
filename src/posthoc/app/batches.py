"""Many analyses at once on the page: every table of the open file, or those of a project."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

from posthoc.app.page_result import PageResult
from posthoc.app.workbook import InputFile, Workbook
from posthoc.projects.analyses import EntryResult, analyse_all
from posthoc.projects.data_files import DataFiles
from posthoc.projects.entry import Entry, entries_for


def file_name(path: str) -> str:
    """Return the last part of a path from any system. The page knows files by nothing else."""
    return PureWindowsPath(path).name


@dataclass(frozen=True)
class BatchResults:
    """The results, and the tables that have none."""

    results: list[PageResult]
    unanalysed: list[EntryResult]


def _run(
    entries: Sequence[Entry], dropped: Mapping[str, InputFile], files: DataFiles, strict: bool
) -> BatchResults:
    analyses = analyse_all(entries, files, strict)
    results = [PageResult.from_project(a, dropped[a.entry.file]) for a in analyses if a.model]
    return BatchResults(results, [analysis for analysis in analyses if analysis.model is None])


def lacking_files(entries: Sequence[Entry], dropped: Mapping[str, InputFile]) -> list[str]:
    """Return the names of a project's data files that the user has not dropped on the page."""
    names = dict.fromkeys(file_name(entry.file) for entry in entries)
    return [name for name in names if name not in dropped]


def run_project(entries: Sequence[Entry], dropped: Mapping[str, InputFile]) -> BatchResults:
    """Run a project on the files that were dropped. It can open no others."""
    named = [replace(entry, file=file_name(entry.file)) for entry in entries]
    return _run(named, dropped, DataFiles(lambda name: dropped[name].opened()), strict=True)


def run_tables(book: Workbook, earlier: Sequence[PageResult]) -> BatchResults:
    """Analyse each table of a file as proposed, unless the user has analysed it already."""
    name = file_name(book.data.name)
    files = DataFiles(lambda _: book.data.opened())
    entries = entries_for(name, [table for _, table in book.tables], book.keywords)
    for entry, (_, table) in zip(entries, book.tables, strict=True):
        same_sheet = [other for _, other in book.tables if other.sheet == table.sheet]
        files.remember(entry, book.grids.get(table.sheet), same_sheet)

    done: dict[object, list[PageResult]] = {}
    for result in earlier:
        if result.sheet.data is book.data:
            done.setdefault(result.sheet.place, []).append(result)

    places = [(table.sheet, number) for number, table in book.tables]
    waiting = [entry for entry, place in zip(entries, places, strict=True) if place not in done]
    batch = _run(waiting, {name: book.data}, files, strict=False)
    for result in batch.results:
        done[result.sheet.place] = [result]
    return replace(batch, results=[result for place in places for result in done.get(place, ())])
