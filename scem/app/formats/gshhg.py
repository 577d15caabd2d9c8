"""The world's shoreline (GSHHG, full resolution). It takes seconds to unpack, so it runs in a child."""

import numpy as np
import shapely
from roaring_landmask import LandmaskProvider, Shapes

from scem.app.formats.raster import draw_land
from scem.engine.grid import BBox, Grid


def draw(bbox: BBox, grid: list) -> np.ndarray:
    polygons = shapely.get_parts(shapely.from_wkb(Shapes.wkb(LandmaskProvider.Gshhg)))
    return draw_land(polygons, bbox, Grid(*grid))
