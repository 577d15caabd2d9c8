"""Numba compiles each kernel once, which takes long enough to need explaining."""

from collections.abc import Callable
from typing import Any

from numba.core import event

_NOTICE = "Compiling the numerical kernels. This takes a minute or so, once for each version of SCEM."


class _Announcer(event.Listener):
    def __init__(self, say: Callable[[str], Any]) -> None:
        self._say, self._said = say, False

    def on_start(self, _: event.Event) -> None:
        if not self._said:
            self._said = True
            self._say(_NOTICE)

    def on_end(self, _: event.Event) -> None:
        pass


def announce_compilation(say: Callable[[str], Any]) -> None:
    event.register("numba:compile", _Announcer(say))
