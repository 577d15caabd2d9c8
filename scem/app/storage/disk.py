"""Writing files so that a crash leaves the old one or the new one, and never a part."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scem.app.refusals import UnavailableError


@contextmanager
def disk_faults_explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"The disk failed: {error.strerror or type(error).__name__}."
        raise UnavailableError("storage", cause, "Free some disk space, then try again.") from error


def settle(draft: Path, final: Path) -> None:
    """Move a finished file into place, durably."""
    _flush(draft)
    draft.replace(final)
    if os.name == "posix":
        _flush(final.parent)


@contextmanager
def drafted(final: Path) -> Iterator[Path]:
    """A path to write to, which becomes `final` if the block ends well."""
    draft = final.with_name(f"{final.name}.{secrets.token_hex(4)}.part")
    try:
        yield draft
        settle(draft, final)
    finally:
        draft.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
