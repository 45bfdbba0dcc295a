"""What the commands do: read, call the library, and write."""

import json
import shlex
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

import posthoc
from posthoc.cli.flags import Output, Reading, given
from posthoc.cli.suggestion import suggestion
from posthoc.errors import InputError
from posthoc.presentation.document import Document
from posthoc.presentation.files import check_targets, write_whole
from posthoc.results.base import Result

_FIGURES = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Extras:
    """What a command may do beside printing its result."""

    report: str | None = None
    plot: str | None = None
    kind: str | None = None
    sensitivity: bool = False
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.kind and not self.plot:
            raise InputError("--kind and --measure choose the figure, so they need --plot.")
        if self.plot and Path(self.plot).suffix.lower() not in _FIGURES:
            raise InputError(f"--plot needs a file ending in {', '.join(_FIGURES)}.")


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            yield client
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"The cluster at {address} stopped working: {error}") from None


def _read(
    command: str, file: str, reading: Reading | None, arguments: dict[str, Any]
) -> pd.DataFrame:
    frame = posthoc.read(file, **given(reading))
    if not {"value", "between", "within", "repeated", "groups"} & set(arguments):
        raise InputError(suggestion(command, file, given(reading), frame))
    return frame


def _emit(results: Sequence[Result], output: Output, guesses: Sequence[str] = ()) -> None:
    """The results to standard output or a file, and their warnings to standard error."""
    if output.format in ("text", "markdown"):
        documents = [result._document() for result in results]
        warnings = [text for document in documents for text in document.warnings]
        # A file is read later, apart from the terminal, so it keeps its warnings.
        bare = [d if output.output else replace(d, warnings=()) for d in documents]
        content = "\n\n".join(getattr(document, output.format)() for document in bare) + "\n"
    else:
        warnings = [text for result in results for text in result.warnings]
        warnings += [f"Guessed: {'; '.join(guesses)}."] * bool(guesses)
        content = results[-1].to_csv() if output.format == "csv" else results[0].to_json() + "\n"
        if output.format == "json" and len(results) > 1:
            added = {"sensitivity": json.loads(results[1].to_json())["sensitivity"]}
            content = json.dumps(json.loads(content) | added, indent=2) + "\n"
    if output.output:
        write_whole(output.output, content.encode())
    else:
        print(content, end="", flush=True)
    if warnings:
        print(Document("", [], [], list(dict.fromkeys(warnings))).text(), file=sys.stderr)


def _save_figure(result: Any, extras: Extras) -> None:
    if extras.plot:
        from posthoc.presentation.canvas import figure_bytes

        content = figure_bytes(
            lambda: result.plot(extras.kind), Path(extras.plot).suffix[1:].lower()
        )
        write_whole(extras.plot, content)


def _guesses(frame: pd.DataFrame) -> list[str]:
    return list(frame.attrs["posthoc"]["guesses"])


def compare(
    file: str,
    reading: Reading | None,
    arguments: dict[str, Any],
    output: Output,
    extras: Extras,
    typed: Sequence[str],
) -> None:
    """``posthoc compare``."""
    check_targets([output.output, extras.report, extras.plot], file)
    frame = _read("compare", file, reading, arguments)
    with _cluster(extras.scheduler) as executor:
        result = posthoc.compare(frame, **arguments, executor=executor)
        check = None
        if extras.sensitivity:
            from posthoc.analysis.side_by_side import METHOD_KEYWORDS

            shared = {k: v for k, v in arguments.items() if k not in METHOD_KEYWORDS}
            shared["rng"] = result.settings["seed"] or 0
            check = posthoc.sensitivity(frame, **shared, executor=executor)
    if extras.plot and len(result._record.design.outcomes) > 1:
        raise InputError("--plot draws one outcome: name just one in --value.")
    _save_figure(result, extras)
    if extras.report:
        from posthoc.presentation.report import render

        seed = str(result.settings["seed"])
        pairs = zip(["", *typed], typed, strict=False)
        words = [
            seed if (a, b) == ("--seed", "random") else b.replace("--seed=random", f"--seed={seed}")
            for a, b in pairs
        ]
        result = replace(
            result, _record=replace(result._record, command=shlex.join(["posthoc", *words]))
        )
        write_whole(extras.report, render(result, check).encode())
    _emit([result, check] if check else [result], output, _guesses(frame))


def analyse(
    command: str, file: str, reading: Reading | None, arguments: dict[str, Any], output: Output
) -> None:
    """``posthoc omnibus`` and ``posthoc calibrate``."""
    check_targets([output.output], file)
    frame = _read(command, file, reading, arguments)
    _emit([getattr(posthoc, command)(frame, **arguments)], output, _guesses(frame))


def simulate(
    study: str, checkpoint: str | None, restart: bool, output: Output, extras: Extras
) -> None:
    """``posthoc simulate``."""
    saved = checkpoint or str(Path(study).with_suffix(".progress"))
    check_targets([output.output, extras.plot, saved], study)
    with _cluster(extras.scheduler) as executor:
        result = posthoc.simulate(study, executor=executor, checkpoint=saved, restart=restart)
    _emit([result], output)
    _save_figure(result, extras)
