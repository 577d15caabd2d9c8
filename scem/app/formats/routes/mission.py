"""What an exported route is made from."""

from dataclasses import dataclass

from scem.estimation.guidance.fleet import Platform, Route, Zone

ADVICE = "This route is advice, and no substitute for collision avoidance."


@dataclass(frozen=True)
class Mission:
    """`altitude_m` is an aircraft's height above its base. The route has at least one waypoint."""

    platform: Platform
    route: Route
    altitude_m: float
    zones: tuple[Zone, ...] = ()
