"""Finds the time from which an amended incident must be replayed."""

import numpy as np

from scem.app import scenarios
from scem.app.live.context import Prepared
from scem.engine.flow.history import BLOCK_STEPS, FlowHistory

_PROBES_A_SIDE = 16


def first_change_s(old: Prepared, old_flow: FlowHistory, new: Prepared, now_s: float) -> float:
    """A time before which both give the same result.

    Only a change of forcing can leave the past alone: even a later release takes its share of the
    particles. The flows themselves are compared, since a newer file can reach back through the fallback
    that bridged a gap.
    """
    scenario = new.scenario
    old_forcing = {field: getattr(old.body, field) for field in ("currents", "wind", "waves")}
    if (
        scenarios.key_of(new.body.model_copy(update=old_forcing)) != scenarios.key_of(old.body)
        or scenario.currents_include != old.scenario.currents_include
    ):
        return scenario.start_s
    flow, step = FlowHistory(scenario), 0
    while scenario.start_s + step * scenario.step_s < now_s:
        times_s = scenario.start_s + (step + np.arange(BLOCK_STEPS + 1)) * scenario.step_s
        if not (_same_flow(old_flow, flow, step) and _same_doubt(old_flow, flow, times_s)):
            break
        step += BLOCK_STEPS
    return scenario.start_s + step * scenario.step_s


def _same_flow(old: FlowHistory, new: FlowHistory, step: int) -> bool:
    pairs = zip(old.block(step), new.block(step), strict=True)
    return all(np.array_equal(np.asarray(a), np.asarray(b), equal_nan=True) for a, b in pairs)


def _same_doubt(old: FlowHistory, new: FlowHistory, times_s: np.ndarray) -> bool:
    sides = (axis[:: max(1, len(axis) // _PROBES_A_SIDE)] for axis in (new.grid.x_m, new.grid.y_m))
    x_m, y_m = (axis.ravel() for axis in np.meshgrid(*sides))
    return all(old.doubt(time_s, x_m, y_m) == new.doubt(time_s, x_m, y_m) for time_s in times_s)
