"""How far a platform gets along a path in a given time, allowing for the current."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scem.engine.grid import Frame

Currents = Callable[[np.ndarray, float], np.ndarray]
"""East and north m/s at places [n, 2], at one time."""

SPEED_SHARE = 0.95
"""Routes ask for this share of top speed, so that a platform which lags can catch up."""
PIECE_M = 200.0
MOST_PIECES = 48
STEADY_CURRENT_S = 3600.0


class Passage(NamedTuple):
    """The part of a path that is covered, the time at each corner, and the corners still ahead."""

    points: np.ndarray
    times_s: np.ndarray
    ahead: np.ndarray


@dataclass(frozen=True)
class Motion:
    """An aircraft has no `currents`: its top speed is taken to be over the ground."""

    frame: Frame
    top_speed_m_s: float
    currents: Currents | None = None

    @property
    def speed_m_s(self) -> float:
        return SPEED_SHARE * self.top_speed_m_s

    def distance_m(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Metres on the sea, which differ from the frame's away from its central latitude."""
        step = end - start
        return np.hypot(step[..., 0], step[..., 1]) / self.frame.scale(start[..., 1] + step[..., 1] / 2)

    def length_m(self, path: np.ndarray) -> float:
        return float(self.distance_m(path[:-1], path[1:]).sum())

    def follow(self, path: np.ndarray, start_s: float, end_s: float) -> Passage | None:
        """Go at full speed until the path or the time ends. None if the current outruns the platform."""
        # The frame's scale varies along a long leg. The lesser end's keeps every part of it within reach.
        scale = self.frame.scale(path[:, 1])
        corners_m = np.append(0.0, np.cumsum(np.hypot(*np.diff(path.T)) / np.minimum(scale[:-1], scale[1:])))
        reach_m = min(corners_m[-1], self.speed_m_s * (end_s - start_s))
        pieces = 1 if self.currents is None else min(MOST_PIECES, 1 + int(reach_m / PIECE_M))
        marks_m = np.sort(np.append(np.linspace(0, reach_m, pieces + 1), corners_m[corners_m < reach_m][1:]))
        speeds_m_s = self._ground_speeds(_along(path, corners_m, marks_m), (start_s + end_s) / 2)
        marks_s = start_s + np.append(0.0, np.cumsum(np.diff(marks_m) / speeds_m_s))
        if np.isnan(marks_s[-1]):
            if not np.nanmax(marks_s) >= end_s:
                return None
            marks_m, marks_s = marks_m[~np.isnan(marks_s)], marks_s[~np.isnan(marks_s)]
        covered_m = np.interp(end_s, marks_s, marks_m)
        if covered_m >= corners_m[-1] - 1e-3:
            return Passage(path, np.interp(corners_m, marks_m, marks_s), path[:0])
        passed = max(1, int(np.searchsorted(corners_m, covered_m)))
        points = np.vstack([path[:passed], _along(path, corners_m, np.array([covered_m]))])
        times_s = np.append(np.interp(corners_m[:passed], marks_m, marks_s), end_s)
        return Passage(points, times_s, path[passed:])

    def arrival_s(self, path: np.ndarray, start_s: float, latest_s: float) -> float:
        """When the path's end is reached. Infinite if that is after `latest_s`, or never."""
        soonest_s = start_s + self.length_m(path) / self.speed_m_s
        if soonest_s > latest_s or self.currents is None:
            return soonest_s if soonest_s <= latest_s else math.inf
        span_s = min(STEADY_CURRENT_S, max(60.0, 1.5 * (soonest_s - start_s)))
        while start_s <= latest_s and (passage := self.follow(path, start_s, start_s + span_s)):
            if not len(passage.ahead):
                return float(passage.times_s[-1]) if passage.times_s[-1] <= latest_s else math.inf
            path, start_s = np.vstack([passage.points[-1], passage.ahead]), start_s + span_s
        return math.inf

    def _ground_speeds(self, marks: np.ndarray, time_s: float) -> np.ndarray:
        """c∥ + √(V² − c⊥²) on each piece, but never above V: a fair current is not counted on.

        NaN where the current is faster than the platform, which then could not stop or turn back.
        """
        if self.currents is None:
            return np.full(len(marks) - 1, self.speed_m_s)
        current = self.currents((marks[:-1] + marks[1:]) / 2, time_s).astype(float)
        step = np.diff(marks, axis=0)
        along = (current * step).sum(axis=1) / np.maximum(np.hypot(*step.T), 1e-9)
        spare = self.speed_m_s**2 - (current**2).sum(axis=1)
        return np.minimum(along + np.sqrt(np.where(spare > 0, spare, np.nan) + along**2), self.speed_m_s)


def _along(path: np.ndarray, corners_m: np.ndarray, distances_m: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(distances_m, corners_m, axis) for axis in path.T])
