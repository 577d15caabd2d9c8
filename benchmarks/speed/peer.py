"""Runs a scenario with OpenOil's defaults, in OpenDrift's own environment. It imports nothing of SCEM."""

import json
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path

from opendrift.models.openoil import OpenOil
from opendrift.readers.reader_netCDF_CF_generic import Reader

DENSITY_T_M3 = 0.989


def main(path: Path, out: str) -> None:
    scenario = json.loads(path.read_text())
    (release,) = scenario["releases"]
    start, end = (datetime.fromisoformat(release[name]).replace(tzinfo=None) for name in ("start", "end"))
    lon, lat = release["geometry"]["coordinates"]

    model = OpenOil(loglevel=50, weathering_model="noaa", seed=1)
    model.add_reader(
        [Reader(str(path.parent / scenario[name]["forcing"][0])) for name in ("currents", "wind")]
    )
    model.seed_elements(
        lon,
        lat,
        time=[start, end],
        number=scenario["particles"],
        oil_type="GENERIC HEAVY FUEL OIL",
        m3_per_hour=release["mass_t"] / DENSITY_T_M3 / ((end - start) / timedelta(hours=1)),
    )
    began_s = time.perf_counter()
    duration = timedelta(hours=scenario["horizon_h"])
    model.run(duration=duration, time_step=scenario["step_s"], time_step_output=3600, outfile=out)
    print(json.dumps({"simulation_s": time.perf_counter() - began_s}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
