"""Query parameters that several routes share."""

from typing import Annotated

from fastapi import Query

from scem.app import limits
from scem.app.schemas.base import Time

When = Annotated[Time | None, Query(description="From the start to the horizon. By default, now.")]
QueryLon = Annotated[float, Query(ge=-180, le=180, allow_inf_nan=False, examples=[114.12])]
QueryLat = Annotated[float, Query(ge=-90, le=90, allow_inf_nan=False, examples=[22.14])]
Limit = Annotated[int, Query(ge=1, le=limits.PAGE)]
Uncorrected = Annotated[bool, Query(description="What the forcing alone gives, with no measurement used.")]
