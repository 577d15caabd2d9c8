"""Between the incident and the planner: what it is told, and its answer in the API's shapes."""

from collections.abc import Mapping

from scem.app.live.records import PLATFORMS, Records
from scem.app.live.snapshot import Fix, Snapshot
from scem.app.schemas import forecasts as schema
from scem.app.schemas.base import moment
from scem.app.schemas.incidents import Incident
from scem.app.schemas.platforms import Platform
from scem.estimation.estimate import Estimate
from scem.estimation.guidance import fleet, planner


def plan_routes(
    estimate: Estimate,
    body: Incident,
    records: Records,
    fixes: Mapping[str, Fix],
    previous: fleet.Plan | None,
) -> fleet.Plan:
    guidance = body.guidance
    rules = fleet.Rules(
        strategy=guidance.strategy,
        separation_m=guidance.separation_m,
        silence_s=guidance.silence_s,
        vessel=(guidance.vessel.lon, guidance.vessel.lat) if guidance.vessel else None,
    )
    platforms = [_as_planned(platform, fixes.get(id)) for id, platform in records[PLATFORMS].items()]
    return planner.plan(estimate, platforms, rules, previous)


def _as_planned(platform: Platform, fix: Fix | None) -> fleet.Platform:
    place, base = fix or platform, platform.base or platform
    launched, endurance_h = platform.launched, platform.endurance_h
    return fleet.Platform(
        id=platform.id,
        kind=platform.kind,
        lon=place.lon,
        lat=place.lat,
        max_speed_m_s=platform.max_speed_m_s,
        sensors=fleet.ALL_SENSORS if platform.sensors is None else frozenset(platform.sensors),
        seen_s=fix.time_s if fix else None,
        paused=platform.paused,
        base=(base.lon, base.lat),
        return_by_s=launched.timestamp() + 3600 * endurance_h if launched and endurance_h else None,
        range_m=platform.range_m,
    )


def waypoints(snapshot: Snapshot, platform: str | None = None) -> schema.Waypoints:
    """Every route, or that of one platform."""
    routes = [_shaped(route) for route in snapshot.plan.routes if platform in (None, route.platform)]
    return schema.Waypoints(revision=snapshot.revision, platforms=routes, warnings=list(snapshot.warnings))


def _shaped(route: fleet.Route) -> schema.Route:
    return schema.Route(
        platform=route.platform,
        status=route.status,
        reason=route.reason,
        start=schema.TimedPlace(lon=route.start[0], lat=route.start[1], time=moment(route.start_s)),
        waypoints=[
            schema.Waypoint(
                lon=w.lon, lat=w.lat, time=moment(w.time_s), reason=w.reason, gain=w.gain, measure=w.measure
            )
            for w in route.waypoints
        ],
    )
