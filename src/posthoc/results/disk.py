"""Write output files whole or not at all, and read a stored result."""

import os
import secrets
import sys
from collections.abc import Iterable
from pathlib import Path

from posthoc.errors import InputError


def check_targets(targets: Iterable[str | os.PathLike[str] | None], source: str | None) -> None:
    """Before any work: each target must be a distinct, writable file that is not the input."""
    seen = set()
    for target in (target for target in targets if target):
        path = Path(target).expanduser().resolve()
        if source and path.exists() and _is_source(path, source):
            raise InputError(f"{target} is the input file, which is never overwritten.")
        if path in seen:
            raise InputError(f"{target} is named for two outputs.")
        if not path.parent.is_dir() or (path.exists() and not path.is_file()):
            raise InputError(f"Cannot write {target}: it must be a file in an existing folder.")
        seen.add(path)


def _is_source(path: Path, source: str) -> bool:
    try:
        status = os.fstat(0) if source == "-" else Path(source).expanduser().stat()
        return os.path.samestat(path.stat(), status)
    except OSError:
        return False


def write_whole(target: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the target, then rename, so that a failure leaves the old file as it was."""
    check_targets([target], None)
    path = Path(target).expanduser().resolve()
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def read_stored(source: str | os.PathLike[str]) -> bytes:
    """Return the content of a file, or of standard input for "-"."""
    if source == "-":
        return sys.stdin.buffer.read()
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"load needs the path of a JSON file, not {type(source).__name__}.")
    try:
        return Path(source).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open {os.fspath(source)!r:.200}: {error.strerror}.") from None
