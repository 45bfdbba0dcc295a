"""The command line: arguments in, presentation out."""

import io
import os
import sys
from collections.abc import Sequence

from posthoc.errors import InputError


def _fail(message: str) -> int:
    from posthoc.presentation.document import visible

    print("posthoc: " + "\n".join(map(visible, message.split("\n"))), file=sys.stderr)
    return 2


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    from cyclopts import CycloptsError

    from posthoc.cli.commands import app, typed

    typed.set(arguments)
    try:
        command, bound, _ = app.parse_args(arguments, print_error=False, exit_on_error=False)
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
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def main() -> None:
    """The ``posthoc`` program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
