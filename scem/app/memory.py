"""Makes glibc give freed memory back. Each analysis leaves its arrays' holes in some thread's own heap."""

import ctypes
import platform

_LIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8


def share_heaps() -> None:
    """Call it before any thread starts."""
    if _LIBC:
        _LIBC.mallopt(_M_ARENA_MAX, 2)


def give_back() -> None:
    if _LIBC:
        _LIBC.malloc_trim(0)
