"""Where classes are kept. Unlike the cache, it drops nothing early and hides no failure."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

import orjson

from callbacks.classroom.records import ROOM

_TABLES = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
PRAGMA foreign_keys = ON;
CREATE TABLE IF NOT EXISTS classes (code TEXT PRIMARY KEY, expires INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS records (
    code TEXT NOT NULL REFERENCES classes ON DELETE CASCADE,
    name TEXT NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (code, name)
);
"""
_COUNT = "(SELECT count(*) FROM records WHERE code = :code)"
_RECORD = "(SELECT record FROM records WHERE code = :code AND name = {})"


class ClassStore(Protocol):
    """Records by class and name. Each write is one atomic step, and says whether it was made.

    A store that is out of order raises OSError.
    """

    def create(self, code: str, room: str, expires: int, most: int) -> bool:
        """Unless there are `most` classes already, or the code is taken."""

    def read(self, code: str, name: str) -> tuple[str | None, str | None, int]:
        """The room's record, that of `name`, and the number of records."""

    def read_all(self, code: str) -> dict[str, str]: ...

    def add(self, code: str, name: str, record: str, count: int) -> bool:
        """If the name is new, and the class still has `count` records."""

    def replace(self, code: str, name: str, old: str, new: str) -> bool:
        """If the record is still `old`."""

    def sweep(self) -> None:
        """Delete the classes that have expired."""


class SqliteStore:
    """For the processes of one machine. The file is made when the first class starts."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "classes.sqlite"
        self._connection: sqlite3.Connection | None = None
        self._inode = 0
        self._lock = threading.Lock()

    def create(self, code: str, room: str, expires: int, most: int) -> bool:
        self.sweep()
        with self._opened() as database, database:
            database.execute("BEGIN IMMEDIATE")
            listing = "INSERT OR IGNORE INTO classes SELECT ?, ? WHERE (SELECT count(*) FROM classes) < ?"
            if made := bool(database.execute(listing, (code, expires, most)).rowcount):
                database.execute("INSERT INTO records VALUES (?, ?, ?)", (code, ROOM, room))
            return made

    def read(self, code: str, name: str) -> tuple[str | None, str | None, int]:
        query = f"SELECT {_RECORD.format(':room')}, {_RECORD.format(':name')}, {_COUNT}"
        with self._opened() as database:
            (found,) = database.execute(query, {"code": code, "room": ROOM, "name": name})
        return found

    def read_all(self, code: str) -> dict[str, str]:
        # As one row, since each row hands the interpreter to whichever thread is computing.
        query = "SELECT json_group_object(name, record) FROM records WHERE code = ?"
        with self._opened() as database:
            ((found,),) = database.execute(query, (code,))
        return orjson.loads(found)

    def add(self, code: str, name: str, record: str, count: int) -> bool:
        query = f"INSERT OR IGNORE INTO records SELECT :code, :name, :record WHERE {_COUNT} = :count"
        with self._opened() as database:
            values = {"code": code, "name": name, "record": record, "count": count}
            return bool(database.execute(query, values).rowcount)

    def replace(self, code: str, name: str, old: str, new: str) -> bool:
        query = "UPDATE records SET record = ? WHERE code = ? AND name = ? AND record = ?"
        with self._opened() as database:
            return bool(database.execute(query, (new, code, name, old)).rowcount)

    def sweep(self) -> None:
        if self._connection or self._path.exists():
            with self._opened() as database:
                database.execute("DELETE FROM classes WHERE expires <= ?", (time.time(),))

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                if self._connection is None or self._file_number() != self._inode:
                    self._connection = self._connected()
                yield self._connection
            except sqlite3.Error as error:
                raise OSError(f"{self._path}: {error}") from error

    def _file_number(self) -> int:
        try:
            return self._path.stat().st_ino
        except FileNotFoundError:
            return -1

    def _connected(self) -> sqlite3.Connection:
        """If the file was removed while in use, every process moves to one new file, with its classes."""
        self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        connection = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
        connection.executescript(_TABLES)
        self._inode = self._file_number()
        if removed := self._connection:
            with suppress(sqlite3.Error), connection:
                connection.execute("BEGIN IMMEDIATE")
                for table, marks in (("classes", "?, ?"), ("records", "?, ?, ?")):
                    rows = removed.execute(f"SELECT * FROM {table}")
                    connection.executemany(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", rows)
            removed.close()
        return connection
