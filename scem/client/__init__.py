"""Connects a platform to a SCEM server: measurements go up, and routes come down.

    with Client("http://127.0.0.1:8000", incident, "uav1", token) as client:
        client.send({"lon": 114.1, "lat": 22.1, "oil": {"thickness_um": 0.0}})
        for route in client.routes():
            print(route.waypoints)

Routes are advice. They are no substitute for collision avoidance.
"""

from scem.client.client import Client
from scem.client.link import AccessError
from scem.client.routes import Route, Waypoint

__all__ = ["AccessError", "Client", "Route", "Waypoint"]
