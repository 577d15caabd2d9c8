"""The world's shoreline (GSHHG, full resolution). It is large, so this runs in a child process."""

from importlib.metadata import version

import numpy as np
import shapely

from scem.app.formats import cache
from scem.app.formats.raster import draw_land, near_box
from scem.engine.grid import BBox, Grid

_PER_DEGREE = 1e6  # GSHHG's own precision.


def draw(bbox: BBox, grid: list) -> np.ndarray:
    points, starts, bounds = _rings()
    near = np.flatnonzero(near_box(bounds, bbox))
    polygons = [shapely.Polygon(points[starts[ring] : starts[ring + 1]] / _PER_DEGREE) for ring in near]
    return draw_land(np.array(polygons, object), bbox, Grid(*grid))


def _rings() -> list[np.ndarray]:
    """All points, where each ring starts among them, and its bounds. They take seconds to unpack."""
    path = cache.cache_path("shoreline", version("roaring-landmask"))
    if kept := cache.load(path, "points", "starts", "bounds"):
        return kept
    from roaring_landmask import LandmaskProvider, Shapes

    rings = shapely.get_parts(shapely.from_wkb(Shapes.wkb(LandmaskProvider.Gshhg)))
    rings = shapely.get_rings(rings)
    points = shapely.get_coordinates(rings)
    points *= _PER_DEGREE
    arrays = {
        "points": np.rint(points, out=points).astype(np.int32),
        "starts": np.cumsum([0, *shapely.get_num_coordinates(rings)]),
        "bounds": shapely.bounds(rings),
    }
    cache.store(path, arrays)
    return list(arrays.values())
