"""Finished blocks, appended to a file that stays readable wherever writing stops.

A record is a checksummed header, then the back end's name and each variable as little-endian float64.
"""

import io
import math
import os
import struct
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from zlib_ng.zlib_ng import crc32  # zlib's own would hold a GPU back

from gpushrimp.errors import GpushrimpError
from gpushrimp.files.atomic import syncing
from gpushrimp.running.block_sizes import Done
from gpushrimp.running.order import Numbering

_FIELDS = struct.Struct("<QQIII")  # those of _Record, but for its offset
_HEADER = struct.Struct(f"<{_FIELDS.size}sI")  # the fields, and their CRC-32
_SYNC_SECONDS = 2.0  # a power cut can take the blocks since; a killed process loses nothing it wrote


class _Record(NamedTuple):
    first: int
    seasons: int
    results_version: int
    name_bytes: int
    checksum: int  # CRC-32 of the name and the values
    offset: int  # of what follows the header


def _season_bytes(season_shapes: Mapping[str, tuple[int, ...]]) -> int:
    return 8 * sum(map(math.prod, season_shapes.values()))


def _records_in(file: BinaryIO, season_bytes: int) -> Iterator[tuple[_Record, int]]:
    """Each with its end, as far as they are whole."""
    size, end = file.seek(0, os.SEEK_END), 0
    while end + _HEADER.size <= size:
        file.seek(end)
        if len(header := file.read(_HEADER.size)) < _HEADER.size:  # a resuming run has just cut it
            return
        fields, checksum = _HEADER.unpack(header)
        record = _Record._make((*_FIELDS.unpack(fields), end + _HEADER.size))
        end = record.offset + record.name_bytes + record.seasons * season_bytes
        if crc32(fields) != checksum or end > size:
            return
        yield record, end


def seasons_in(file: BinaryIO, season_shapes: Mapping[str, tuple[int, ...]]) -> int:
    """By the headers alone."""
    return sum(record.seasons for record, _ in _records_in(file, _season_bytes(season_shapes)))


def whole_records(data: bytes, season_shapes: Mapping[str, tuple[int, ...]]) -> bytes:
    """What more can be appended to, though its end was damaged."""
    ends = (end for _, end in _records_in(io.BytesIO(data), _season_bytes(season_shapes)))
    return data[: max(ends, default=0)]


class Journal:
    def __init__(
        self, path: Path, order: Numbering, season_shapes: Mapping[str, tuple[int, ...]], results_version: int
    ) -> None:
        """Open or create the file, and forget whatever in it is torn or damaged."""
        self._path, self._order, self._shapes = path, order, season_shapes
        self._results_version = results_version  # of what is appended
        self._season_bytes = _season_bytes(season_shapes)
        self._file = path.open("a+b", buffering=0)
        self._records: list[_Record] = []
        self._syncing = ExitStack()
        self._has_grown = self._syncing.enter_context(syncing(path, _SYNC_SECONDS))
        self.backends: dict[str, None] = {}  # in order of first use
        self._end = 0
        for record, end in _records_in(self._file, self._season_bytes):
            self._end = end
            if (done := self._read(record)) is not None:
                self._records.append(record)
                self.backends[done.backend] = None
        self._drop_torn_end()

    def _drop_torn_end(self) -> None:
        if self._file.seek(0, os.SEEK_END) > self._end:  # a file that was ever cut is slow to close
            self._file.truncate(self._end)

    def close(self) -> None:
        """Drop a record that was cut short, which on a full disk gives its space back."""
        if not self._file.closed:
            with self._file, suppress(OSError), self._syncing:
                self._drop_torn_end()

    @property
    def finished(self) -> list[tuple[int, int]]:
        """Each block's first season and count."""
        return [(record.first, record.seasons) for record in self._records]

    @property
    def seasons_kept(self) -> int:
        """Those that another process would find."""
        return sum(record.seasons for record in self._records)

    def seasons_by_results_version(self, counts_as: Callable[[int], int]) -> Counter[int]:
        return sum(
            (Counter({counts_as(one.results_version): one.seasons}) for one in self._records), Counter()
        )

    def _size(self, record: _Record) -> int:
        return record.name_bytes + record.seasons * self._season_bytes

    def _read(self, record: _Record, room: np.ndarray | None = None) -> Done | None:
        body = np.empty(self._size(record), np.uint8) if room is None else room[: self._size(record)]
        with self._path.open("rb") as file:
            file.seek(record.offset)
            if file.readinto(body.data) < len(body) or crc32(body.data) != record.checksum:
                return None
        block = self._order.block_from(record.first, record.seasons)
        values, at = {}, record.name_bytes
        for name, shape in self._shapes.items():
            array = np.frombuffer(body, "<f8", record.seasons * math.prod(shape), at)
            values[name], at = array.reshape(*block.shape, *shape), at + array.nbytes
        return Done(record.first, block, values, body[: record.name_bytes].tobytes().decode())

    def append(self, done: Done) -> None:
        name = done.backend.encode()
        arrays = (np.ascontiguousarray(done.values[variable], "<f8") for variable in self._shapes)
        parts, checksum = [memoryview(name), *(array.reshape(-1).view(np.uint8).data for array in arrays)], 0
        for part in parts:
            checksum = crc32(part, checksum)
        described = done.first, done.block.seasons, self._results_version, len(name), checksum
        fields, record = _FIELDS.pack(*described), _Record(*described, self._end + _HEADER.size)
        for part in (memoryview(_HEADER.pack(fields, crc32(fields))), *parts):
            while len(part):
                part = part[self._file.write(part) :]
        self._end = record.offset + self._size(record)
        self._records.append(record)
        self.backends[done.backend] = None
        self._has_grown()

    def block_at(self, first: int) -> Done | None:
        return next((self._read(record) for record in self._records if record.first == first), None)

    def blocks(self) -> Iterator[Done]:
        """In the order of their seasons. Each lasts until the next is read, over it."""
        room = np.empty(max(map(self._size, self._records), default=0), np.uint8)
        for record in sorted(self._records):
            if (done := self._read(record, room)) is None:
                raise GpushrimpError(f"{self._path}: a block did not read back as written. Check the disk.")
            yield done
