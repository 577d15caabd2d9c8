"""Missions for MAVLink autopilots: QGroundControl's `.plan`, and the plain text `QGC WPL 110`.

After mavlink.io/en/file_formats and QGroundControl's developer guide, "Plan File Format".
Missions have no clock, so each waypoint holds for the time that the plan has to spare there.
"""

import json
from typing import Any

import shapely

from scem.app.formats.routes.mission import Mission
from scem.engine.grid import wrap_lon
from scem.estimation.guidance.constraints.motion import SPEED_SHARE

MAV_CMD_NAV_WAYPOINT = 16
MAV_FRAME_GLOBAL, MAV_FRAME_GLOBAL_RELATIVE_ALT = 0, 3
MAV_AUTOPILOT_GENERIC = 0
MAV_TYPE_QUADROTOR, MAV_TYPE_SURFACE_BOAT = 2, 11
ALTITUDE_RELATIVE_TO_HOME = 1


def write_wpl(mission: Mission) -> str:
    """Row 0 is home. The fields are index, current, frame, command, seven parameters and autocontinue."""
    rows = [[1, MAV_FRAME_GLOBAL, MAV_CMD_NAV_WAYPOINT, 0, 0, 0, 0, *_home(mission), 1]]
    rows += [
        [0, MAV_FRAME_GLOBAL_RELATIVE_ALT, MAV_CMD_NAV_WAYPOINT, *item, 1] for item in _parameters(mission, 0)
    ]
    lines = ["\t".join(_number(field) for field in [index, *row]) for index, row in enumerate(rows)]
    return "\n".join(["QGC WPL 110", *lines, ""])


def write_plan(mission: Mission) -> str:
    speed_m_s = round(SPEED_SHARE * (mission.platform.max_speed_m_s or 0), 2)
    items = [
        {
            "type": "SimpleItem",
            "command": MAV_CMD_NAV_WAYPOINT,
            "frame": MAV_FRAME_GLOBAL_RELATIVE_ALT,
            "params": parameters,
            "autoContinue": True,
            "doJumpId": number,
            "Altitude": parameters[-1],
            "AltitudeMode": ALTITUDE_RELATIVE_TO_HOME,
            "AMSLAltAboveTerrain": None,
        }
        for number, parameters in enumerate(_parameters(mission, None), 1)
    ]
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "SCEM",
        "mission": {
            "version": 2,
            "firmwareType": MAV_AUTOPILOT_GENERIC,
            "vehicleType": MAV_TYPE_SURFACE_BOAT if mission.platform.afloat else MAV_TYPE_QUADROTOR,
            "globalPlanAltitudeMode": ALTITUDE_RELATIVE_TO_HOME,
            "cruiseSpeed": speed_m_s,
            "hoverSpeed": speed_m_s,
            "plannedHomePosition": _home(mission),
            "items": items,
        },
        "geoFence": {"version": 2, "circles": [], "polygons": _fences(mission)},
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2) + "\n"


def _home(mission: Mission) -> list[float]:
    lon, lat = mission.platform.base or mission.route.start
    return [round(lat, 7), round(lon, 7), 0]


def _parameters(mission: Mission, yaw: float | None) -> list[list[Any]]:
    """Hold time, acceptance radius, pass radius, yaw, latitude, longitude and altitude."""
    altitude_m = 0 if mission.platform.afloat else mission.altitude_m
    return [
        [round(point.hold_s), 0, 0, yaw, round(point.lat, 7), round(point.lon, 7), altitude_m]
        for point in mission.route.waypoints
    ]


def _fences(mission: Mission) -> list[dict[str, Any]]:
    """Keep-out zones, clockwise. One round the platform itself would trip its failsafe, so is left out."""
    lon, lat = mission.route.start
    own = [zone.geometry for zone in mission.zones if mission.platform.kind in zone.kinds]
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(own))) if own else []
    return [
        {"version": 1, "inclusion": False, "polygon": [[y, round(float(wrap_lon(x)), 7)] for x, y in corners]}
        for outline in outlines
        if not shapely.intersects_xy(outline, [lon, lon + 360], lat).any()
        for corners in [shapely.orient_polygons(outline, exterior_cw=True).exterior.coords[:-1]]
    ]


def _number(value: float) -> str:
    """Without an exponent, which not every ground station reads."""
    return f"{value:.7f}".rstrip("0").rstrip(".")
