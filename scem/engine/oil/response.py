"""Oil that responders take out of the water."""

import numpy as np
import shapely

from scem.engine.oil.particles import Particles
from scem.engine.scenario import Scenario

TRACE = 1e-9
"""A particle keeps this share of its oil, so that it still has a weight."""


class Response:
    """Recoveries go at an even rate, and catch up if the oil reaches their area late."""

    def __init__(self, scenario: Scenario) -> None:
        self._recoveries = scenario.recoveries
        self._areas = [scenario.frame.project(each.geometry) for each in self._recoveries]
        periods_s = np.array([(each.start_s, each.end_s) for each in self._recoveries]).reshape(-1, 2)
        self._steps = np.maximum(np.ceil((periods_s - scenario.start_s) / scenario.step_s - 1e-6) - 1, 0)

    def next_step(self, step: int) -> float:
        """The first step from this one on in which oil is recovered, or infinity."""
        return min((max(first, step) for first, last in self._steps.tolist() if last >= step), default=np.inf)

    def recover(self, particles: Particles, step: int, end_s: float) -> None:
        """Take what is due by the end of a step from the surface oil in each area, in place."""
        for number, (first, last) in enumerate(self._steps.tolist()):
            due_m3 = self._due_m3(number, end_s) - particles.recovered_m3[number]
            if not (first <= step <= last and due_m3 > 0):
                continue
            inside = particles.surface & shapely.contains_xy(
                self._areas[number], particles.x_m, particles.y_m
            )
            there_m3 = particles.volume_m3[inside].sum()
            if there_m3 > TRACE * due_m3:
                share = min(due_m3 / there_m3, 1 - TRACE)
                particles.volume_m3[inside] *= 1 - share
                particles.recovered_m3[number] += share * there_m3

    def shortfalls(self, particles: Particles, time_s: float) -> list[str]:
        """A notice for each finished recovery that found less oil than it states."""
        return [
            f"Recovery {each.name!r} states {each.volume_m3:.4g} m³, but the model had only "
            f"{found_m3:.4g} m³ on the surface there. The rest is still in the forecast."
            for each, found_m3 in zip(self._recoveries, particles.recovered_m3, strict=True)
            if time_s >= each.end_s and found_m3 < 0.99 * each.volume_m3
        ]

    def _due_m3(self, number: int, time_s: float) -> float:
        each = self._recoveries[number]
        if time_s >= each.end_s - 1e-3:
            return each.volume_m3
        return each.volume_m3 * max(time_s - each.start_s, 0.0) / max(each.end_s - each.start_s, 1e-3)
