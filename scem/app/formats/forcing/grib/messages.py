"""Walks the messages of a GRIB file."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import eccodes

from scem.errors import InputError

_MOST_POINTS = 50_000_000
_WIDEST_GAP = 2**20


def get(handle: Any, key: str, default: Any = None, kind: type | None = None) -> Any:
    return eccodes.codes_get(handle, key, kind) if eccodes.codes_is_defined(handle, key) else default


def scan(path: Path) -> Iterator[tuple[Any, int, int]]:
    """Every field, with its message's offset and its place in that message."""
    last, place, end = -1, 0, 0
    with path.open("rb") as file, path.open("rb") as raw:
        while (handle := _next(file)) is not None:
            offset = get(handle, "offset", kind=int)
            place = place + 1 if offset <= last else 0
            if not place:
                _check_gap(raw, end, offset)
                raw.seek(offset)
                head = raw.read(16)
                length = int.from_bytes(head[8:]) if head[7] == 2 else get(handle, "totalLength")
                last, end = offset, offset + length
            yield handle, last, place
            eccodes.codes_release(handle)
        _check_gap(raw, end, path.stat().st_size)


def _check_gap(raw: Any, start: int, end: int) -> None:
    """Headers and padding may lie between messages, but the library steps over damaged ones too."""
    raw.seek(start)
    gap = raw.read(max(0, min(end - start, _WIDEST_GAP)))
    if b"7777" in gap or len(gap) == _WIDEST_GAP:
        raise InputError("file", f"It is damaged after byte {start}.", "Fetch it again.")
    if b"GRIB" in gap and start:
        raise _cut_short()


def _next(file: Any) -> Any:
    try:
        return eccodes.codes_grib_new_from_file(file)
    except eccodes.PrematureEndOfFileError:
        raise _cut_short() from None


def _cut_short() -> InputError:
    return InputError("file", "It is cut short in the middle of a GRIB message.", "Fetch it again.")


def decode(path: Path, offset: int, place: int, decoder: Callable[[Any], Any]) -> Any:
    with path.open("rb", buffering=0) as file:
        file.seek(offset)
        handles = [_next(file) for _ in range(place + 1)]
        eccodes.codes_grib_multi_support_reset_file(file)
    try:
        if get(handles[-1], "numberOfPoints") > _MOST_POINTS:
            raise MemoryError
        return decoder(handles[-1])
    finally:
        for handle in handles:
            eccodes.codes_release(handle)
