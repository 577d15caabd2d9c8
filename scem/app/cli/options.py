"""Options that several commands share."""

from typing import Annotated

import typer

Map = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="KEY=VALUE",
        help="Say what the file does not, like wind_east=U10 or time_zone=+02:00. Repeatable.",
    ),
]
