"""`scem inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from scem.errors import InputError


def inspect(file: Annotated[Path, typer.Argument(help="A forcing file.")]) -> None:
    """Print what a forcing file provides, where and when, and each guess made in reading it."""
    from scem.app.formats.forcing import summarise

    if not file.is_file():
        raise InputError(str(file), "There is no such file.", "Check the path.")
    print(summarise(file).model_dump_json(indent=2))
