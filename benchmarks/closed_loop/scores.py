"""How far an estimate is from a twin's truth."""

import numpy as np
import shapely
from scipy.stats import wasserstein_distance

from benchmarks.closed_loop.case import Case
from scem.engine.oil.particles import Particles
from scem.estimation.estimate import Estimate

AHEAD_CYCLES = 24


def slick_error_km(particles: Particles, true_m: np.ndarray) -> float:
    """The earth mover's distance, averaged over directions and scaled so that a shift of d scores d."""
    scored = particles.surface if particles.surface.any() else particles.released
    xy_m = np.column_stack([particles.x_m, particles.y_m])[scored]
    angles = np.arange(24) * np.pi / 24
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    distances_m = [
        wasserstein_distance(xy_m @ d, true_m @ d, particles.volume_m3[scored]) for d in directions
    ]
    return float(np.mean(distances_m)) * np.pi / 2000


def score(case: Case, estimate: Estimate, cycle: int) -> dict[str, float]:
    slick_m, later = case.slick_m(cycle), cycle + AHEAD_CYCLES
    middle_m = slick_m[np.linalg.norm(slick_m - np.median(slick_m, axis=0), axis=1).argmin()]
    current = estimate.conditions(middle_m[:1], middle_m[1:], case.time_s(cycle)).current[0]
    forecast = estimate.forecast(case.time_s(later))
    bound = case.frame.project(forecast.bound_90)
    stranded = forecast.budget_m3["stranded"] / forecast.budget_m3["released"]
    return {
        "now_km": slick_error_km(estimate.particles(case.time_s(cycle)), slick_m),
        "ahead_6h_km": slick_error_km(estimate.particles(case.time_s(later)), case.slick_m(later)),
        "current_m_s": float(np.linalg.norm(current - case.current(middle_m, cycle))),
        "bound_holds": float(shapely.contains_xy(bound, *case.slick_m(later).T).mean()),
        "bound_km2": bound.area / 1e6,
        # The least that any bound could be: the ellipse that holds 90 % of the true slick.
        "slick_km2": -2 * np.log(0.1) * np.pi * np.sqrt(np.linalg.det(np.cov(case.slick_m(later).T))) / 1e6,
        "stranded_miss": abs(stranded + case.afloat[later].mean() - 1),
    }
