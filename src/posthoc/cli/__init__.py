"""The command line: arguments in, presentation out."""

import contextlib
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence

from posthoc.errors import InputError

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def _fail(message: str) -> int:
    from posthoc.report.blocks import visible

    print("posthoc: " + "\n".join(map(visible, message.split("\n"))), file=sys.stderr)
    return 2


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Print a warning as posthoc's own, without the line of source that raised it."""
    print(f"Warning: {message}", file=sys.stderr)


def _abandon_output() -> None:
    """Keep Python from trying to write the rest as it exits."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    from cyclopts import CycloptsError

    from posthoc.cli.commands import app, typed
    from posthoc.cli.flags import with_hyphens

    typed.set(arguments)
    try:
        command, bound, _ = app.parse_args(
            with_hyphens(arguments), print_error=False, exit_on_error=False
        )
        command(*bound.args, **bound.kwargs)
        sys.stdout.flush()
    except (InputError, CycloptsError) as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("Out of memory. Use fewer rows, contrasts or resamples.")
    except KeyboardInterrupt:
        print("posthoc: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        _abandon_output()
        return 141
    except OSError as error:  # Such as a full disk behind standard output.
        if sys.stdout is sys.__stdout__:
            _abandon_output()
        return _fail(f"Cannot write {error.filename or 'the output'}: {error.strerror or error}.")
    return 0


def main() -> None:
    """Run the ``posthoc`` program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8, whatever the locale; a terminal keeps its own encoding.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    warnings.showwarning = _show_warning
    # Importing makes many objects that live to the end, so looking for garbage among them is waste.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = run(sys.argv[1:])
    gc.freeze()  # And Python would look through them all once more as it exits.
    sys.exit(status)
