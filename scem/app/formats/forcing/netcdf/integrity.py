"""Checks made before the NetCDF library opens a file, of the things that it would let pass."""

import math
from pathlib import Path
from typing import IO, Any

from scem.errors import InputError

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), start=1))


def check(path: Path) -> None:
    with path.open("rb") as file:
        magic = file.read(4)
        if not magic.startswith(b"CDF"):
            _refuse_outside_links(path)
        elif (needed := _Header(file, magic[3]).file_size()) > (size := path.stat().st_size):
            # The library would read the missing part of a classic file as zeros.
            raise _truncated(f"It is cut short: it has {size} of {needed} bytes.")


def _refuse_outside_links(path: Path) -> None:
    import h5py

    def reaches_outside(name: str, link: Any) -> bool | None:
        if isinstance(link, h5py.SoftLink):
            return None  # It can only leave by another link, which is visited too.
        if not isinstance(link, h5py.HardLink):
            return True
        item = file[name]
        return (isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)) or None

    with h5py.File(path, "r", locking=False) as file:
        if file.visititems_links(reaches_outside):
            raise InputError("file", "It refers to data in other files.", "Export it as one whole file.")


def _truncated(cause: str) -> InputError:
    return InputError("file", cause, "Fetch or export it again.")


class _Header:
    """Walks the header of the classic format (versions 1, 2 and 5) to find where the data ends."""

    def __init__(self, file: IO[bytes], version: int) -> None:
        self._file = file
        self._count_bytes, self._offset_bytes = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def file_size(self) -> int:
        records = self._count()
        lengths = [self._dimension() for _ in self._list()]
        self._attributes()
        variables = [self._variable(lengths) for _ in self._list()]
        slabs = [size for _, size, is_record in variables if is_record]
        record_bytes = sum(slabs) if len(slabs) == 1 else sum(size + -size % 4 for size in slabs)
        if records == 256**self._count_bytes - 1:  # A stream, which states no count.
            records = 1
        ends = (
            start + size + is_record * (records - 1) * record_bytes for start, size, is_record in variables
        )
        return max(ends, default=0)

    def _dimension(self) -> int:
        self._skip(self._count())
        return self._count()

    def _attributes(self) -> None:
        for _ in self._list():
            self._skip(self._count())
            self._skip(_TYPE_BYTES[self._number(4)] * self._count())

    def _variable(self, lengths: list[int]) -> tuple[int, int, bool]:
        self._skip(self._count())
        shape = [lengths[self._count()] for _ in range(self._count())]
        self._attributes()
        size = _TYPE_BYTES[self._number(4)] * math.prod(filter(None, shape))
        self._count()
        return self._number(self._offset_bytes), size, 0 in shape

    def _list(self) -> range:
        self._number(4)
        return range(self._count())

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _number(self, size: int) -> int:
        if len(data := self._file.read(size)) < size:
            raise _truncated("It is cut short or damaged in its header.")
        return int.from_bytes(data)

    def _skip(self, size: int) -> None:
        self._file.seek(size + -size % 4, 1)
