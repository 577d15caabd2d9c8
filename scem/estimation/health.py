"""What the estimator has to say about platforms, and the warnings that go with a forecast."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from scem.estimation.filter.layout import LOG_THICKNESS
from scem.estimation.sensors.trust import FAULTS
from scem.estimation.state import State
from scem.estimation.verdicts import READING_NAMES

REJECTIONS_OF_NOTE = 4
THICKNESS_RATIO_OF_NOTE = 4.0
MISSES_OF_NOTE, LOST_AFTER_S = 12, 2 * 3600.0


class Innovations(NamedTuple):
    """Readings less their predictions, before they were used.

    They are east and north in m/s for current, wind and position, µm for oil, and for waves the
    logarithms of height and period and the direction in radians.
    """

    used: int
    rejected: int
    mean: tuple[float, ...]
    rms: float
    normalised: float
    """The mean square against what the filter expected: about 1 for a sound sensor."""


class Health(NamedTuple):
    flagged: bool
    reason: str | None
    readings: dict[str, Innovations]


def platform_health(state: State, names: Mapping[int, str]) -> dict[str, Health]:
    readings: dict[int, dict[str, Innovations]] = {}
    for (platform, reading), tally in state.tallies.items():
        count = tally.used + tally.rejected
        readings.setdefault(platform, {})[READING_NAMES[reading]] = Innovations(
            tally.used,
            tally.rejected,
            tuple(total / count for total in tally.total),
            (tally.squared / count / len(tally.total)) ** 0.5,
            tally.normalised / count,
        )
    faults = _faults(state)
    return {names[key]: Health(key in faults, faults.get(key), each) for key, each in readings.items()}


def _faults(state: State) -> dict[int, str]:
    faults: dict[int, list[str]] = {}
    for (platform, reading), record in state.records.items():
        if record.fault is not None:
            faults.setdefault(platform, []).append(
                f"Its {READING_NAMES[reading]} sensor {FAULTS[record.fault]}."
            )
    return {platform: " ".join(reasons) for platform, reasons in faults.items()}


def estimator_warnings(state: State, names: Mapping[int, str], now_s: float) -> list[str]:
    warnings = [notice.text for notice in sorted(state.notices.values(), reverse=True)]
    warnings += [f"Platform {names[key]} is not believed. {reason}" for key, reason in _faults(state).items()]
    warnings += [
        f"Platform {names[platform]}'s last {record.rejections} {READING_NAMES[reading]} readings were all "
        "rejected as impossible or far from other sensors'. Check its units."
        for (platform, reading), record in state.records.items()
        if record.fault is None and record.rejections >= REJECTIONS_OF_NOTE
    ]
    if not state.parts.size:
        return warnings
    ratio = float(np.exp(state.parts.share @ state.belief.mean[LOG_THICKNESS][: state.parts.size]))
    if max(ratio, 1 / ratio) > THICKNESS_RATIO_OF_NOTE:
        warnings.append(
            f"Sensors find {ratio:.2g} times as much oil afloat as the budget has. "
            "Check the volume released, or state its uncertainty so that it can be corrected."
        )
    if len(state.misses) >= MISSES_OF_NOTE and now_s - state.misses[0].time_s >= LOST_AFTER_S:
        warnings.append(
            "Sensors have found only clean water for over two hours. The slick's position is unconfirmed."
        )
    return warnings
