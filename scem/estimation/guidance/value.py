"""What a measurement is worth: the share of the oil forecast's error variance that it should remove."""

from typing import NamedTuple

import numpy as np

from scem.estimation.estimate import Estimate
from scem.estimation.filter import layout
from scem.estimation.filter.layout import CONTROLS, PARTS
from scem.estimation.guidance.prospect import Prospect
from scem.estimation.sensors.flow import unnested_variance
from scem.estimation.sensors.readings import ANEMOMETER, METER, UNSTATED_SIGMA_M_S, WAKE_M
from scem.estimation.slick.motion import SHIFTS, SLICK_STATES
from scem.estimation.slick.sightings import sunflower
from scem.estimation.slick.thickness import FRINGE_SHARE, PATCHINESS, VISIBLE_UM

# The forecast is judged at these shares of the horizon, each counting the same.
LEADS = (1 / 6, 1 / 2, 1.0)
FOOTPRINT_M = 300.0
# The slick is searched for when its place is less sure than this many times its own size.
LOST_SIGMAS = 1.0
_GUESSES = sunflower(128)
_OIL, _FLOW, _SEARCH = (
    "A thickness reading here fixes the slick's edge.",
    "The flow here is unsure, and the oil will feel it.",
    "The slick has not been found, and may be here.",
)


class Gains(NamedTuple):
    gain: np.ndarray
    reason: np.ndarray


class _Moment(NamedTuple):
    """The errors at one knot, given the measurements committed so far. Changed in place."""

    errors: np.ndarray
    covariance: np.ndarray
    with_forecast: np.ndarray


class Value:
    """For one planning pass: each `commit` lowers the worth of measurements like it."""

    def __init__(self, estimate: Estimate, horizon_s: float) -> None:
        self._world, self._state = estimate.world, estimate.state
        self._prospect = prospect = Prospect(estimate, horizon_s)
        parts = prospect.parts[0]
        weight = (
            np.repeat(np.sqrt(parts.share), 6).astype(np.float32)[:, None] if parts.size else np.zeros((0, 1))
        )
        leads = [
            weight * prospect.slick_errors(max(1, round(lead * prospect.knots)))[: len(weight)]
            for lead in LEADS
        ]
        self._forecast = np.concatenate([lead / max(np.linalg.norm(lead), 1e-9) for lead in leads]) / np.sqrt(
            len(LEADS)
        )
        self._forecast = self._forecast.astype(np.float32)
        self._learned = np.zeros((0, self._forecast.shape[1]), np.float32)
        self._moments: dict[int, _Moment] = {}

        # Where each part may truly be, and how likely each place still is after the clean water found so far.
        shifts = prospect.slick_errors(1)[:SHIFTS].reshape(PARTS, 6, -1)[: parts.size, :2].astype(float)
        covariance_m2 = shifts @ shifts.transpose(0, 2, 1) + np.eye(2)
        self._guesses_m = _GUESSES @ np.linalg.cholesky(covariance_m2).transpose(0, 2, 1)
        self._odds = np.ones(self._guesses_m.shape[:2])
        self._lost = np.trace(covariance_m2, axis1=1, axis2=2) > LOST_SIGMAS**2 * (
            parts.sigma_m**2 + FOOTPRINT_M**2
        ).sum(axis=1)
        for miss in self._state.misses:
            self._rule_out(miss.xy_m, 0)
        self.searching = bool(self._lost.any())

    def candidates(self, time_s: float) -> np.ndarray:
        """Round each part's edge, along its path, and over the area where it may be."""
        parts, last = self._prospect.parts[self._prospect.knot(time_s)], self._prospect.parts[-1]
        angle = np.arange(12) * np.pi / 6
        ring = np.column_stack([np.cos(angle), np.sin(angle)])
        places = [np.zeros((0, 2))]
        for part, (centre_m, axes_m) in enumerate(zip(parts.centre_m, parts.axes_m, strict=True)):
            reach_m = axes_m + FOOTPRINT_M / 3 * np.eye(2)
            places += [centre_m + np.concatenate([np.zeros((1, 2)), 1.0 * ring[::2], 1.6 * ring]) @ reach_m]
            places += [centre_m + np.outer([0.3, 0.6, 1.0], last.centre_m[part] - centre_m)]
            if self._lost[part]:
                likeliest = np.argsort(-self._odds[part], kind="stable")[:96:2]
                places += [centre_m + self._guesses_m[part, likeliest]]
        return np.concatenate(places)

    def gains(self, xy_m: np.ndarray, time_s: float, sensors: frozenset[str]) -> Gains:
        knot = self._prospect.knot(time_s)
        moment, rows = self._moment(knot), self._rows(xy_m, knot, sensors)
        flow, both = _explained(moment, rows[:, :4]), _explained(moment, rows)
        found = self._finding(xy_m, knot, moment) * self._at_sea(xy_m) * ("oil" in sensors)
        oil = np.maximum(both - flow, 0)
        reason = np.where(found > np.maximum(oil, flow), _SEARCH, np.where(oil > flow, _OIL, _FLOW))
        return Gains(np.clip(flow + np.maximum(oil, found), 0, 1), reason)

    def commit(self, xy_m: np.ndarray, time_s: float, sensors: frozenset[str]) -> None:
        knot = self._prospect.knot(time_s)
        moment, rows = self._moment(knot), self._rows(xy_m[None], knot, sensors)[0]
        seen = rows @ moment.errors
        seen -= (seen @ self._learned.T) @ self._learned
        root = np.linalg.cholesky(rows @ moment.covariance @ rows.T + np.eye(len(rows)))
        learned = np.linalg.solve(root, seen).astype(np.float32)
        self._learned = np.concatenate([self._learned, learned])
        for each in self._moments.values():
            self._condition(each, learned)
        if "oil" in sensors:
            self._rule_out(xy_m, knot, renormalise=False)

    def _moment(self, knot: int) -> _Moment:
        if knot not in self._moments:
            errors = self._prospect.errors(knot)
            self._moments[knot] = _Moment(errors, errors @ errors.T, errors @ self._forecast.T)
            self._condition(self._moments[knot], self._learned)
        return self._moments[knot]

    def _condition(self, moment: _Moment, learned: np.ndarray) -> None:
        part = moment.errors @ learned.T
        moment.covariance[:] -= part @ part.T
        moment.with_forecast[:] -= part @ (learned @ self._forecast.T)

    def _at_sea(self, xy_m: np.ndarray) -> np.ndarray:
        scenario = self._world.scenario
        return scenario.grid.contains(*xy_m.T) & ~scenario.coast.is_land(*xy_m.T)

    def _rows(self, xy_m: np.ndarray, knot: int, sensors: frozenset[str]) -> np.ndarray:
        """`[point, reading, error]`, in units of each reading's noise: current twice, wind twice,
        then oil.
        """
        state, coast = self._state, self._world.scenario.coast
        rows = np.zeros((len(xy_m), 5, CONTROLS + SLICK_STATES), np.float32)
        current, wind = self._world.mode_values(state.nest, *xy_m.T)
        if "current" in sensors:
            shore_m = coast.clearance_cells[coast.grid.cell(*xy_m.T)] * coast.grid.dx_m
            unresolved_m_s = state.sizes.unresolved_m_s[METER] * (1 + 3 * np.exp(-shore_m / WAKE_M))
            variance = UNSTATED_SIGMA_M_S[METER] ** 2 + unresolved_m_s**2 + unnested_variance(state, current)
            rows[:, :2, :CONTROLS] = current / np.sqrt(variance)[:, None, None]
        if "wind" in sensors:
            rows[:, 2:4, :CONTROLS] = wind / np.hypot(
                UNSTATED_SIGMA_M_S[ANEMOMETER], state.sizes.unresolved_m_s[ANEMOMETER]
            )
        if "oil" in sensors and state.parts.size:
            rows[:, 4, CONTROLS:] = self._oil_rows(xy_m, knot)
        return rows * self._at_sea(xy_m)[:, None, None]

    def _film(self, offset_m: np.ndarray, knot: int) -> tuple[np.ndarray, np.ndarray]:
        """For `offset_m[part, ..., 2]` from each part's centre, as a Gaussian cloud: the share of a reading
        that is oil rather than the sensor's floor, and the slope of ln(thickness)."""
        parts = self._prospect.parts[knot]
        covariance_m2 = parts.axes_m @ parts.axes_m + FOOTPRINT_M**2 / 4 * np.eye(2)
        factor = np.exp(self._state.belief.mean[layout.LOG_THICKNESS][: parts.size])
        peak_um = 1e6 * factor * parts.volume_m3 / (2 * np.pi * np.sqrt(np.linalg.det(covariance_m2)))
        flat_m = offset_m.reshape(parts.size, -1, 2)
        slope = -flat_m @ np.linalg.inv(covariance_m2)
        bell = np.exp((slope * flat_m).sum(axis=-1) / 2)
        signal = bell / (bell + (FRINGE_SHARE + VISIBLE_UM / peak_um)[:, None])
        return signal.reshape(offset_m.shape[:-1]), slope.reshape(offset_m.shape)

    def _oil_rows(self, xy_m: np.ndarray, knot: int) -> np.ndarray:
        parts = self._prospect.parts[knot]
        signal, slope = self._film(xy_m - parts.centre_m[:, None], knot)
        # A lost part's thickness is no linear function of its place: searching is valued apart.
        signal = signal * (signal == signal.max(axis=0)) * ~self._lost[:, None] / PATCHINESS
        features = np.concatenate([np.ones((len(xy_m), parts.size, 1)), parts.local(xy_m)], axis=-1)
        shifts = np.zeros((len(xy_m), PARTS, 3, 2))
        shifts[:, : parts.size] = -features[..., None] * slope.transpose(1, 0, 2)[:, :, None]
        shifts[:, : parts.size, 1:] -= np.linalg.inv(parts.axes_m)
        weight = np.zeros((len(xy_m), PARTS))
        weight[:, : parts.size] = signal.T
        return np.concatenate([(shifts * weight[..., None, None]).reshape(len(xy_m), -1), weight], axis=1)

    def _sighting_chance(self, xy_m: np.ndarray, knot: int) -> np.ndarray:
        """`[part, guess, point]`."""
        centres_m = self._prospect.parts[knot].centre_m[:, None] + self._guesses_m
        return self._film(xy_m - centres_m[:, :, None], knot)[0]

    def _rule_out(self, xy_m: np.ndarray, knot: int, renormalise: bool = True) -> None:
        if self._lost.any():
            self._odds *= 1 - 0.95 * self._sighting_chance(xy_m[None], knot)[..., 0]
            self._odds /= self._odds.mean(axis=1, keepdims=True) if renormalise else 1.0

    def _finding(self, xy_m: np.ndarray, knot: int, moment: _Moment) -> np.ndarray:
        """The chance of sighting a lost part, times the worth of knowing its place to within its own size."""
        parts = self._prospect.parts[knot]
        if not self._lost.any():
            return np.zeros(len(xy_m))
        rows = np.zeros((parts.size, 2, CONTROLS + SLICK_STATES), np.float32)
        for part in np.flatnonzero(self._lost):
            rows[part, :, CONTROLS + 6 * part : CONTROLS + 6 * part + 2] = np.linalg.inv(parts.axes_m[part])
        chance = np.einsum("pg,pgn->pn", self._odds, self._sighting_chance(xy_m, knot)) / len(_GUESSES)
        return _explained(moment, rows) @ chance


def _explained(moment: _Moment, rows: np.ndarray) -> np.ndarray:
    """The forecast variance that each set of readings, `rows[set, reading, error]` with unit noise,
    removes.
    """
    flat = rows.reshape(-1, rows.shape[2])
    own = (flat @ moment.covariance).reshape(rows.shape) @ rows.transpose(0, 2, 1) + np.eye(rows.shape[1])
    shared = (flat @ moment.with_forecast).reshape(*rows.shape[:2], -1)
    return np.einsum("nij,nij->n", np.linalg.inv(own), shared @ shared.transpose(0, 2, 1))
