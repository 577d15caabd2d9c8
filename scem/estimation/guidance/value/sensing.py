"""How the readings that a platform would take depend on the filter's errors."""

import numpy as np

from scem.estimation.estimate import Estimate
from scem.estimation.filter.layout import CONTROLS, LOG_THICKNESS, LOG_VOLUME
from scem.estimation.guidance.value.prospect import Prospect
from scem.estimation.sensors.flow import unnested_variance
from scem.estimation.sensors.readings import ANEMOMETER, METER, UNSTATED_SIGMA_M_S, WAKE_M
from scem.estimation.slick.motion import SHIFTS, SLICK_STATES
from scem.estimation.slick.parts import evenly, positions
from scem.estimation.slick.thickness import FRINGE_SHARE, PATCHINESS, VISIBLE_UM

FOOTPRINT_M = 300.0
PARTICLES = 600
SMOOTHING_SIGMAS = 0.4


class Sensing:
    def __init__(self, estimate: Estimate, prospect: Prospect, lost: np.ndarray) -> None:
        self._world, self._state, self._prospect = estimate.world, estimate.state, prospect
        self._coast = estimate.world.scenario.coast
        particles, parts = self._state.particles, self._state.parts
        surface = np.flatnonzero(particles.surface & (parts.label >= 0))
        sample = evenly(surface, PARTICLES)
        self._label, xy_m = parts.label[sample], positions(particles)[sample]
        self._offset_m = xy_m - parts.centre_m[self._label]
        if not len(sample):
            return
        # A lost part's thickness is no linear function of its place: the hunt values it instead.
        self._features = (parts.features(xy_m, parts.own(sample)) * ~lost[self._label, None]).astype(
            np.float32
        )
        self._own = parts.own(sample).astype(np.float32)
        self._found = ~lost
        volume_m3 = particles.volume_m3[sample] * np.exp(self._state.belief.mean[LOG_THICKNESS][self._label])
        volume_m3 *= particles.volume_m3[surface].sum() / max(particles.volume_m3[sample].sum(), 1e-30)
        blur_m2 = (SMOOTHING_SIGMAS * parts.sigma_m[:, 0]) ** 2 + FOOTPRINT_M**2 / 4
        self._blur_m2 = blur_m2[self._label].astype(np.float32)
        self._peak_um = (1e6 * volume_m3 / (2 * np.pi * self._blur_m2)).astype(np.float32)
        area_m2 = 2 * np.pi * np.sqrt((parts.sigma_m**2 + blur_m2[:, None]).prod(axis=1))
        self._floor_um = VISIBLE_UM + FRINGE_SHARE * 1e6 * volume_m3 @ self._own / area_m2

    def at_sea(self, xy_m: np.ndarray) -> np.ndarray:
        return self._coast.grid.contains(*xy_m.T) & ~self._coast.is_land(*xy_m.T)

    def rows(self, xy_m: np.ndarray, knot: int, sensors: frozenset[str]) -> np.ndarray:
        """`[point, reading, error]` in units of noise. Readings: two of current, two of wind, and oil."""
        state, coast = self._state, self._coast
        rows = np.zeros((len(xy_m), 5, CONTROLS + SLICK_STATES), np.float32)
        current, wind = self._world.mode_values(state.nest, *xy_m.T)
        if "current" in sensors:
            shore_m = coast.clearance_cells[coast.grid.cell(*xy_m.T)] * coast.grid.dx_m
            unresolved_m_s = state.sizes.unresolved_m_s[METER] * (1 + 3 * np.exp(-shore_m / WAKE_M))
            variance = UNSTATED_SIGMA_M_S[METER] ** 2 + unresolved_m_s**2 + unnested_variance(state, current)
            rows[:, :2, :CONTROLS] = current / np.sqrt(variance)[:, None, None]
        if "wind" in sensors:
            sigma_m_s = np.hypot(UNSTATED_SIGMA_M_S[ANEMOMETER], state.sizes.unresolved_m_s[ANEMOMETER])
            rows[:, 2:4, :CONTROLS] = wind / sigma_m_s
        if "oil" in sensors and len(self._label):
            shifts, thickness = self._oil_rows(xy_m, knot)
            rows[:, 4, CONTROLS : CONTROLS + SHIFTS] = shifts
            rows[:, 4, CONTROLS + SHIFTS :][:, : thickness.shape[1]] = thickness
            rows[:, 4, LOG_VOLUME] = thickness.sum(axis=1)
        return rows

    def _oil_rows(self, xy_m: np.ndarray, knot: int) -> tuple[np.ndarray, np.ndarray]:
        """The slopes of ln(thickness + floor) in each shift and each part's thickness.

        The film is a sum of Gaussians on the particles, so the steep places are the slick's real edges.
        """
        centre_m = self._prospect.parts[knot].centre_m
        particles_m = (self._offset_m + centre_m[self._label] - centre_m[0]).astype(np.float32)
        places_m = (xy_m - centre_m[0]).astype(np.float32)
        east_m, north_m = (places_m[:, k, None] - particles_m[:, k] for k in (0, 1))
        # The cap keeps clear of subnormal numbers, which are very slow.
        film_um = self._peak_um * np.exp(-np.minimum((east_m**2 + north_m**2) / (2 * self._blur_m2), 30))
        part_um, pull = film_um @ self._own, film_um / self._blur_m2
        scale_um = PATCHINESS * (part_um.sum(axis=1) + self._floor_um[part_um.argmax(axis=1)])
        shifts = np.stack([(pull * along_m) @ self._features for along_m in (east_m, north_m)], axis=-1)
        return shifts.reshape(len(xy_m), SHIFTS) / scale_um[:, None], part_um * self._found / scale_um[
            :, None
        ]
