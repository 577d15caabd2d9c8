"""The coast of an incident."""

from importlib.metadata import version

import numpy as np

from scem.app.formats import cache, child
from scem.engine.coast import Coast, coast_grid
from scem.engine.grid import BBox

_DRAWING_RULES = 1  # Raise it when `draw_land` changes, so that cached rasters are drawn again.


def world_coast(bbox: BBox) -> Coast:
    """The GSHHG shoreline in a box. Lakes count as land."""
    grid, box = coast_grid(bbox), [float(side) for side in bbox]
    path = cache.cache_path("coasts", (box, grid, version("roaring-landmask"), _DRAWING_RULES))
    if kept := cache.load(path, "land"):
        return Coast(grid, np.unpackbits(kept[0], axis=1, count=grid.nx).astype(bool))
    land = child.call("scem.app.formats.gshhg:draw", {"bbox": box, "grid": grid}, "coastline")
    cache.store(path, {"land": np.packbits(land, axis=1)})
    return Coast(grid, land)
