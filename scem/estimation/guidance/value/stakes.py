"""Sites at risk make the forecast matter more where and when the oil may pass them."""

from collections.abc import Sequence

import numpy as np
import shapely

from scem.estimation.filter.layout import PARTS
from scem.estimation.guidance.value.prospect import Prospect
from scem.estimation.slick.motion import SHIFTS

Stake = tuple[shapely.Geometry, float]
"""A site's area, and its weight beside the whole of the rest of the forecast."""

_NEGLIGIBLE = 0.01


def passing_errors(prospect: Prospect, stakes: Sequence[Stake]) -> list[np.ndarray]:
    """For each part, rows for the error of its place when it is nearest a site.

    Their summed variance is the weight of those sites, times the chance that the part is the one to reach
    them. Areas are in frame metres.
    """
    parts = prospect.parts[0]
    if not (stakes and parts.size):
        return []
    knots = range(1, prospect.knots + 1)
    errors = np.array(
        [
            prospect.slick_errors(k)[:SHIFTS].reshape(PARTS, SHIFTS // PARTS, -1)[: parts.size, :2]
            for k in knots
        ]
    )
    variance_m2 = (errors**2).sum(axis=(2, 3)) + 1e-9
    spread_m2 = (variance_m2 + (parts.sigma_m**2).sum(axis=1)) / 2
    centres = shapely.points([prospect.parts[k].centre_m for k in knots])

    worth = np.zeros(variance_m2.shape)
    for area, weight in stakes:
        nearness = np.exp(-(shapely.distance(centres, area) ** 2) / (2 * spread_m2))
        nearest = nearness.max(axis=0)
        worth[nearness.argmax(axis=0), np.arange(parts.size)] += weight * nearest / max(nearest.sum(), 1.0)
    return [
        errors[at] * np.sqrt(worth[at] / variance_m2[at])
        for at in zip(*np.nonzero(worth > _NEGLIGIBLE), strict=True)
    ]
