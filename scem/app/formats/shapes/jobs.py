"""What the child process does with files of shapes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from scem.app.formats import archives, roles
from scem.app.formats.dates import Dates, iso
from scem.app.formats.raster import draw_land
from scem.app.formats.shapes import MOST_BYTES, MOST_VERTICES, esri, geojson, kml
from scem.app.formats.shapes.features import Feature, in_wgs84
from scem.app.formats.text import decode_text, keyword
from scem.engine.grid import BBox, Grid
from scem.errors import InputError

_FORMATS = "GeoJSON, KML, KMZ or a zipped shapefile"
_NAME_KEYS = ("name", "title", "label", "oiltype", "id")
_MOMENT_KEYS = ("timestamp", "datetime", "date_time", "time_utc", "observed", "acquired", "when")
_DATE_KEYS, _TIME_KEYS = ("date", "obs_date", "date_utc"), ("time", "obs_time")
_BONN_KEYS = ("bonn_code", "bonn", "baoac", "appearance_code")


def read(path: str, mapping: dict[str, str]) -> dict[str, Any]:
    notes: list[str] = []
    found = _load(Path(path), mapping, notes)
    if shapely.get_num_coordinates([geometry for geometry, _ in found]).sum() > MOST_VERTICES:
        raise InputError("file", f"It has more than {MOST_VERTICES} vertices.", "Simplify its shapes.")
    moments = [_moment(properties) for _, properties in found]
    shapes = [
        {
            "name": _first(properties, _NAME_KEYS),
            "geometry": shapely.geometry.mapping(shapely.orient_polygons(geometry)),
            "bonn_code": _bonn_code(properties, notes),
            **when,
        }
        for (geometry, properties), when in zip(found, _times(moments, mapping, notes), strict=True)
    ]
    return {"shapes": shapes, "assumptions": list(dict.fromkeys(notes))}


def survey(path: str, mapping: dict[str, str]) -> dict[str, Any]:
    notes: list[str] = []
    areas = _coast(path, mapping, notes)
    return {"bbox": shapely.total_bounds(areas).tolist(), "assumptions": list(dict.fromkeys(notes))}


def _coast(path: str, mapping: dict[str, str], notes: list[str]) -> np.ndarray:
    geometries = np.array([geometry for geometry, _ in _load(Path(path), mapping, notes)])
    dimensions = shapely.get_dimensions(geometries)
    if not (dimensions == 2).any() or (dimensions == 1).any():
        cause = "It has open lines or no polygons, so it does not say which side is land."
        raise InputError("coastline", cause, "Give the land, or the water, as polygons alone.")
    return geometries[dimensions == 2]


def draw(path: str, mapping: dict[str, str], bbox: BBox, grid: list, are_water: bool) -> np.ndarray:
    """`land[row, column]` from a user's own polygons."""
    geometries = _coast(path, mapping, [])
    west, south, east, north = bbox
    width = (east - west) % 360
    view = shapely.union_all(
        [
            shapely.box(west + turn - 1, south - 1, west + width + turn + 1, north + 1)
            for turn in (-360, 0, 360)
        ]
    )
    areas = geometries[shapely.intersects(geometries, view)]
    drawn = shapely.union_all(shapely.intersection(areas, view))
    if are_water:
        drawn = (view & shapely.box(-180, -90, 180, 90)) - drawn
    parts = shapely.get_parts(drawn)
    land = draw_land(parts[shapely.get_dimensions(parts) == 2], bbox, Grid(*grid))
    if land.all() or not (land.any() or are_water):
        extent = "longitude {0:g} to {2:g}, latitude {1:g} to {3:g}"
        cause = (
            f"Its polygons span {extent.format(*shapely.total_bounds(geometries))}, and leave no "
            f"{'water' if land.any() else 'land'} in the incident's {extent.format(*bbox)}."
        )
        raise InputError(
            "coastline", cause, "Check the file's area, and whether its polygons are land or water."
        )
    return land


def _load(
    path: Path, mapping: dict[str, str], notes: list[str]
) -> list[tuple[shapely.Geometry, dict[str, str]]]:
    if not path.is_file():
        raise InputError("file", "There is no such file.", "Check the path.")
    roles.refuse_others(mapping, roles.DATE_KEYS | {"crs"}, "shapes")
    found = []
    for features, definition in _layers(path, mapping, notes):
        crs = None
        if definition := mapping.get("crs", definition):
            from scem.app.formats import projections

            crs = projections.parse(definition)
        for parts, properties in (feature for feature in features if feature.parts):
            texts = {
                keyword(key): str(value).strip() for key, value in properties.items() if value is not None
            }
            found += [(geometry, texts) for geometry in in_wgs84(parts, crs, notes)]
    if not found:
        raise InputError(
            "file", " ".join(["It holds no shapes.", *dict.fromkeys(notes)]), f"Send {_FORMATS}."
        )
    return found


def _layers(path: Path, mapping: dict[str, str], notes: list[str]) -> Iterator[tuple[list[Feature], str]]:
    members = {name.lower(): file for name, file in archives.unpack(path, MOST_BYTES).items()}
    for name, member in sorted(members.items()):
        if name.endswith(".shp"):
            features, definition = esri.read(members, name.removesuffix(".shp"))
            if not definition and "crs" not in mapping:
                notes.append(f"{name} has no .prj file, so it was taken to be in WGS84 degrees.")
            yield features, definition
        elif (
            not name or name.endswith((".kml", ".geojson")) or (name.endswith(".json") and len(members) == 1)
        ):
            yield _text_layer(member.read_bytes(), notes)


def _text_layer(data: bytes, notes: list[str]) -> tuple[list[Feature], str]:
    if data.startswith(esri.MAGIC):
        raise InputError(
            "file", "It is a .shp file on its own.", "Zip it with its .shx, .dbf and .prj files."
        )
    start = decode_text(data, notes=[]).lstrip()[:60]
    if start.startswith("<"):
        return kml.read(data, notes), ""
    if not start.startswith(("{", "[", "/")):
        raise InputError("file", f"It is not {_FORMATS}: it begins {start!a}.", "Export it as one of those.")
    return geojson.read(data, notes)


def _first(properties: dict[str, str], keys: tuple[str, ...]) -> str:
    return next((properties[key] for key in keys if properties.get(key)), "")


def _moment(properties: dict[str, str]) -> str:
    date, time = _first(properties, _DATE_KEYS), _first(properties, _TIME_KEYS)
    joined = time if len(time) > 14 else f"{date} {time}".strip()
    if properties.get("time_utc") and date and len(properties["time_utc"]) <= 8:
        return f"{date} {properties['time_utc']}Z"
    return _first(properties, _MOMENT_KEYS) or joined


def _times(moments: list[str], mapping: dict[str, str], notes: list[str]) -> Iterator[dict[str, str | None]]:
    """A time that cannot be read matters only to a slick, so it is passed on and not raised."""
    dates = None
    for moment in moments:
        try:
            dates = dates or (Dates(moments, "", mapping, notes) if moment else None)
            yield {"time": iso(dates.seconds(moment)) if dates and moment else None, "time_problem": None}
        except ValueError as error:
            yield {"time": None, "time_problem": str(error)}


def _bonn_code(properties: dict[str, str], notes: list[str]) -> int | None:
    code = _first(properties, _BONN_KEYS).removesuffix(".0")
    if code in ("1", "2", "3", "4", "5"):
        return int(code)
    notes += [f"{code[:20]!r} is not a Bonn code from 1 to 5, and was left out."] * bool(code)
    return None
