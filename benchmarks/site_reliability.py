"""Are sites oiled as often as they are forecast to be? Print a reliability table over twin experiments."""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from benchmarks.closed_loop.case import Case
from benchmarks.closed_loop.trial import Trial, run
from scem.engine.risk.sites import Exposure, extents
from scem.estimation.estimate import Estimate

AHEAD_CYCLES, EVERY_CYCLES = 24, 24
SITES, HALF_SIDE_M = 60, 250.0
THRESHOLD_SHARE = 0.01
EDGES = np.array([0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1.001])


def place_sites(estimate: Estimate, random: np.random.Generator) -> np.ndarray:
    """Round the forecast oil, with no look at the truth."""
    clouds = estimate.members(estimate.end_s)
    oil_m = np.concatenate([np.column_stack([cloud.x_m, cloud.y_m])[cloud.surface] for cloud in clouds])
    return (
        random.choice(oil_m, SITES) + random.normal(0, 0.7, (SITES, 2)) * oil_m.std(axis=0)
        if len(oil_m)
        else oil_m
    )


def forecast_chances(case: Case, estimate: Estimate, cycle: int, sites_m: np.ndarray) -> list[float]:
    threshold_m3, coast = THRESHOLD_SHARE * case.facts["volume_m3"], estimate.model.scenario.coast
    squares = shapely.box(*(sites_m - HALF_SIDE_M).T, *(sites_m + HALF_SIDE_M).T)
    exposures, before = [Exposure(square, coast, threshold_m3) for square in squares], []
    for time_s in map(case.time_s, range(cycle, cycle + AHEAD_CYCLES + 1)):
        clouds = estimate.members(time_s)
        reach_m, before = extents(before, clouds), clouds
        for exposure in exposures:
            exposure.add(time_s, clouds, reach_m)
    return [exposure.risk().chances.probability[0] for exposure in exposures]


def truly_oiled(case: Case, cycle: int, sites_m: np.ndarray) -> list[bool]:
    path_m = case.oil_m[cycle : cycle + AHEAD_CYCLES + 1]
    shares = np.linspace(0, 1, 9)[:, None, None, None]
    path_m = np.concatenate(path_m[:-1] + shares * np.diff(path_m, axis=0))
    return [
        (np.abs(path_m - site_m) < HALF_SIDE_M).all(axis=2).any(axis=0).mean() > THRESHOLD_SHARE
        for site_m in sites_m
    ]


def outcomes(trial: Trial) -> np.ndarray:
    """`[site, chance or oiled]`."""
    random, found = np.random.default_rng(trial.seed), []

    def watch(case: Case, estimate: Estimate, cycle: int, _: np.ndarray) -> None:
        if cycle % EVERY_CYCLES == 0 and len(sites_m := place_sites(estimate, random)):
            pairs = forecast_chances(case, estimate, cycle, sites_m), truly_oiled(case, cycle, sites_m)
            found.append(np.column_stack(pairs))

    with threadpool_limits(1):
        run(trial, watch)
    return np.concatenate(found)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.site_reliability", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="+", help="twin cases")
    parser.add_argument("--strategy", choices=["free", "ladder", "guided"], default="guided")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--hours", type=int, default=48)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    pairs = itertools.product(options.folder, options.seeds)
    trials = [Trial(folder, options.strategy, seed, hours=options.hours) for folder, seed in pairs]
    with ProcessPoolExecutor(options.jobs) as pool:
        chance, oiled = np.concatenate(list(pool.map(outcomes, trials))).T

    print("| Forecast chance | Sites | Mean chance | Oiled |\n| --- | --- | --- | --- |")
    for low, high in itertools.pairwise(EDGES):
        if (chosen := (low <= chance) & (chance < high)).any():
            means = f"{chance[chosen].mean():.0%} | {oiled[chosen].mean():.0%}"
            print(f"| {low:.0%} to {high:.0%} | {chosen.sum()} | {means} |".replace("%", " %"))
    print(
        f"\nBrier score {np.mean((chance - oiled) ** 2):.3f}, against {oiled.var():.3f} for the overall rate."
    )


if __name__ == "__main__":
    main()
