"""Saved progress: a SQLite file with one row for each finished chunk.

A row is committed whole or not at all, and its key is the chunk. So a kill loses no finished
work, and no chunk can count twice.
"""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from posthoc.arrays import Floats
from posthoc.errors import InputError
from posthoc.version import __version__

FORMAT = 1
# The one version that did not record itself in the table "release".
FIRST_VERSION = "0.1.0"


class Checkpoint:
    """The finished chunks of one study."""

    def __init__(self, connection: sqlite3.Connection, study: str, restart: bool) -> None:
        self._connection = connection
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
            if tables and "study" not in tables:
                raise sqlite3.DatabaseError("it holds something else")
            if not tables:
                connection.execute("CREATE TABLE study (format INTEGER, settings TEXT)")
                connection.execute(
                    "CREATE TABLE chunks (scenario INTEGER, chunk INTEGER, sums TEXT, "
                    "PRIMARY KEY (scenario, chunk))"
                )
            if restart or not tables:
                connection.execute("DELETE FROM chunks")
                connection.execute("DELETE FROM study")
                connection.execute("INSERT INTO study VALUES (?, ?)", (FORMAT, study))
                connection.execute("DROP TABLE IF EXISTS release")
                connection.execute("CREATE TABLE release (version TEXT PRIMARY KEY)")
            form, saved = connection.execute("SELECT format, settings FROM study").fetchone()

        if form > FORMAT:
            raise InputError(f"The saved progress has format {form}, which needs a newer posthoc.")
        if saved != study:
            raise InputError(
                "The study has changed since its progress was saved. Undo the change, name another "
                "--checkpoint, or discard the progress with --restart (restart=True).",
                option="checkpoint",
            )

        # Release 0.1 did not record itself.
        if tables and "release" not in tables and not restart:
            with connection:
                connection.execute("CREATE TABLE IF NOT EXISTS release (version TEXT PRIMARY KEY)")
                connection.execute("INSERT OR IGNORE INTO release VALUES (?)", (FIRST_VERSION,))
        #: The versions whose work the file held when it was opened.
        self.versions = [version for (version,) in connection.execute("SELECT * FROM release")]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to say if the saved work is not this version's alone."""
        others = [version for version in self.versions if version != __version__]
        if not others:
            return ()
        return (
            f"The saved progress holds work by posthoc {' and '.join(others)}, and this is "
            f"{__version__}, so the rates can mix versions. To use this version alone, run the "
            "study again with --restart (restart=True).",
        )

    def finished(self) -> dict[tuple[int, int], Floats]:
        """Return the sums of each finished (scenario, chunk)."""
        rows = self._connection.execute("SELECT scenario, chunk, sums FROM chunks")
        return {(scenario, chunk): np.array(json.loads(sums)) for scenario, chunk, sums in rows}

    def save(self, scenario: int, chunk: int, sums: Floats) -> None:
        """Record one chunk."""
        with self._connection:
            row = scenario, chunk, json.dumps(sums.tolist())
            self._connection.execute("INSERT OR IGNORE INTO chunks VALUES (?, ?, ?)", row)
            self._connection.execute("INSERT OR IGNORE INTO release VALUES (?)", (__version__,))


@contextmanager
def open_checkpoint(
    path: str | os.PathLike[str], study: str, restart: bool
) -> Iterator[Checkpoint]:
    """Open or create the file, refusing one that belongs to another study."""
    try:
        with closing(
            sqlite3.connect(os.path.expanduser(path), timeout=60, check_same_thread=False)
        ) as connection:
            yield Checkpoint(connection, study, restart)
    except sqlite3.DatabaseError as error:
        raise InputError(f"Cannot use {os.fspath(path)} for saved progress: {error}.") from None
