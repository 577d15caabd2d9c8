"""The 2008 spill off Algeria, before and after its second sighting goes in as an outline.

python -m benchmarks.real_spill FOLDER    # holding scenario.json, its forcing and observed.geojson
"""

import argparse
import json
from datetime import datetime
from pathlib import Path

import numpy as np
import shapely

from scem.app import scenarios
from scem.app.schemas.incidents import Incident
from scem.engine.oil.particles import Particles
from scem.estimation.log import Log
from scem.estimation.measurements import Outline
from scem.estimation.tracker import Tracker

AHEAD_S = 6 * 3600.0


def measure(folder: Path) -> dict[str, float]:
    body = scenarios.completed(Incident.model_validate_json((folder / "scenario.json").read_text()), 0.0)
    scenario = scenarios.build(body, lambda name, _: scenarios.Source(folder / name))
    sighting = json.loads((folder / "observed.geojson").read_text())
    time_s = datetime.fromisoformat(sighting["properties"]["time"]).timestamp()
    outline = Outline("second", time_s, shapely.geometry.shape(sighting["geometry"]))
    log = Log(scenario.start_s, scenario.step_s).extended(outlines=[outline])
    estimate, seen = Tracker(scenario).update(log, time_s), scenario.frame.project(outline.geometry)

    def within_2_km(oil: Particles) -> float:
        near = shapely.contains_xy(seen.buffer(2000), oil.x_m, oil.y_m)
        return float(np.average(near[oil.surface], weights=oil.volume_m3[oil.surface]))

    def gap_m(at_s: float) -> np.ndarray:
        return np.subtract(estimate.particles(at_s).centroid(), estimate.uncorrected(at_s).centroid())

    correction_m, budget_m3 = gap_m(time_s), estimate.forecast(time_s).budget_m3
    released_m3 = budget_m3.pop("released")
    return {
        "within_2_km_before": within_2_km(estimate.uncorrected(time_s)),
        "within_2_km_after": within_2_km(estimate.particles(time_s)),
        "budget_miss": max(
            abs(sum(budget_m3.values()) / released_m3 - 1),
            abs(scenario.releases[0].volume_m3 / released_m3 - 1),
        ),
        "correction_km": float(np.linalg.norm(correction_m)) / 1000,
        # How much further the forecast moves along the correction in the next hours than the uncorrected one.
        "carried_on_km": float(
            (gap_m(time_s + AHEAD_S) - correction_m) @ correction_m / np.linalg.norm(correction_m)
        )
        / 1000,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    for name, figure in measure(parser.parse_args().folder).items():
        print(f"{name:20} {figure:.3g}")
