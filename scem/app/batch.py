"""One forecast with no server: what `scem run` does."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from pydantic import Field
from rich.console import Console
from rich.progress import Progress

from scem.app import scenarios
from scem.app.compiling import announce_compilation, timing_compilation
from scem.app.config import Config
from scem.app.executors import ensemble_executor
from scem.app.formats.trajectories import write_trajectories
from scem.app.live.reports import shaped_forecast
from scem.app.scenario_file import read_scenario
from scem.app.schemas.forecasts import Forecast
from scem.engine.oil.particles import Particles
from scem.errors import InputError
from scem.estimation.estimate import Estimate
from scem.estimation.log import Log
from scem.estimation.tracker import Tracker

_HOUR_S = 3600.0


class FinalForecast(Forecast):
    assumptions: list[str] = Field(description="Each guess that was made in reading the files.")
    simulation_s: float = Field(description="Wall time, without start-up and the reading of files.")


def run(path: Path, out: Path) -> FinalForecast:
    console, notes = Console(stderr=True, markup=False, highlight=False, soft_wrap=True), list[str]()
    announce_compilation(console.print)
    file = read_scenario(path, notes)
    body = file.body
    _check_writable(out, file.inputs)
    now_s, end_s = body.first_release_s, body.first_release_s + body.horizon_h * _HOUR_S
    scenario = scenarios.build(body, file.locate, end_s, notes)
    for note in notes:
        console.print(f"Assumed: {note}")
    times_s = [*(now_s + hour * _HOUR_S for hour in range(int((end_s - now_s - 1e-3) // _HOUR_S) + 1)), end_s]

    began = time.perf_counter()
    with (
        ensemble_executor(Config.load()) as executor,
        Progress(console=console) as progress,
        timing_compilation() as compiling_s,
    ):
        estimate = Tracker(scenario, executor).update(Log(scenario.start_s, scenario.step_s), now_s)
        clouds = _clouds(estimate, times_s, progress)
        write_trajectories(out, scenario.frame, times_s, clouds, {"title": body.name})
        final = shaped_forecast(estimate.forecast(end_s), 1, now_s)
    simulation_s = time.perf_counter() - began - sum(compiling_s)
    for warning in final.warnings:
        console.print(f"Warning: {warning}")
    return FinalForecast(**vars(final), assumptions=notes, simulation_s=round(simulation_s, 3))


def _clouds(estimate: Estimate, times_s: Sequence[float], progress: Progress) -> Iterator[Particles]:
    for time_s in progress.track(times_s, description="Forecasting"):
        if estimate.model.scenario.members > 1:
            estimate.members(time_s)  # Keeps the ensemble in step with the bar.
        yield estimate.particles(time_s)


def _check_writable(out: Path, inputs: list[Path]) -> None:
    if out.is_dir() or not out.parent.is_dir():
        raise InputError("--out", f"{out} is a folder, or is in one that does not exist.", "Name a file.")
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise InputError("--out", f"{out} is one of the inputs.", "Choose another name.")
