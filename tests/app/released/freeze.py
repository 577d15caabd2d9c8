"""Saves what this version stores, for every later version to be tested against.

    python -m tests.app.released.freeze

Run it once for each release, and never change what it wrote for an earlier one.
"""

import contextlib
import hashlib
import json
import sqlite3
import tempfile
from importlib.metadata import version
from pathlib import Path

from tests.app.forcing_files import write_currents
from tests.app.serving import LAT, LON, Server, at, good, reading, release, scem

PLATFORM_TOKEN = "the-uav-token"
AREA = {
    "type": "Polygon",
    "coordinates": [[[114.12, 22.14], [114.13, 22.14], [114.13, 22.15], [114.12, 22.14]]],
}
EVERY_READING = {
    "wind": {"east_m_s": 0.5, "north_m_s": 0, "sigma_m_s": 0.5, "height_m": 4},
    "waves": {"height_m": 0.2, "period_s": 3, "from_deg": 90},
    "oil": {"bonn_code": 2, "radius_m": 300},
}


def populate(server):
    currents = write_currents(server.folder / "c.nc", -0.1, 0, (0, 4)).read_bytes()
    incident = server.create(
        name="Frozen 南丫",
        currents={
            "forcing": [good(server.http.post("/v1/forcing", content=currents))["id"]],
            "includes": ["ekman"],
        },
        wind={"speed_kn": 2, "from_deg": 270},
        releases=[release(), release(geometry=AREA, end=at(1), rates=[2, 1], oil={"api_gravity": 25})],
        physics={"water_temperature_c": 22},
        uncertainty={"volume_factor": {"sigma": 0.3}},
        guidance={"separation_m": 200},
    )
    incident.enlist("uav", "uav", max_speed_m_s=20, endurance_h=5, base={"lon": LON, "lat": LAT})
    incident.enlist("drifter", "drifter", windage=0.01, depth_m=1)
    incident.post("/measurements", [reading(n, n / 4, "uav", **EVERY_READING) for n in range(3)])
    incident.patch("/measurements/uav/1", {"withdrawn": True})
    incident.post("/slicks", {"id": "s", "time": at(1), "geometry": AREA, "surveyed": AREA, "bonn_code": 3})
    incident.post("/zones", {"id": "z", "geometry": AREA, "kinds": ["usv"]})
    incident.post("/sites", {"id": "farm", "name": "Farm", "geometry": AREA, "alert_probability": 0.2})
    incident.post("/recoveries", {"id": "skimmer", "geometry": AREA, "start": at(0.5), "volume_m3": 1})
    incident.post(
        "/references", {"id": "other", "name": "Other", "outlines": [{"time": at(1), "geometry": AREA}]}
    )
    incident.advance(1)
    revision = incident.get("/forecast")["revision"]
    incident.post("/pause")
    return incident, revision


def main():
    folder = Path(__file__).parent / version("scem")
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch, Server(scratch) as server:
        incident, revision = populate(server)
        routes = (
            "",
            "/measurements",
            "/platforms",
            "/slicks",
            "/zones",
            "/recoveries",
            "/references",
            f"/forecasts?revision={revision}",
        )
        replies = {route: good(incident.call("GET", route)) for route in routes}
        (folder / "replies.json").write_text(json.dumps(replies, indent=1))
        (folder / "archive.zip").write_bytes(incident.call("GET", "/archive").content)
        server.stop()
        with contextlib.closing(sqlite3.connect(server.data_dir / "scem.db")) as database:
            known = hashlib.sha256(PLATFORM_TOKEN.encode()).hexdigest()
            database.execute("UPDATE tokens SET hash = ? WHERE platform = 'uav'", [known])
            database.commit()
            (folder / "database.sql").write_text("\n".join(database.iterdump()), encoding="utf-8")
        scem("backup", folder / "backup.zip", "--data-dir", server.data_dir).check_returncode()


if __name__ == "__main__":
    main()
