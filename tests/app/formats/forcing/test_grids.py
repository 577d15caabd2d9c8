"""Synthetic flows are laid on each kind of grid with pyproj's geodesy, and must come back east and north."""

import eccodes
import numpy as np
import pyproj
import pytest
import xarray as xr
from scipy.spatial import Delaunay

from scem.errors import InputError

TIME = {"time": ("time", [0, 1], {"units": "hours since 2024-03-01"})}
BOX = (9.5, 69.8, 10.5, 70.2)
PROJECTIONS = {
    "polar stereographic": "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=70 +R=6371000",
    "Lambert": "+proj=lcc +lat_1=63 +lat_2=63 +lat_0=63 +lon_0=-25 +R=6371000",
    "UTM": "EPSG:32635",
    "rotated pole": "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=-30 +R=6371000",
}


def flow(lon, lat):
    return 0.5 + 0.2 * (lon - 10), -0.3 + 0.5 * (lat - 70)


def on_grid(definition, columns, rows):
    """x, y, lon, lat and the flow along x and y, at cell offsets from 10°E, 70°N."""
    crs = pyproj.CRS(definition)
    cell = 0.03 if crs.is_geographic else 3000
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    x0, y0 = transformer.transform(10, 70)
    x, y = np.meshgrid(x0 + cell * columns, y0 + cell * rows)
    lon, lat = transformer.transform(x, y, direction="INVERSE")
    ahead = transformer.transform(x + cell / 100, y, direction="INVERSE")
    bearing = np.radians(pyproj.Geod(ellps="sphere").inv(lon, lat, *ahead)[0])
    east, north = flow(lon, lat)
    along = east * np.sin(bearing) + north * np.cos(bearing)
    return x[0], y[:, 0], lon, lat, along, north * np.sin(bearing) - east * np.cos(bearing)


def series(dimensions, values, **attributes):
    return ("time", *dimensions), np.stack([values, values]), {"units": "m/s", **attributes}


def assert_is_the_flow(found, tolerance=0.003):
    lon, lat = np.meshgrid(found.lon, found.lat)
    inside = (lon >= BOX[0]) & (lon <= BOX[2]) & (lat >= BOX[1]) & (lat <= BOX[3])
    assert inside.sum() > 30
    np.testing.assert_allclose(found.values[-1][inside], np.stack(flow(lon, lat), -1)[inside], atol=tolerance)


def projected(definition, columns, rows):
    x, y, _, _, along, across = on_grid(definition, columns, rows)
    crs = pyproj.CRS(definition)
    scale, units = (1, "degrees") if crs.is_geographic else (1000, "km")
    mapping = {key: value for key, value in crs.to_cf().items() if key != "crs_wkt"}
    return xr.Dataset(
        {
            "x_wind": series("yx", along, standard_name="x_wind", grid_mapping="crs"),
            "y_wind": series("yx", across, standard_name="y_wind", grid_mapping="crs"),
            "crs": ((), 0, mapping),
        },
        TIME | {"x": ("x", x / scale, {"units": units}), "y": ("y", y / scale, {"units": units})},
    )


CELLS = np.arange(-20.0, 21)


@pytest.mark.parametrize("name", PROJECTIONS)
@pytest.mark.parametrize(("x_sign", "y_sign"), [(1, 1), (1, -1), (-1, 1)])
def test_vectors_on_a_projected_grid_are_rotated(name, x_sign, y_sign, saved, layer):
    dataset = projected(PROJECTIONS[name], x_sign * CELLS, y_sign * CELLS)
    assert_is_the_flow(layer(saved(dataset), "wind", BOX))
    assert_is_the_flow(layer(saved(dataset.transpose("x", "time", "y")), "wind", BOX))


def test_a_projection_must_be_stated_and_may_not_name_a_file(saved, layer, tmp_path):
    dataset = projected(PROJECTIONS["UTM"], CELLS, CELLS)
    bare = saved(dataset.drop_vars("crs"))
    with pytest.raises(InputError, match="no projection is stated"):
        layer(bare, "wind", BOX)
    assert_is_the_flow(layer(bare, "wind", BOX, crs="EPSG:32635"))
    dataset.crs.attrs = {"proj4": f"+proj=utm +zone=35 +nadgrids=@null,{tmp_path}/other"}
    with pytest.raises(InputError, match="refers to another file"):
        layer(saved(dataset), "wind", BOX)


def roms(own_positions):
    variables = {}
    for point, columns, rows in (
        ("rho", CELLS, CELLS),
        ("u", CELLS[1:] - 0.5, CELLS),
        ("v", CELLS, CELLS[1:] - 0.5),
    ):
        _, _, lon, lat, along, across = on_grid(PROJECTIONS["polar stereographic"], columns, rows)
        dimensions = (f"eta_{point}", f"xi_{point}")
        if own_positions or point == "rho":
            variables |= {f"lon_{point}": (dimensions, lon), f"lat_{point}": (dimensions, lat)}
        if point != "rho":
            variables[point] = series(dimensions, along if point == "u" else across, long_name="momentum")
    return xr.Dataset(variables, TIME)


@pytest.mark.parametrize("own_positions", [True, False])
def test_staggered_vectors_are_brought_together_and_rotated(own_positions, saved, layer, summary):
    path = saved(roms(own_positions))
    assert_is_the_flow(layer(path, bbox=BOX), 0.001)
    assert "rotated to east and north" in summary(path)["assumptions"][0]


def test_land_that_a_model_stores_as_zero_is_missing(saved, layer):
    dataset = roms(True)
    dataset["mask_u"] = (dataset.lon_u < 10).astype(float)
    dataset["u"] = (dataset.u * dataset.mask_u).assign_attrs(dataset.u.attrs)
    found = layer(saved(dataset), bbox=BOX)
    assert np.isnan(found.values[:, :, found.lon > 10.1]).all()
    assert np.isfinite(found.values[:, 3:-3, (found.lon > 9.5) & (found.lon < 9.9)]).all()


@pytest.mark.parametrize("turn", [0, 170])
def test_eastward_vectors_on_a_curvilinear_grid_are_not_rotated(turn, saved, layer):
    _, _, lon, lat, _, _ = on_grid(PROJECTIONS["Lambert"], CELLS, CELLS)
    east, north = flow(lon, lat)
    positions = {"lon": (("j", "i"), (lon + turn + 180) % 360 - 180), "lat": (("j", "i"), lat)}
    dataset = xr.Dataset({"water_u": series("ji", east), "water_v": series("ji", north)}, TIME | positions)
    found = layer(saved(dataset), bbox=(BOX[0] + turn, BOX[1], (BOX[2] + turn + 180) % 360 - 180, BOX[3]))
    found.lon[:] -= turn
    assert_is_the_flow(found)


def triangles():
    _, _, lon, lat, _, _ = on_grid(PROJECTIONS["Lambert"], CELLS, CELLS)
    lon, lat = lon.ravel() + np.random.default_rng(1).uniform(-0.02, 0.02, lon.size), lat.ravel()
    return lon, lat, Delaunay(np.column_stack([lon / 3, lat])).simplices


def test_fvcom_elements_are_read_and_an_island_stays_empty(saved, layer):
    lon, lat, corners = triangles()

    def fvcom(corners):
        east, north = flow(lon[corners].mean(axis=1), lat[corners].mean(axis=1))
        mesh = {"lon": ("node", lon), "lat": ("node", lat), "nv": (("three", "nele"), corners.T + 1)}
        return saved(xr.Dataset({"u": series(["nele"], east), "v": series(["nele"], north)} | mesh, TIME))

    assert_is_the_flow(layer(fvcom(corners), bbox=BOX), 1e-5)
    at_sea = np.hypot((lon[corners].mean(axis=1) - 10) / 3, lat[corners].mean(axis=1) - 70) > 0.07
    found = layer(fvcom(corners[at_sea]), bbox=BOX)
    assert np.isnan(found.values[0, np.searchsorted(found.lat, 70), np.searchsorted(found.lon, 10)]).all()


@pytest.mark.parametrize("connected", [True, False])
def test_values_on_ugrid_nodes_or_bare_points_are_interpolated(connected, saved, layer):
    lon, lat, corners = triangles()
    east, north = flow(lon, lat)
    variables = {
        "water_u": series("n", east),
        "water_v": series("n", north),
        "mesh_node_x": ("n", lon, {"standard_name": "longitude"}),
        "mesh_node_y": ("n", lat, {"standard_name": "latitude"}),
    }
    if connected:
        variables["links"] = (("f", "c"), corners, {"cf_role": "face_node_connectivity", "start_index": 0})
    assert_is_the_flow(layer(saved(xr.Dataset(variables, TIME)), bbox=BOX), 1e-5)


def grib(sample, keys, fields, hour=0):
    messages = b""
    for parameter, values in fields:
        handle = eccodes.codes_grib_new_from_samples(sample)
        for key, value in (keys | parameter | {"dataDate": 20240301, "dataTime": 0, "step": hour}).items():
            eccodes.codes_set(handle, key, value)
        eccodes.codes_set(handle, "bitsPerValue", 16)
        eccodes.codes_set_values(handle, values)
        messages += eccodes.codes_get_message(handle)
        eccodes.codes_release(handle)
    return messages


def grib_wind(keys, along, across):
    level = {"typeOfLevel": "heightAboveGround", "level": 10, "discipline": 0, "parameterCategory": 2}
    return grib(
        "GRIB2", keys, [(level | {"parameterNumber": n}, v.ravel()) for n, v in ((2, along), (3, across))]
    )


@pytest.mark.parametrize("y_sign", [1, -1])
@pytest.mark.parametrize("along_grid", [True, False])
def test_a_lambert_grib_is_rotated_only_if_it_says_so(y_sign, along_grid, saved, layer):
    definition = "+proj=lcc +lat_1=63 +lat_2=63 +lat_0=63 +lon_0=-25 +R=6371229"
    _, _, lon, lat, *vectors = on_grid(definition, CELLS, y_sign * CELLS)
    keys = {"gridType": "lambert", "shapeOfTheEarth": 6, "Nx": 41, "Ny": 41, "Dx": 3_000_000, "Dy": 3_000_000}
    keys |= dict.fromkeys(("LaD", "Latin1", "Latin2"), 63_000_000) | {"LoV": 335_000_000}
    keys |= {"jScansPositively": int(y_sign > 0), "resolutionAndComponentFlags": 8 * along_grid}
    keys |= {"longitudeOfFirstGridPointInDegrees": lon[0, 0], "latitudeOfFirstGridPointInDegrees": lat[0, 0]}
    path = saved(grib_wind(keys, *(vectors if along_grid else flow(lon, lat))))
    assert_is_the_flow(layer(path, "wind", BOX))


def corners(x, y):
    keys = {"Ni": len(x), "Nj": len(y), "jScansPositively": int(y[1] > y[0])}
    for axis, letter, values in (("longitude", "i", x % 360), ("latitude", "j", y)):
        keys[f"{axis}OfFirstGridPointInDegrees"], keys[f"{axis}OfLastGridPointInDegrees"] = values[[0, -1]]
        keys[f"{letter}DirectionIncrementInDegrees"] = abs(values[1] - values[0])
    return keys


def test_a_rotated_pole_grib_is_rotated(saved, layer):
    x, y, _, _, along, across = on_grid(PROJECTIONS["rotated pole"], CELLS, CELLS)
    keys = {"gridType": "rotated_ll", "resolutionAndComponentFlags": 56} | corners(x, y)
    keys |= {"latitudeOfSouthernPoleInDegrees": -40, "longitudeOfSouthernPoleInDegrees": 330}
    assert_is_the_flow(layer(saved(grib_wind(keys, along, across)), "wind", BOX))


def test_a_reduced_gaussian_grib_is_interpolated(saved, layer):
    handle = eccodes.codes_grib_new_from_samples("reduced_gg_pl_32_grib2")
    lon, lat = (eccodes.codes_get_array(handle, key) for key in ("longitudes", "latitudes"))
    fields = [({"shortName": "10u"}, np.sin(np.radians(lon))), ({"shortName": "10v"}, lat / 10)]
    found = layer(saved(grib("reduced_gg_pl_32_grib2", {}, fields)), "wind", (-10, 40, 10, 50))
    np.testing.assert_allclose(found.values[0, 2, :, 0], np.sin(np.radians(found.lon)), atol=0.002)
    np.testing.assert_allclose(found.values[0, :, 2, 1], found.lat / 10, atol=0.002)


@pytest.fixture
def grib1_currents():
    x, y = np.linspace(9, 11, 21), np.linspace(71, 69, 41)
    east, north = flow(*np.meshgrid(x, y))
    east[0, 0] = 9999
    keys = {"centre": 7, "table2Version": 2, "indicatorOfTypeOfLevel": 1, "bitmapPresent": 1} | corners(x, y)
    fields = [({"indicatorOfParameter": 49}, east.ravel()), ({"indicatorOfParameter": 50}, north.ravel())]
    return [grib("GRIB1", keys, fields, hour) for hour in (6, 0, 3)]


def test_grib1_currents_are_found_by_number_with_their_land_and_steps(grib1_currents, saved, layer, start_s):
    path = saved(b"".join(grib1_currents))
    assert_is_the_flow(layer(path, bbox=BOX))
    whole = layer(path, bbox=(9, 69, 11, 71))
    assert list(whole.time_s - start_s) == [0, 3 * 3600, 6 * 3600]
    assert np.argwhere(np.isnan(whole.values[0, :, :, 0])).tolist() == [[40, 0]]


def test_a_grib_with_a_message_cut_or_garbled_is_refused(grib1_currents, saved, summary):
    first, second, third = grib1_currents
    with pytest.raises(InputError, match="cut short"):
        summary(saved(first + second[:-100]))
    with pytest.raises(InputError, match="damaged after byte"):
        summary(saved(first + b"XXXX" + second[4:] + third))
    assert summary(saved(b"HTRA89 KWBC\r\n" * 500 + first + bytes(99) + third + b"junk" * 99))[
        "provides"
    ] == ["currents"]


def test_two_fields_in_one_grib2_message_are_both_read(saved, layer):
    x, y = np.linspace(9, 11, 21), np.linspace(71, 69, 41)
    both = grib_wind(corners(x, y), *flow(*np.meshgrid(x, y)))
    length = int.from_bytes(both[8:16])
    first, second, at = both[:length], both[length:], 16
    while second[at + 4] != 4:  # The product's sections repeat, and the grid's do not.
        at += int.from_bytes(second[at : at + 4])
    body = first[16:-4] + second[at:]
    message = first[:8] + (16 + len(body)).to_bytes(8) + body
    assert_is_the_flow(layer(saved(message + message), "wind", BOX))


def test_a_curvilinear_grid_round_the_world_has_no_seam(saved, layer):
    lon, lat = np.meshgrid(np.arange(73.0, 433, 0.9), np.arange(-5.0, 6))
    lat = lat + 0.1 * np.sin(np.radians(lon))
    positions = {"nav_lon": (("y", "x"), (lon + 180) % 360 - 180), "nav_lat": (("y", "x"), lat)}
    dataset = xr.Dataset(
        {"water_u": series("yx", lat / 10), "water_v": series("yx", lat * 0)}, TIME | positions
    )
    found = layer(saved(dataset), bbox=(71, -1, 75, 1))
    assert np.abs(found.values[0, :, :, 0] - found.lat[:, None] / 10).max() < 1e-6
