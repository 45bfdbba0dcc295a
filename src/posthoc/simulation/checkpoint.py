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

FORMAT = 1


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
            version, saved = connection.execute("SELECT format, settings FROM study").fetchone()
        if version > FORMAT:
            raise InputError(
                f"The saved progress has format {version}, which needs a newer posthoc."
            )
        if saved != study:
            raise InputError(
                "The study has changed since its progress was saved. Undo the change, name another "
                "--checkpoint, or discard the progress with --restart (restart=True)."
            )

    def finished(self) -> dict[tuple[int, int], Floats]:
        """The sums of each finished (scenario, chunk)."""
        rows = self._connection.execute("SELECT scenario, chunk, sums FROM chunks")
        return {(scenario, chunk): np.array(json.loads(sums)) for scenario, chunk, sums in rows}

    def save(self, scenario: int, chunk: int, sums: Floats) -> None:
        """Record one chunk."""
        with self._connection:
            row = scenario, chunk, json.dumps(sums.tolist())
            self._connection.execute("INSERT OR IGNORE INTO chunks VALUES (?, ?, ?)", row)


@contextmanager
def open_checkpoint(
    path: str | os.PathLike[str], study: str, restart: bool
) -> Iterator[Checkpoint]:
    """Open or create the file, refusing one that belongs to another study."""
    try:
        with closing(sqlite3.connect(path, timeout=60, check_same_thread=False)) as connection:
            yield Checkpoint(connection, study, restart)
    except sqlite3.DatabaseError as error:
        raise InputError(f"Cannot use {os.fspath(path)} for saved progress: {error}.") from None
