"""Writes synthetic twin cases: wrong forcing for the service, and the truth to score it against."""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

from scem.app.demo.cases import CASES
from scem.app.demo.twin import Twin, drift
from scem.app.formats.coastline import world_coast
from scem.engine.grid import Frame

HOURS = 96
LEAST_AFLOAT = 1 / 3


def make(name: str, folder: Path, correct_prior: bool, seed: int | None) -> bool:
    """Write one case, unless too little of its slick stays afloat in the box to be scored."""
    case = CASES[name] if seed is None else dataclasses.replace(CASES[name], seed=seed)
    coast, frame = world_coast(case.bbox), Frame.around(case.bbox)
    twin = Twin.simulate(case, coast, HOURS, correct_prior)
    true_m = np.array(frame.to_xy(twin.slick.lon, twin.slick.lat))
    afloat, inside = twin.slick.afloat[-1].mean(), coast.grid.contains(*true_m).all()
    if afloat < LEAST_AFLOAT or not inside:
        print(
            f"{name}: not written. " + (f"Only {afloat:.0%} ends afloat." if inside else "It leaves the box.")
        )
        return False
    folder.mkdir(parents=True, exist_ok=True)
    twin.write_priors(folder)
    twin.write_truth(folder)
    free = drift(case, coast, twin.prior_current, twin.prior_wind, HOURS)
    miss_km = np.hypot(*(np.array(frame.to_xy(free.lon, free.lat)) - true_m).mean(axis=2)) / 1000
    print(f"{name}: {afloat:.0%} ends afloat. On the prior it is {miss_km.mean():.1f} km out on average.")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="each case goes in a folder of its name under this one")
    parser.add_argument("--case", nargs="+", choices=list(CASES), default=list(CASES))
    parser.add_argument("--correct-prior", action="store_true", help="give the service the truth, thinned")
    parser.add_argument("--seed", type=int, help="draw other tidal phases, eddies and weather")
    args = parser.parse_args()
    written = [make(name, args.out / name, args.correct_prior, args.seed) for name in args.case]
    raise SystemExit(not all(written))


if __name__ == "__main__":
    main()
