"""Public files from many producers. The expected figures were worked out with xarray and ecCodes alone."""

import math

import netCDF4
import numpy as np
import pytest
import shapely
from scipy.interpolate import RegularGridInterpolator

from scem.app.formats.logs import jobs as logs
from scem.engine.coast import Coast
from scem.engine.forcing.fields import Layer
from scem.engine.grid import wrap_lon
from scem.engine.model import Model
from scem.engine.oil.properties import Oil
from scem.engine.scenario import Release, Scenario
from tests.app.serving import good, release

# Its fields, with the greatest speed of each; west, south, east, north; first and last time.
FORCING = """
Sea_Med_slice_20080805*  currents=0.542               4,37.03,8,38.97            2008-08-05T13:00 08-06T12:00
Wind_Med_slice_06*       wind=8.761                   4,37,8,39                  2008-08-06T00:00 08-06T18:00
gridded_current.nc       currents=0.762               -125.92,47,-123.92,49.04   2023-03-02T12:00 03-04T12:00
GFS_Global*              wind=16.097                  -125.5,47.25,-124,48.75    2023-03-02T00:00 03-04T00:00
*_weather.nc             currents=0.24,wind=10.22,waves 13.08,54.08,13.99,54.99  2023-07-20T10:00 07-21T13:00
wa_RTOFS*                currents=0.987               -126.76,46.58,-124.01,49.66 2024-10-28T03:00 11-05T00:00
cmems_global*            currents=0.872               -51,-30,-31,-15            2020-01-07T00:30 01-07T02:30
hycom_forecast.nc        currents=0.54                179.6,4.8,-179.68,5.16     2022-07-21T12:00 07-21T15:00
HYCOM.nc                 currents=0.65                -125.6,44.76,-122.8,47.56  2021-11-20T12:00 11-24T12:00
tri_grid* currents=1.303,wind=2.932,bathymetry        -122.52,37.85,-122.46,37.9 2024-05-23T00:00 05-23T09:00
hfradar*                 currents=2.439               -77.91,33.82,-66.58,43.85  2019-01-01T00:00 01-01T23:00
GRIB_2009*               wind=31.215,waves            130,-45,-110,65            2009-02-25T18:00 02-26T18:00
GulfStream*              currents=3.181               -100,-8.96,10.48,65.44     2023-02-15T00:00 02-18T00:00
gfswave*                 wind=16.166,waves            -100,0,-50,55              2023-08-23T19:00 08-23T19:00
gfs-1_4deg*              wind=8.695                   178.75,-1,-179,1.25        2022-07-24T00:00 07-24T03:00
era_5_wind*              wind=15.734                  1,58,3,62                  2019-06-01T00:00 06-30T23:00
CMEMS_Dutch*             waves                        -1.4,50,8.6,55.2           2017-10-28T00:00 10-28T21:00
ERA5_Dutch*              waves                        -1,50,8.5,55               2017-10-27T00:00 10-29T18:00
"""


def drift_m_s(field, found, lon, lat):
    """Of oil over one step on one field alone, as east + i north."""
    half = min(0.1, 15 * np.diff(found.lat).mean())
    bbox = (float(wrap_lon(lon - half)), lat - half, float(wrap_lon(lon + half)), lat + half)
    step_s = 9000 * half if field == "currents" else 900  # Short, where the current changes within metres.
    start_s, calm = found.time_s[0], (Layer.constant(0.0, 0.0),)
    spill = Release(
        shapely.Point(wrap_lon(lon), lat), start_s, start_s, 1, Oil.model_validate("heavy_fuel_oil")
    )
    forcing = {"currents": calm, "wind": calm} | {field: (found,)}
    model = Model(
        Scenario(bbox, 40, 40, Coast.open_sea(bbox), (spill,), step_s=step_s, particles=500, **forcing)
    )
    return complex(*model.advance(model.seed(), start_s, start_s + step_s).centroid()) / step_s


@pytest.mark.parametrize("row", FORCING.strip().splitlines(), ids=lambda row: row.split()[0])
def test_real_forcing_has_its_fields_extent_times_and_speeds_and_moves_oil(row, shared, summary, layer):
    pattern, fields, bbox, start, end = row.split()
    (path,) = (shared / "data").glob(f"*/{pattern}")
    speeds = {name: float(speed) for name, _, speed in (f.partition("=") for f in fields.split(",")) if speed}
    found = summary(path)
    assert found["provides"] == [field.partition("=")[0] for field in fields.split(",")]
    assert found["bbox"] == pytest.approx([float(side) for side in bbox.split(",")], abs=0.006)
    assert (found["start"], found["end"]) == (f"{start}:00Z", f"{start[:5]}{end}:00Z")
    assert found["max_speed_m_s"] == pytest.approx(speeds, abs=1e-3)
    for field in speeds:
        read = layer(path, field, found["bbox"])
        first = read.values[0, 1:-1, 1:-1, 0] + 1j * read.values[0, 1:-1, 1:-1, 1]
        rank = np.argsort(np.abs(first), axis=None)[int(0.8 * np.isfinite(first).sum())]
        row_index, column = np.unravel_index(rank, first.shape)
        ratio = drift_m_s(field, read, read.lon[column + 1], read.lat[row_index + 1]) / first.flat[rank]
        assert abs(ratio - 1) < 0.3 if field == "currents" else 0.015 < ratio.real < 0.045


def test_real_roms_vectors_match_a_rotation_by_the_files_own_angle(shared, layer, summary):
    path = shared / "data/forcing/WCOFS_subset.nc"
    with netCDF4.Dataset(path) as file:
        u, v = (np.ma.filled(file[name][2], np.nan) for name in ("u_sur", "v_sur"))
        angle, lon, lat = (np.asarray(file[name][1:-1, 1:-1]) for name in ("angle", "lon_rho", "lat_rho"))
    expected = ((u[1:-1, 1:] + u[1:-1, :-1]) / 2 + 1j * (v[1:, 1:-1] + v[:-1, 1:-1]) / 2) * np.exp(1j * angle)
    found = layer(path, bbox=summary(path)["bbox"])
    sampled = RegularGridInterpolator((found.lat, found.lon), found.values[2] @ [1, 1j])((lat, lon))
    both = np.isfinite(expected) & np.isfinite(sampled)
    assert both.sum() > 0.85 * np.isfinite(expected).sum()
    assert np.linalg.norm((sampled - expected)[both]) < 0.05 * np.linalg.norm(expected[both])
    assert abs(np.angle(np.vdot(expected[both], sampled[both]), deg=True)) < 0.2


def test_real_topography_gives_the_southern_north_seas_depth(shared, layer):
    found = layer(shared / "data/forcing/reduced_testdata_depth.nc", "bathymetry", (2.4, 52, 2.6, 52.2))
    assert 25 < found.values.mean() < 55


@pytest.mark.parametrize(
    ("name", "rows", "time", "speed_m_s", "from_deg"),
    [
        ("46097.txt", 6490, "2019-04-02T13:50:00Z", 2.0, 120),
        ("46097h201908qc.txt", 31 * 144, "2019-08-01T00:10:00Z", 1.7, 222),
        ("gofree-merrimac.log", 142, "2014-04-16T19:57:19Z", 5.6 * 1852 / 3600, 125.3),
    ],
)
def test_real_logs_go_in_as_they_are(name, rows, time, speed_m_s, from_deg, shared):
    found = logs.read(str(shared / "data/logs" / name), {}, "a", [-124.3, 44.6])
    assert (len(found["measurements"]), found["refused"]) == (rows, [])
    (wind,) = (m["wind"] for m in found["measurements"] if m["time"] == time)
    assert math.hypot(wind["east_m_s"], wind["north_m_s"]) == pytest.approx(speed_m_s, abs=1e-3)
    assert math.degrees(math.atan2(-wind["east_m_s"], -wind["north_m_s"])) % 360 == pytest.approx(
        from_deg, abs=0.01
    )


def test_real_bow_angles_with_the_compass_agree_with_the_instruments_own_wind(shared, saved):
    path = shared / "data/logs/gofree-merrimac.log"
    lines = [line for line in path.read_text().splitlines() if not line.startswith(("$WIMWD", "$SDVHW"))]
    from_north, from_bow = (
        np.array(
            [complex(*m["wind"].values()) for m in logs.read(str(p), {}, "a", None)["measurements"][:141]]
        )
        for p in (path, saved("\n".join(lines)))
    )
    assert abs(np.angle(np.vdot(from_north, from_bow), deg=True)) < 5


def test_the_raw_kiel_drifters_go_in_as_they_are(shared, server):
    spill = release(geometry={"type": "Point", "coordinates": [10.3, 54.55]}, start="2023-04-24T09:00:00Z")
    incident = server.create(bbox=[10, 54.2, 12.4, 55], releases=[spill])
    content = (shared / "data/kiel_2023/drifters_raw.csv").read_bytes()
    report = good(incident.call("POST", "/logs", content=content, params={"kind": "drifter"}))
    assert (report["used"], report["repeated"], report["refused"]) == (19_513 - 7001, 7001, 0)
    assert len(report["platforms"]) == 8
    assert [word in " ".join(report["warnings"]) for word in ("before", "outside", "on land")] == [True] * 3
    incident.post("/advance", {"to": "2023-04-24T11:00:00Z"})
    assert incident.get("/platforms/298")["health"]["readings"]["position"]["used"] > 0
    good(incident.call("DELETE"))


def test_both_nesdis_files_give_the_same_slick(shared, server):
    spill = release(geometry={"type": "Point", "coordinates": [-69.918, 40.1]}, start="2020-05-14T12:00:00Z")
    incident = server.create(bbox=[-70.2, 39.9, -69.7, 40.3], releases=[spill])
    outlines = []
    for path in (shared / "data/slicks").iterdir():
        reply = incident.call("POST", "/slicks/file", content=path.read_bytes(), params={"id": path.name})
        (slick,) = good(reply)["items"]
        assert slick["time"] == "2020-05-14T15:20:00Z"
        outlines.append(shapely.geometry.shape(slick["geometry"]))
    # The files give their own areas: 0.936 km² thin and 0.196 km² thick.
    assert [o.area * 111.04 * 85.3 for o in outlines] == pytest.approx([1.132, 1.132], rel=0.01)
    assert (outlines[0] ^ outlines[1]).area < 1e-4 * outlines[0].area
    good(incident.call("DELETE"))
