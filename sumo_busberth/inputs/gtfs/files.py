"""The tables of a feed, read row by row from a zip archive or a folder. Nothing is unpacked to disk."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.csv_table import CsvTable
from sumo_busberth.inputs.text import CODE_PAGE, NOT_UTF_8, encoding_of

MAX_UNPACKED = 2_000_000_000
"""Bytes. The timetable of a large city has a few hundred million."""
Progress = Callable[[str, float], None]
"""Takes what is being done, and the share of it that is finished."""

_ROWS_PER_REPORT = 50_000
_LARGE = 10_000_000
"""Bytes. A larger table is taken to be UTF-8, as it holds ids and numbers, and need not fit in memory."""
_LONGEST_BLANK = 100_000
"""Bytes. An optional table up to this size may hold nothing but blank lines."""
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError)


class FeedFiles:
    """The tables may lie in one folder inside the archive, and their names may have any letter case."""

    def __init__(self, path: Path, progress: Progress | None = None) -> None:
        self.path = path
        self.notes: list[str] = []
        """What the user should know about how the feed was read."""
        self.progress = progress or (lambda task, share: None)
        self._entries = self._tables(self._in_folder() if path.is_dir() else self._in_archive())

    def _in_folder(self) -> dict[str, int]:
        files = (file for pattern in ("*", "*/*") for file in self.path.glob(pattern) if file.is_file())
        return {file.relative_to(self.path).as_posix(): file.stat().st_size for file in files}

    def _in_archive(self) -> dict[str, int]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                entries = archive.infolist()
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror or error}") from None
        except (*_DAMAGED, ValueError):
            raise InputError(
                f"{self.path}: not a zip archive, or one that was cut short. A feed is a zip or a folder"
            ) from None
        # Python unpacks no more of an entry than its stated size, so a false size gains nothing.
        if (size := sum(entry.file_size for entry in entries)) > MAX_UNPACKED:
            raise InputError(
                f"{self.path}: the archive unpacks to {size / 1e9:,.1f} GB, which is over the limit of "
                f"{MAX_UNPACKED / 1e9:g} GB. If you trust it, unpack it yourself and name the folder"
            )
        return {entry.filename: entry.file_size for entry in entries}

    def _tables(self, sizes: dict[str, int]) -> dict[str, tuple[str, int]]:
        """By table, its entry and its size. They lie in the uppermost folder that has a table of trips."""
        paths = {entry: PurePosixPath(entry.replace("\\", "/")) for entry in sizes}
        main = ("trips.txt", "stop_times.txt")
        folders = sorted({path.parent for path in paths.values() if path.name.lower() in main})
        if not folders:
            inner = [entry for entry in sizes if entry.lower().endswith(".zip")]
            hint = f"; name the archive inside it, {inner[0][:80]!r}" if inner else ""
            if any(path.name.lower().startswith("stop_visits.") for path in paths.values()):
                hint = "; it holds records, which go after --observed"
            raise InputError(f"{self.path}: not a GTFS feed, as it has no trips.txt or stop_times.txt{hint}")
        depth = min(len(folder.parts) for folder in folders)
        top, *others = (folder for folder in folders if len(folder.parts) == depth)
        if others:
            raise InputError(
                f"{self.path}: it holds several feeds, such as {str(top)!r} and {str(others[0])!r}; "
                "name the folder of one of them"
            )
        return {p.name.lower(): (entry, sizes[entry]) for entry, p in paths.items() if p.parent == top}

    def has(self, table: str) -> bool:
        return table in self._entries

    def error(self, table: str, line: int, cause: str) -> InputError:
        return InputError(f"{self.path / table}, line {line}: {cause}")

    def left_out(self, table: str, line: int, cause: str, rows: int) -> None:
        """Notes rows that name something which the feed lacks. `line` and `cause` are the first one's."""
        self.notes.append(f"{table}, line {line}: {cause}. Rows left out for this cause: {rows:,}.")

    @contextmanager
    def _open(self, table: str) -> Iterator[IO[bytes]]:
        entry = self._entries[table][0]
        try:
            if self.path.is_dir():
                with (self.path / entry).open("rb") as file:
                    yield file
            else:
                with zipfile.ZipFile(self.path) as archive, archive.open(entry) as file:
                    yield file
        except _DAMAGED as error:
            cause = "it needs a password" if "encrypted" in str(error) else error
            raise InputError(f"{self.path / table}: cannot be read: {cause}") from None

    def _encoding(self, table: str) -> str:
        """GTFS asks for UTF-8, but agencies also publish in other encodings."""
        if self._entries[table][1] > _LARGE:
            return "utf_8"
        with self._open(table) as file:
            encoding = encoding_of(file.read())
        cause = NOT_UTF_8 if encoding else "not valid UTF-8, so some characters are lost; save it as UTF-8"
        if encoding in (None, CODE_PAGE) and (note := f"{table} is {cause}.") not in self.notes:
            self.notes.append(note)
        return encoding or "utf_8"

    def rows(
        self, table: str, required: Sequence[str], optional: Sequence[str] = (), needed: bool = True
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """As `CsvTable.rows` gives them. A table that is not `needed` may be absent or empty."""
        if not self.has(table):
            if needed:
                raise InputError(f"{self.path}: the feed has no {table}")
            return
        encoding, size = self._encoding(table), self._entries[table][1]
        with self._open(table) as file:
            text = io.TextIOWrapper(file, encoding, errors="replace", newline="")
            if not needed and size < _LONGEST_BLANK and not text.read().strip("\ufeff \t\r\n"):
                return
            text.seek(0)
            for row in CsvTable(self.path / table, text, required, optional).rows():
                if not row[0] % _ROWS_PER_REPORT:
                    self.progress(f"Reading {table}", file.tell() / size)
                yield row

    def records(
        self, table: str, required: Sequence[str], optional: Sequence[str] = (), needed: bool = True
    ) -> Iterator[tuple[int, list[str]]]:
        """Like `rows`, with trimmed cells. It is slower, and so for the smaller tables."""
        for line, cells in self.rows(table, required, optional, needed):
            yield line, [cell.strip() for cell in cells]

    @contextmanager
    def at(self, table: str, line: int) -> Iterator[None]:
        """Gives a ValueError about a cell its file and line."""
        try:
            yield
        except ValueError as error:
            raise self.error(table, line, str(error)) from None
