"""Particle-steps a second on one core, beside loops that only drift and diffuse in the same current."""

import time
from collections.abc import Callable
from dataclasses import replace

import numba
import numpy as np

from scem.engine.grid import Grid
from scem.engine.model import Model
from scem.engine.oil.properties import OILS
from scem.engine.scenario import Scenario

PARTICLES, STEPS = 100_000, 192
OILS_SHOWN = ("heavy_fuel_oil", "medium_crude", "marine_diesel")


def cpu_s(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of a few runs, so the first may fill caches."""
    times_s = []
    for _ in range(repeats):
        began_s = time.process_time()
        work()
        times_s.append(time.process_time() - began_s)
    return min(times_s)


def plain_numpy(grid: Grid, current: np.ndarray, xy_m: np.ndarray, steps: int) -> None:
    random = np.random.default_rng(1)
    for _ in range(steps):
        middle_m = xy_m + 450 * grid.sample(current, *xy_m.T)
        xy_m += 900 * grid.sample(current, *middle_m.T) + random.uniform(-100, 100, xy_m.shape)


@numba.njit(fastmath=True, inline="always")
def _velocity(grid: Grid, current: np.ndarray, x_m: float, y_m: float) -> complex:
    x = min(max((x_m - grid.x0_m) / grid.dx_m - 0.5, 0), grid.nx - 1.001)
    y = min(max((y_m - grid.y0_m) / grid.dy_m - 0.5, 0), grid.ny - 1.001)
    i, j = int(x), int(y)
    below = current[j, i] + (x - i) * (current[j, i + 1] - current[j, i])
    above = current[j + 1, i] + (x - i) * (current[j + 1, i + 1] - current[j + 1, i])
    return below + (y - j) * (above - below)


@numba.njit(fastmath=True, error_model="numpy")
def bare_loop(grid: Grid, current: np.ndarray, places_m: np.ndarray, steps: int) -> None:
    noise = np.uint64(1)
    for _ in range(steps):
        for k, place in enumerate(places_m):
            middle = place + 450 * _velocity(grid, current, place.real, place.imag)
            noise = noise * np.uint64(6364136223846793005) + np.uint64(1)
            stride = complex(np.int8(noise >> np.uint64(56)), np.int8(noise >> np.uint64(48)))
            places_m[k] = place + 900 * _velocity(grid, current, middle.real, middle.imag) + stride


def report(scenario: Scenario) -> None:
    print(f"| {PARTICLES:,} particles, {STEPS} steps | Million particle-steps a CPU-second |\n| --- | --- |")

    def row(name: str, work: Callable[[], object], steps: int = STEPS) -> None:
        print(f"| {name} | {PARTICLES * steps / cpu_s(work) / 1e6:.1f} |", flush=True)

    (release,) = scenario.releases
    for name in OILS_SHOWN:
        at_once = replace(release, end_s=release.start_s, oil=OILS[name])
        model = Model(replace(scenario, releases=(at_once,), particles=PARTICLES))
        start, end_s = model.seed(), scenario.start_s + STEPS * scenario.step_s
        row(f"SCEM, every process, `{name}`", lambda: model.advance(start, scenario.start_s, end_s))  # noqa: B023

    grid, current = model.flow.grid, model.flow.block(0).current[0]
    xy_m = np.column_stack([start.x_m, start.y_m]).astype(float)
    row(
        "Bare Numba loop, drift and walk only",
        lambda: bare_loop(grid, current @ [1, 1j], xy_m @ [1, 1j], STEPS),
    )
    row("NumPy, drift and walk only", lambda: plain_numpy(grid, current, xy_m.copy(), 8), steps=8)
    print()
